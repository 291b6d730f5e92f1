"""The array door: the newsvendor model over NumPy arrays, with no Python work per item."""

from dataclasses import dataclass, fields
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from newsvendor.catalog.classic_columns import TERMS, rules, season_and_terms
from newsvendor.demand import families
from newsvendor.errors import InvalidRequestError, NoFiniteAnswerError
from newsvendor.models.shared.season import add_up
from newsvendor.numeric import Array, Mask

Family = Literal[
    "normal",
    "lognormal",
    "gamma",
    "negative_binomial",
    "poisson",
    "exponential",
    "uniform",
    "triangular",
]

# Small enough for every temporary to stay in the processor's cache.
_CHUNK = 12_288
_ROOM_FOR_TEMPORARIES = 64 * _CHUNK


@dataclass(frozen=True)
class Orders:
    """The best order for each item. Every array has the broadcast shape of the inputs."""

    quantity: Array
    expected_profit: Array
    sold: Array
    leftover: Array
    lost: Array
    in_stock_probability: Array
    fill_rate: Array


def solve_arrays(
    distribution: Family,
    *,
    price: ArrayLike,
    cost: ArrayLike,
    salvage: ArrayLike = 0.0,
    shortage_penalty: ArrayLike = 0.0,
    mean: ArrayLike | None = None,
    sd: ArrayLike | None = None,
    low: ArrayLike | None = None,
    mode: ArrayLike | None = None,
    high: ArrayLike | None = None,
    on_hand: ArrayLike | None = None,
    pack_size: ArrayLike | None = None,
    min_quantity: ArrayLike | None = None,
    max_quantity: ArrayLike | None = None,
    fixed_cost: ArrayLike | None = None,
    on_error: Literal["raise", "nan"] = "raise",
) -> Orders:
    """Maximise expected profit for many items. Arguments mean what the request's fields mean.

    A bad item raises an error that names its field and flat position, or with `on_error="nan"`
    gets NaN while the rest are solved.
    """
    parameters = {"mean": mean, "sd": sd, "low": low, "mode": mode, "high": high}
    _check_parameters(distribution, [name for name in parameters if parameters[name] is not None])
    terms = zip(TERMS, (on_hand, pack_size, min_quantity, max_quantity, fixed_cost), strict=True)
    money = {"price": price, "cost": cost, "salvage": salvage, "shortage_penalty": shortage_penalty}
    shape, columns = _columns({**money, **parameters, **dict(terms)})
    figures = np.empty((len(fields(Orders)), len(columns["price"])))
    # Once it has freed a block this large, glibc stops handing each chunk's memory back to the
    # kernel, which would double the time.
    np.empty(min(_ROOM_FOR_TEMPORARIES, figures.size))
    with np.errstate(all="ignore"):
        for start in range(0, figures.shape[1], _CHUNK):
            chunk = {name: values[start : start + _CHUNK] for name, values in columns.items()}
            filled = figures[:, start : start + _CHUNK]
            valid = np.ones(filled.shape[1], dtype=bool)
            for kind, name, message, holds in rules(distribution, chunk):
                if not holds.all():
                    if on_error == "raise":
                        raise kind.at(f"{name}[{start + holds.argmin()}]", message)
                    valid &= holds
            _fill(distribution, chunk, valid, filled)
            overflowed = valid & ~np.isfinite(filled[1])
            if on_error == "raise" and overflowed.any():
                field = f"item[{start + overflowed.argmax()}]"
                raise NoFiniteAnswerError.at(field, "Its figures are too far apart in size.")
    return Orders(*(row.reshape(shape) for row in figures))


def _check_parameters(distribution: str, given: list[str]) -> None:
    if distribution not in families.PARAMETERS:
        message = f"Must be one of {', '.join(families.PARAMETERS)}. For others use solve_batch."
        raise InvalidRequestError.at("distribution", message)
    wanted = families.PARAMETERS[distribution]
    if wrong := sorted(set(given) ^ set(wanted)):
        raise InvalidRequestError.at(wrong[0], f"{distribution} takes {' and '.join(wanted)}.")


def _columns(given: dict[str, ArrayLike | None]) -> tuple[tuple[int, ...], dict[str, Array]]:
    arrays = {name: np.asarray(values) for name, values in given.items() if values is not None}
    shape: tuple[int, ...] = ()
    for name, values in arrays.items():
        if values.dtype.kind not in "iuf":
            raise InvalidRequestError.at(name, "Must hold numbers.")
        try:
            shape = np.broadcast_shapes(shape, values.shape)
        except ValueError:
            message = f"Its shape {values.shape} does not fit the others' {shape}."
            raise InvalidRequestError.at(name, message) from None
    return shape, {
        name: np.broadcast_to(values.astype(float, copy=False), shape).reshape(-1)
        for name, values in arrays.items()
    }


def _fill(family: str, given: dict[str, Array], valid: Mask, figures: Array) -> None:
    regimes = families.regime(family, *(given[name] for name in families.PARAMETERS[family]))
    if valid.all() and not regimes.any():
        _solve(family, families.REGULAR, given, figures)
        return
    figures[:] = np.nan
    for regime in np.unique(regimes[valid]):
        items = valid & (regimes == regime)
        part = figures[:, items]
        _solve(family, regime, {name: values[items] for name, values in given.items()}, part)
        figures[:, items] = part


def _solve(family: str, regime: int, given: dict[str, Array], figures: Array) -> None:
    season, terms = season_and_terms(family, regime, given)
    quantity = season.best_quantity(terms)
    stock = terms.on_hand + quantity
    units = season.units(stock)
    profit = add_up(season.money(stock, units)) - terms.cost(quantity)
    service = season.service(stock, units).values()
    found = (quantity, profit, units["sold"], units["leftover"], units["lost"], *service)
    for row, values in zip(figures, found, strict=True):
        row[:] = values
