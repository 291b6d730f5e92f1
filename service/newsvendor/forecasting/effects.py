"""Multiplicative effects of the calendar and the drivers, by a ridge GLM.

Each coefficient is the sum of a part for the chain, the category, the store, the item and the
series, so that a series with little history leans on the others.
"""

from dataclasses import dataclass
from functools import cached_property, partial, reduce
from operator import mul

import numpy as np

from newsvendor.forecasting.design import Column
from newsvendor.forecasting.pooling import Grouping, Pool
from newsvendor.numeric import Array, Mask

# The prior sd of a part of a log effect. Below the chain it is multiplied by a column's freedom.
_PRIOR_SD = {"chain": 0.3, "category": 0.08, "store": 0.04, "item": 0.07, "series": 0.04}
# Effects may together reach this far beyond a series' largest so far, in logarithms, or else this
# quantile of all series' effects.
_HEADROOM, _USUAL_CEILING = 0.3, 0.99
_SWEEPS = 6
_WIDEST_LOG_EFFECT = 7


def _inverse(matrices: Array) -> Array:
    return np.asarray(np.linalg.inv(matrices), dtype=float)


def _times(matrices: Array, vectors: Array) -> Array:
    return np.asarray((matrices @ vectors[..., None])[..., 0])


@dataclass
class Effects:
    """`coefficients` has shape (series, columns)."""

    columns: list[Column]
    groupings: list[Grouping]
    shape: tuple[int, ...]
    known: int
    given: dict[str, Array]

    def __post_init__(self) -> None:
        width = len(self.columns)
        self.coefficients: Array = np.zeros((self.shape[1], width))
        self._ceiling: Array | float = _WIDEST_LOG_EFFECT
        self._parts: dict[str, Array] = {
            one.name: np.zeros((one.count, width)) for one in self.groupings
        }

    @cached_property
    def _table(self) -> Array:
        """Of shape (series, columns, periods), in single precision to halve time and memory."""
        table = np.empty((self.shape[1], len(self.columns), self.shape[0]), np.float32)
        for place, column in enumerate(self.columns):
            table[:, place] = column.values.T
        return table  # type: ignore[return-value]

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys([*(column.effect for column in self.columns), *self.given]))

    def factors(self, effect: str | None = None) -> Array:
        """All effects together, or one of them, of shape (periods, series)."""
        given = (one for name, one in self.given.items() if effect in (None, name))
        return reduce(mul, given, self._learnt(effect))

    def _logs(self, effect: str | None = None) -> Array:
        chosen = [effect in (None, column.effect) for column in self.columns]
        coefficients = (self.coefficients * chosen).astype(np.float32)
        logs = (coefficients[:, None] @ self._table)[:, 0].T
        ceiling = self._ceiling if effect is None else _WIDEST_LOG_EFFECT
        return np.asarray(np.clip(logs, -_WIDEST_LOG_EFFECT, np.float32(ceiling), order="C"))

    def _learnt(self, effect: str | None = None) -> Array:
        return np.exp(self._logs(effect)).astype(float)

    def limit(self, is_open: Mask, pool: Pool) -> None:
        """Keep several drivers at once from multiplying to far more than was ever seen."""
        logs = self._logs()[: self.known]
        usual = pool.shared(
            "ceiling", lambda: np.quantile(logs[is_open], _USUAL_CEILING) if is_open.any() else 0.0
        )
        self._ceiling = np.maximum(np.where(is_open, logs, 0).max(axis=0) + _HEADROOM, usual)

    def _penalty(self, grouping: Grouping) -> Array:
        freedom = np.array([column.freedom for column in self.columns])
        of_the_chain = np.sqrt(np.maximum(freedom, 1)) * [column.size for column in self.columns]
        sd = _PRIOR_SD[grouping.name] * (of_the_chain if grouping.name == "chain" else freedom)
        return np.asarray(np.diag(1 / sd**2))

    def improve(self, errors: Array, weights: Array, pool: Pool) -> None:
        """One Newton step, from relative errors and their precisions in the known periods."""
        if not self.columns:
            return
        table = self._table[..., : self.known]
        weighted = table * weights.T[:, None].astype(np.float32)
        curvature = (weighted @ table.transpose(0, 2, 1)).astype(float)
        slope = _times(weighted, np.ascontiguousarray(errors.T, np.float32)).astype(float)
        slope += _times(curvature, self.coefficients)
        groupings = [one for one in self.groupings if one.name != "series"]
        if len(groupings) == len(self.groupings):
            self.coefficients = self._backfit(groupings, curvature, slope, pool)
            return
        # The series' own parts are solved out, which leaves what they tell the wider groups.
        penalty = self._penalty(self.groupings[-1])
        own_inverse = _inverse(curvature + penalty)
        told = penalty @ own_inverse
        wider = self._backfit(groupings, told @ curvature, _times(told, slope), pool)
        self.coefficients = np.asarray(
            wider + _times(own_inverse, slope - _times(curvature, wider))
        )

    def _backfit(
        self, groupings: list[Grouping], curvature: Array, slope: Array, pool: Pool
    ) -> Array:
        """The sum of the groups' parts, found by solving for each kind of group in turn."""
        inverses: dict[str, Array] = {}
        together = sum(self._parts[one.name][one.member] for one in groupings)

        def solved(grouping: Grouping, others: Array) -> Array:
            if grouping.name not in inverses:
                inverses[grouping.name] = _inverse(
                    grouping.add_up(curvature) + self._penalty(grouping)
                )
            return _times(
                inverses[grouping.name], grouping.add_up(slope - _times(curvature, others))
            )

        for sweep in range(_SWEEPS if len(groupings) > 1 else 1):
            for one in groupings:
                others = together - self._parts[one.name][one.member]
                learn = partial(solved, one, others)
                self._parts[one.name] = (
                    pool.shared((one.name, sweep), learn) if one.is_shared else learn()
                )
                together = others + self._parts[one.name][one.member]
        return np.asarray(together)
