"""Elasticities that lean on their category and the chain, as far as items prove to be alike.

Each item has two effects, its elasticity and a promotion's lift apart from the price. Sales tell
their sum far better than either, so what other items say of the lift tells of the elasticity too.
"""

from itertools import product

import numpy as np

from newsvendor.forecasting.pooling import Grouping
from newsvendor.numeric import Array, Index

# Before any sales are seen. Published means are 1.8 (Tellis, 1988) and 2.6 (Bijmolt et al., 2005).
_USUAL, _USUAL_COVARIANCE = np.array([[2.0], [0.0]]), np.diag([1.5, 10.0]) ** 2
# The sds of items within a category, and of categories, that are tried; and a likely sd.
_ELASTICITY_SDS, _LIFT_SDS = np.geomspace(0.2, 2.5, 9), np.geomspace(0.02, 1, 8)
_CATEGORY_SHARES, _LIKELY_SDS = np.geomspace(0.15, 2, 3), np.array([0.7, 0.3])


def _inverse(matrices: Array) -> tuple[Array, Array]:
    """Of 2 by 2 matrices, with the logs of their determinants."""
    first, cross, second = matrices[..., 0, 0], matrices[..., 0, 1], matrices[..., 1, 1]
    determinant = first * second - cross * matrices[..., 1, 0]
    swapped = matrices[..., ::-1, ::-1].mT * np.array([[1, -1], [-1, 1]])
    return swapped / determinant[..., None, None], np.log(determinant)


def _given_sds(
    estimate: Array, covariance: Array, categories: Grouping, within: Array, between: Array
) -> tuple[Array, Array, float]:
    """Each elasticity's posterior mean and variance, and the log likelihood of the sds."""
    weight, item_volumes = _inverse(covariance + within)
    told, said = categories.add_up(weight), categories.add_up(weight @ estimate)
    leaning, category_volumes = _inverse(np.eye(2) + between @ told)
    prior = _inverse(_USUAL_COVARIANCE)[0]
    chain_covariance, chain_volume = _inverse(prior + (told @ leaning).sum(axis=0))
    chain = chain_covariance @ (prior @ _USUAL + (leaning.mT @ said).sum(axis=0))
    centre = leaning @ (chain + between @ said)
    centre_covariance = leaning @ between + leaning @ chain_covariance @ leaning.mT
    gap, borrowed = estimate - centre[categories.member], np.eye(2) - within @ weight
    mean = centre[categories.member] + within @ weight @ gap
    variance = borrowed @ within + borrowed @ centre_covariance[categories.member] @ borrowed.mT
    squares = (
        (gap.mT @ weight @ gap).sum()
        + ((centre - chain).mT @ _inverse(between)[0] @ (centre - chain)).sum()
        + ((chain - _USUAL).mT @ prior @ (chain - _USUAL)).sum()
    )
    volume = item_volumes.sum() + category_volumes.sum() + chain_volume
    return mean[:, 0, 0], variance[:, 0, 0], float(-(volume + squares) / 2)


def pooled(estimate: Array, covariance: Array, category: Index) -> tuple[Array, Array]:
    """Each elasticity's posterior mean and sd. The items lie on the last axis."""
    categories = Grouping("category", category, int(category.max()) + 1, False)
    logs, moments = [], []
    for *sds, share in product(_ELASTICITY_SDS, _LIFT_SDS, _CATEGORY_SHARES):
        within, between = np.diag(sds) ** 2, np.diag(share * _LIKELY_SDS) ** 2
        mean, variance, likelihood = _given_sds(
            estimate.T[..., None], covariance.T, categories, within, between
        )
        # A half-normal prior. The sds rise by equal ratios, so each stands for a width of its size.
        shares = np.append(sds / _LIKELY_SDS, share)
        logs.append(likelihood + (np.log(shares) - shares**2 / 2).sum())
        moments.append([mean, variance + mean**2])
    mean, square = np.average(moments, axis=0, weights=np.exp(np.array(logs) - max(logs)))
    return mean, np.sqrt(np.maximum(square - mean**2, 0))
