"""Logit preferences from sales under the ranges that were on offer."""

import numpy as np

from newsvendor.numeric import Array, Mask

# Keeps an estimate finite when a product always, or never, beats the others.
_RIDGE = 1e-8


def are_linked(offered: Mask) -> bool:
    """Whether every product can be compared with every other through shared periods."""
    reached = np.arange(offered.shape[1]) == 0
    while True:
        wider = reached | offered[offered[:, reached].any(axis=1)].any(axis=0)
        if (wider == reached).all():
            return bool(reached.all())
        reached = wider


def preferences(sales: Array, offered: Mask, customers: Array | None) -> tuple[Array, Array]:
    """Maximum-likelihood preferences and standard errors, from arrays of shape (periods, products).

    With `customers` they are relative to buying nothing. Without, they sum to one.
    """
    outside = float(customers is not None)
    choosers, sold = sales.sum(axis=1) if customers is None else customers, sales.sum(axis=0)

    def totals(utility: Array) -> Array:
        return np.asarray(np.maximum(outside + offered @ np.exp(utility), 1e-300))

    def likelihood(utility: Array) -> float:
        return float(
            sold @ utility - choosers @ np.log(totals(utility)) - _RIDGE * utility @ utility / 2
        )

    utility = np.log(sold / (choosers @ offered))
    for _ in range(100):
        shares = offered * np.exp(utility) / totals(utility)[:, None]
        expected = choosers @ shares
        information = np.diag(expected + _RIDGE) - (shares.T * choosers) @ shares
        # Without an outside option only ratios are known; this pins their common scale.
        information += (1 - outside) * sold.mean() / len(sold)
        step = np.linalg.solve(information, sold - expected - _RIDGE * utility)
        step /= max(np.abs(step).max() / 2, 1)
        while likelihood(utility + step) < likelihood(utility) and np.abs(step).max() > 1e-10:
            step /= 2
        utility = utility + step
        if np.abs(step).max() < 1e-9:
            break
    found, covariance = np.exp(utility), np.linalg.inv(information)
    if customers is None:
        found /= found.sum()
        relative = np.eye(len(found)) - found
        covariance = relative @ covariance @ relative.T
    return found, found * np.sqrt(np.maximum(np.diag(covariance), 0))
