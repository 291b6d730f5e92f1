"""One regression for all series, which starts from weights that suit most shops."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from newsvendor.numeric import Array, Index, Mask

_MOST_ROWS, _ENOUGH_ROWS, _ROWS_AT_ONCE = 60_000, 15_000, 1024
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


def thinned(
    cells: tuple[Index, Index], weights: Array, overlap: float
) -> tuple[tuple[Index, Index], Array]:
    """Where some `overlap` of neighbouring origins make the same error, fewer tell as much."""
    count = max(int(_MOST_ROWS / overlap), _ENOUGH_ROWS)
    if len(weights) <= count:
        return cells, weights
    kept = np.sort(np.random.default_rng(1).choice(len(weights), count, replace=False))
    return (cells[0][kept], cells[1][kept]), weights[kept] * len(weights) / count


def _table(inputs: Sequence[Input], cells: tuple[Index, Index]) -> Array:
    shape, found = inputs[0].values.shape, np.empty((len(inputs), len(cells[0])))
    places = np.ravel_multi_index(cells, shape)
    for row, one in zip(found, inputs, strict=True):
        np.take(np.broadcast_to(one.values, shape), places, out=row, mode="clip")
    return found


def _curvature(table: Array, weights: Array) -> Array:
    """A piece at a time stays in the cache. A product with its own transpose is half the work."""
    found, roots = np.zeros((len(table), len(table))), np.sqrt(weights)
    for start in range(0, len(roots), _ROWS_AT_ONCE):
        rows = slice(start, start + _ROWS_AT_ONCE)
        scaled = table[:, rows] * roots[rows]
        found += scaled @ scaled.T
    return found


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
        counted = weights * damping * mean ** (2 - power)
        slope = np.einsum("kn,n->k", table, counted * (target / mean - 1)) - penalty * (
            found - usual
        )
        curvature = _curvature(table, counted) + np.diag(penalty)
        found += _bounded(np.linalg.solve(curvature, slope), table)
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
        curvature = _curvature(table, weights * chance * (1 - chance))
        found += _bounded(np.linalg.solve(curvature + np.diag(penalty), slope), table)
    return found


def _bounded(step: Array, table: Array) -> Array:
    """A Newton step that moves the typical cell by no more than 1."""
    return np.asarray(step / max(1, np.sqrt(np.mean(np.einsum("k,kn->n", step, table) ** 2))))


def weighed(inputs: Iterable[Input], weights: Array) -> Array:
    """The first input has the full shape."""
    terms = (weight * one.values for weight, one in zip(weights.tolist(), inputs, strict=True))
    found: Array = next(terms)
    for term in terms:
        found += term
    return found


def factor(inputs: Iterable[Input], weights: Array) -> Array:
    return np.asarray(np.exp(np.clip(weighed(inputs, weights), -_WIDEST_LOG, _WIDEST_LOG)))
