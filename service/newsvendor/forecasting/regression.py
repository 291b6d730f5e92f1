"""One regression for all series, which starts from weights that suit most shops."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from newsvendor.numeric import Array, Index, Mask

_MOST_ROWS = 60_000
_STEPS, _STEPS_FOR_ODDS = 4, 12
_WIDEST_LOG = 4


@dataclass(frozen=True)
class Input:
    """A column of shape (periods, series), with the mean and the sd of its weight's prior."""

    name: str
    values: Array
    usual_weight: float = 0.0
    sd: float = 0.2


def training_cells(is_usable: Mask) -> tuple[Index, Index, float]:
    """Periods and series to learn from, thinned to a bounded number; and the share that is kept."""
    period, series = is_usable.nonzero()
    if len(period) <= _MOST_ROWS:
        return period, series, 1.0
    kept = np.sort(np.random.default_rng(0).choice(len(period), _MOST_ROWS, replace=False))
    return period[kept], series[kept], _MOST_ROWS / len(period)


def _table(inputs: Sequence[Input], cells: tuple[Index, Index]) -> Array:
    return np.stack([np.broadcast_to(one.values, inputs[0].values.shape)[cells] for one in inputs])


def fit(
    inputs: Sequence[Input],
    cells: tuple[Index, Index],
    target: Array,
    offset: Array,
    weights: Array,
    power: float,
    tolerance: Callable[[Array], Array],
) -> Array:
    """Weights for a log link, with a variance of the mean to `power` over each cell's weight.

    An error beyond the `tolerance` of its mean counts no more than one just at it (Huber's loss).
    """
    usual = np.array([one.usual_weight for one in inputs])
    if not len(target):
        return usual
    table = _table(inputs, cells)
    penalty, found = np.array([one.sd for one in inputs]) ** -2.0, usual.copy()
    for _ in range(_STEPS):
        logs = np.clip(np.einsum("k,kn->n", found, table), -_WIDEST_LOG, _WIDEST_LOG)
        mean = offset * np.exp(logs)
        damping = 1 / np.maximum(np.abs(target - mean) / tolerance(mean), 1)
        weighted = table * (weights * damping * mean ** (2 - power))
        slope = np.einsum("kn,n->k", weighted, target / mean - 1) - penalty * (found - usual)
        found += _bounded(np.linalg.solve(weighted @ table.T + np.diag(penalty), slope), table)
    return found


def fit_odds(
    inputs: Sequence[Input],
    cells: tuple[Index, Index],
    target: Array,
    offset: Array,
    weights: Array,
) -> Array:
    """Weights for the log odds of a `target` between 0 and 1."""
    usual = np.array([one.usual_weight for one in inputs])
    table, penalty = _table(inputs, cells), np.array([one.sd for one in inputs]) ** -2.0
    found = usual.copy()
    for _ in range(_STEPS_FOR_ODDS if len(target) else 0):
        chance = special.expit(offset + np.einsum("k,kn->n", found, table))
        slope = np.einsum("kn,n->k", table, weights * (target - chance)) - penalty * (found - usual)
        curvature = (table * (weights * chance * (1 - chance))) @ table.T
        found += _bounded(np.linalg.solve(curvature + np.diag(penalty), slope), table)
    return found


def _bounded(step: Array, table: Array) -> Array:
    """A Newton step that moves the typical cell by no more than 1."""
    return np.asarray(step / max(1, np.sqrt(np.mean(np.einsum("k,kn->n", step, table) ** 2))))


def weighed(inputs: Sequence[Input], weights: Array) -> Array:
    pairs = zip(weights.tolist(), inputs, strict=True)
    return np.asarray(sum(weight * one.values for weight, one in pairs))


def factor(inputs: Sequence[Input], weights: Array) -> Array:
    return np.asarray(np.exp(np.clip(weighed(inputs, weights), -_WIDEST_LOG, _WIDEST_LOG)))
