"""From an answer's arrays to one JSON object for each item."""

import math
from collections.abc import Callable, Sequence
from itertools import repeat
from typing import Any

import numpy as np

from newsvendor.errors import NoFiniteAnswerError
from newsvendor.models.shared.season import Answer, Notice, terms_not_met
from newsvendor.numeric import Mask, take
from newsvendor.solving.entry import Json, Result
from newsvendor_schemas.order import ItemRequest

OVERFLOW = NoFiniteAnswerError(
    "These figures are too far apart in size to give a finite answer. Check their units."
)


def rows(columns: dict[str, Any], finite: Mask) -> list[Json]:
    """Turn nested columns into rows, clearing `finite` for a row with a NaN or an infinity.

    A column is an array, a list with an entry for each row, or one value for all rows.
    """
    lists: list[Any] = []
    for values in columns.values():
        if isinstance(values, np.ndarray):
            finite &= np.isfinite(values)
            # Adding zero turns -0.0 into 0.0.
            lists.append((values + 0.0).tolist())
        elif isinstance(values, dict):
            lists.append(rows(values, finite))
        else:
            lists.append(values if isinstance(values, list) else [values] * len(finite))
    return list(map(dict, map(zip, repeat(tuple(columns)), zip(*lists, strict=True))))


def warning(code: str, message: str) -> Json:
    return {"code": code, "message": message}


def warnings_if(conditions: dict[str, tuple[bool, str]]) -> list[Json]:
    """The warnings whose condition holds, from codes to conditions and messages."""
    return [warning(code, message) for code, (holds, message) in conditions.items() if holds]


def warnings(notices: Sequence[Notice], count: int) -> list[list[Json]]:
    found: list[list[Json]] = [[] for _ in range(count)]
    for notice in notices:
        for item in notice.applies.nonzero()[0].tolist():
            if all(given["code"] != notice.code for given in found[item]):
                found[item].append(warning(notice.code, notice.message))
    return found


def figures_of(answer: Answer) -> dict[str, Any]:
    """As the nested columns that `rows` takes."""
    return {
        "decision": {"quantity": answer.quantity, **answer.decision},
        "expected_profit": answer.expected_profit,
        "breakdown": answer.breakdown,
        "units": answer.units,
        "service": answer.season.service(answer.stock, answer.units),
        **answer.details,
        "optimality": _optimality(answer),
    }


def notices_of(answer: Answer) -> list[Notice]:
    return [*_order_notices(answer), *answer.notices]


def results(requests: Sequence[ItemRequest[Any]], answer: Answer) -> list[Result]:
    """The responses of a single-item model. The requests share their `include`."""
    count = len(requests)
    finite = np.ones(count, dtype=bool)
    columns = {
        "id": [request.id for request in requests],
        "model": requests[0].path,
        **figures_of(answer),
        "warnings": warnings(notices_of(answer), count),
    }
    found = rows(columns, finite)
    for _, applies in answer.refusals:
        finite &= ~applies
    for extra, build in _EXTRAS.items():
        if extra in requests[0].include:
            for row, value in zip(found, build(answer, finite), strict=True):
                row[extra] = value
    solved: list[Result] = list(found)
    for error, applies in [(OVERFLOW, ~finite), *reversed(answer.refusals)]:
        for item in applies.nonzero()[0].tolist():
            solved[item] = error
    return solved


def _optimality(answer: Answer) -> str | list[str]:
    if answer.terms.quantity is not None and not answer.chose_more_than_quantity:
        return "evaluated"
    if isinstance(answer.proven, bool):
        return "proven" if answer.proven else "searched"
    return ["proven" if proven else "searched" for proven in answer.proven.tolist()]


def _order_notices(answer: Answer) -> list[Notice]:
    terms, quantity = answer.terms, answer.quantity
    if terms.quantity is not None:
        return [terms_not_met(~terms.allows(quantity))]
    message = "No allowed order does better than ordering nothing."
    notices = [Notice("not_worth_ordering", message, quantity == 0)]
    if not terms.is_plain:
        message = "The order is at max_quantity. A larger one may earn more."
        at_bound = (quantity > 0) & (quantity >= terms.max_quantity)
        notices.append(Notice("quantity_at_bound", message, at_bound))
    return notices


def _risk(answer: Answer, finite: Mask) -> list[Json | None]:
    costs = answer.terms.cost(answer.quantity)
    found: list[Json | None] = [None] * len(finite)
    for item in finite.nonzero()[0]:
        one = np.array([item])
        summary = take(answer.season, one).outcomes(answer.stock[one]).summary(float(costs[item]))
        finite[item] = np.isfinite(list(summary.values())).all()
        found[item] = summary
    return found


def _curve(answer: Answer, finite: Mask) -> list[list[Json]]:
    quantities, profits = answer.curve()
    finite &= np.isfinite(profits).all(axis=0)
    return [
        [
            {"quantity": quantity, "expected_profit": profit}
            for quantity, profit in dict(zip(*pair, strict=True)).items()
        ]
        for pair in zip((quantities.T + 0.0).tolist(), (profits.T + 0.0).tolist(), strict=True)
    ]


def _comparisons(answer: Answer, finite: Mask) -> list[list[Json]]:
    found: list[list[Json]] = [[] for _ in finite]
    for rule in answer.comparisons():
        applies = np.ones_like(finite) if rule.applies is None else rule.applies.copy()
        columns = {
            "name": rule.name,
            "decision": rule.decision,
            "expected_profit": rule.expected_profit,
            "profit_given_up": answer.expected_profit - rule.expected_profit,
            **rule.details,
        }
        for item, row in enumerate(rows(columns, applies)):
            if applies[item]:
                found[item].append(row)
    return found


_EXTRAS: dict[str, Any] = {"risk": _risk, "curve": _curve, "comparisons": _comparisons}


def one_by_one(solve: Callable[[Any], Json]) -> Callable[[Sequence[Any]], list[Result]]:
    """Adapt a solver whose single request already fills its arrays."""

    def attempt(request: Any) -> Result:
        try:
            found = solve(request)
        except (OverflowError, ZeroDivisionError):
            return OVERFLOW
        return found if _is_finite(found) else OVERFLOW

    return lambda requests: list(map(attempt, requests))


def _is_finite(value: Any) -> bool:
    if isinstance(value, dict | list):
        return all(map(_is_finite, value.values() if isinstance(value, dict) else value))
    return not isinstance(value, float) or math.isfinite(value)
