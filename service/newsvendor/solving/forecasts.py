"""A forecast's inputs and answers as JSON, for `demand/fit` and the plan alike."""

import numpy as np

from newsvendor.calendar import Calendar, Dates
from newsvendor.errors import InvalidRequestError
from newsvendor.forecasting.explanation import Explanation
from newsvendor.forecasting.shape import LEVELS, Prediction
from newsvendor.numeric import Array, Index
from newsvendor.solving import outputs
from newsvendor.solving.entry import Json
from newsvendor_schemas import limits

# An effect of under half a percent is not worth a line.
_NO_EFFECT = 0.005


def offsets_of(calendar: Calendar, dates: Dates, field: str) -> Index:
    """How many periods after the end of the history each date lies, rising."""
    offsets = np.sort(calendar.period(dates)) - calendar.length
    following = calendar.coming(0)
    if offsets[0] < 0:
        raise InvalidRequestError.at(field, f"Must be after the history, from {following} on.")
    if offsets[-1] >= 2 * limits.HORIZON_PERIODS:
        raise InvalidRequestError.at(
            field, f"Lies too far after the history, which ends before {following}."
        )
    if not calendar.starts_period(dates).all() or len(np.unique(offsets)) < len(offsets):
        message = f"The history is by {calendar.name}. Name each period once, as {following}."
        raise InvalidRequestError.at(field, message)
    return offsets


def calendar_warnings(calendar: Calendar, incomplete: list[int]) -> list[Json]:
    first, last = calendar.date(np.array([0, calendar.length - 1]))
    strays = ", ".join(calendar.strays.astype(str))
    return outputs.warnings_if(
        {
            "stray_dates": (bool(strays), f"Left out as far from all other dates: {strays}."),
            "first_period_partial": (
                0 in incomplete,
                f"The first {calendar.name}, {first}, is incomplete and was left out.",
            ),
            "last_period_partial": (
                calendar.length - 1 in incomplete,
                f"The last {calendar.name}, {last}, looks incomplete and was left out.",
            ),
        }
    )


def as_quantiles(values: Array) -> Json:
    rising = np.maximum.accumulate(values)
    return {"distribution": "quantiles", "levels": LEVELS.tolist(), "values": rising.tolist()}


def as_table(values: Array, weights: Array) -> Json:
    return {"distribution": "empirical", "values": values.tolist(), "weights": weights.tolist()}


def demand_of(prediction: Prediction, series: int) -> Json:
    """One series' distribution, ready to paste into any model."""
    if not prediction.is_table[series]:
        return as_quantiles(prediction.quantiles[:, series])
    units = np.flatnonzero(prediction.table[:, series])
    return as_table(units.astype(float), prediction.table[units, series])


def histories(told: Explanation) -> list[Json]:
    """For each series, what `include=history` adds."""
    past_dates, coming_dates = (list(map(str, dates)) for dates in (told.past_dates, told.dates))
    found = []
    for series, level in enumerate(told.usual_level.tolist()):
        factors = {name: float(values[series]) for name, values in told.effects.items()}
        small = [name for name, factor in factors.items() if abs(factor - 1) < _NO_EFFECT]
        usual = float(level * np.prod([factors.pop(name) for name in small]))
        factors |= {
            name: float(one[series]) for name, one in told.decided.items() if one[series] != 1
        }
        marks = {name: values[:, series].tolist() for name, values in told.marks.items()}
        path = {name: getattr(told, name)[:, series].tolist() for name in ("mean", "low", "high")}
        found.append(
            {
                "sales": {"dates": past_dates, "units": told.units[:, series].tolist(), **marks},
                "forecast": {"dates": coming_dates, **path},
                "usual_level": usual,
                "effects": [{"name": name, "factor": factor} for name, factor in factors.items()],
            }
        )
    return found
