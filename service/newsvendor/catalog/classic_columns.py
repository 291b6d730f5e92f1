"""The plain newsvendor on columns of numbers, for the array door and for large tables."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from newsvendor.demand import families
from newsvendor.demand.cut import Demand
from newsvendor.errors import InvalidRequestError, NewsvendorError, NoFiniteAnswerError
from newsvendor.models.classic.season import Classic
from newsvendor.models.shared.season import Answer, demand_notices
from newsvendor.numeric import Array, Index, Mask
from newsvendor.ordering.terms import Terms
from newsvendor.solving.entry import ByColumn
from newsvendor_schemas.limits import MAGNITUDE

# Each term, with its value where it is left out.
TERMS = {"on_hand": 0, "pack_size": 1, "min_quantity": 0, "max_quantity": np.inf, "fixed_cost": 0}
_OPTIONAL_MONEY = ("salvage", "shortage_penalty")
_PARAMETERS = ("mean", "sd", "low", "mode", "high")


def rules(
    family: str, given: dict[str, Array]
) -> Iterator[tuple[type[NewsvendorError], str, str, Mask]]:
    signed = {"salvage", "low", "mode", "high", "mean" if family == "normal" else ""}
    for name, values in given.items():
        least = -MAGNITUDE if name in signed else 1e-6 if name == "pack_size" else 0.0
        most = np.inf if name == "max_quantity" else MAGNITUDE
        if not (values.min() >= least and values.max() <= most):
            message = f"Must be a number from {least:g} to {most:g}."
            yield InvalidRequestError, name, message, (least <= values) & (values <= most)
    for lower, upper in (
        ("low", "high"),
        ("low", "mode"),
        ("mode", "high"),
        ("min_quantity", "max_quantity"),
    ):
        if lower in given and upper in given:
            message = f"Must be at least {lower}."
            yield InvalidRequestError, upper, message, given[upper] >= given[lower]
    if "sd" in given and family != "normal":
        mean, sd = given["mean"], given["sd"]
        yield InvalidRequestError, "sd", "Must be 0 where mean is 0.", (mean > 0) | (sd == 0)
        if family == "negative_binomial":
            message = "Must be at least the square root of mean."
            yield InvalidRequestError, "sd", message, (sd == 0) | (sd * sd >= mean * (1 - 1e-9))
    is_bounded = given["salvage"] < given["cost"]
    if "max_quantity" in given:
        is_bounded |= np.isfinite(given["max_quantity"])
    yield NoFiniteAnswerError, "salvage", "Must be below cost, or set max_quantity.", is_bounded


def season_and_terms(family: str, regime: int, given: dict[str, Array]) -> tuple[Classic, Terms]:
    base = families.build(family, regime, *(given[name] for name in families.PARAMETERS[family]))
    season = Classic(Demand(base), given["price"], given["salvage"], given["shortage_penalty"])
    terms = Terms.plain(given["cost"])
    if stated := {name: given[name] for name in TERMS if name in given}:
        terms = replace(terms, is_plain=False, **stated)  # type: ignore[arg-type]
    return season, terms


def _answers(family: str, cells: dict[str, Array]) -> Iterator[tuple[Index, Answer]]:
    """Rows that share a request's shape are solved together, so as to get the same last bits."""
    if family not in families.PARAMETERS:
        return
    wanted, is_given = families.PARAMETERS[family], {name: ~np.isnan(cells[name]) for name in cells}
    given = {name: cells[name] for name in ("price", "cost", *wanted)}
    for name, usual in (dict.fromkeys(_OPTIONAL_MONEY, 0) | TERMS).items():
        given[name] = np.where(is_given[name], cells[name], usual)
    is_valid = ~(cells["max_quantity"] > MAGNITUDE)
    for name in set(_PARAMETERS) - set(wanted):
        is_valid &= ~is_given[name]
    for *_, holds in rules(family, given):
        is_valid &= holds
    regimes = families.regime(family, *(given[name] for name in wanted))
    # 0 with no order terms, 1 with some, and 2 with packs.
    kinds = np.any([is_given[name] for name in TERMS], axis=0) * 1 + is_given["pack_size"]
    for shape in np.unique((3 * regimes + kinds)[is_valid]).tolist():
        (regime, kind), rows = (
            divmod(shape, 3),
            np.flatnonzero(is_valid & (3 * regimes + kinds == shape)),
        )
        unused = (TERMS, ("pack_size",), ())[kind]
        own = {name: values[rows] for name, values in given.items() if name not in unused}
        season, terms = season_and_terms(family, regime, own)
        answer = Answer(season, terms, season.best_quantity(terms), True, list)
        answer.notices += demand_notices(season.demand, stock=answer.stock)
        answer.details["objective"] = {"value": answer.expected_profit}
        yield rows, answer


BY_COLUMN = ByColumn(
    kind="demand.distribution",
    numbers=(
        *("price", "cost", *_OPTIONAL_MONEY),
        *(f"demand.{name}" for name in _PARAMETERS),
        *(f"order.{name}" for name in TERMS),
    ),
    solve=_answers,
)
