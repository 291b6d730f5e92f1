"""One regression for all series, which starts from weights that suit most shops."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from newsvendor.numeric import Array, Index, Mask

_MOST_ROWS = 60_000
_STEPS = 4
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
    table = np.stack([np.broadcast_to(one.values, inputs[0].values.shape)[cells] for one in inputs])
    penalty, found = np.array([one.sd for one in inputs]) ** -2.0, usual.copy()
    for _ in range(_STEPS):
        logs = np.clip(np.einsum("k,kn->n", found, table), -_WIDEST_LOG, _WIDEST_LOG)
        mean = offset * np.exp(logs)
        damping = 1 / np.maximum(np.abs(target - mean) / tolerance(mean), 1)
        weighted = table * (weights * damping * mean ** (2 - power))
        slope = np.einsum("kn,n->k", weighted, target / mean - 1) - penalty * (found - usual)
        step = np.linalg.solve(weighted @ table.T + np.diag(penalty), slope)
        found += step / max(1, np.sqrt(np.mean(np.einsum("k,kn->n", step, table) ** 2)))
    return found


def factor(inputs: Sequence[Input], weights: Array) -> Array:
    logs = sum(weight * one.values for weight, one in zip(weights.tolist(), inputs, strict=True))
    return np.asarray(np.exp(np.clip(logs, -_WIDEST_LOG, _WIDEST_LOG)))
