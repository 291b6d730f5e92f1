"""Demand from sales history."""

from dataclasses import replace

import numpy as np
from pydantic import TypeAdapter, ValidationError

from newsvendor.demand.cut import Demand
from newsvendor.demand.families import PARAMETERS
from newsvendor.errors import InvalidRequestError
from newsvendor.fitting import choosing, symptoms
from newsvendor.fitting.likelihood import COUNTS, Fit, Sample, matching
from newsvendor.forecasting import partial
from newsvendor.forecasting.calendar import Calendar, Dates
from newsvendor.forecasting.forecast import LEVELS, Horizon
from newsvendor.forecasting.history import History
from newsvendor.forecasting.silence import STORE_BREAK_DAYS, mean_break
from newsvendor.models.shared.season import Notice
from newsvendor.numeric import Array, Index, Mask
from newsvendor.solving import inputs, outputs
from newsvendor.solving.entry import Json, Model
from newsvendor.solving.outputs import one_by_one
from newsvendor_schemas import limits
from newsvendor_schemas.demand import Distribution
from newsvendor_schemas.fit import FitRequest

_DISTRIBUTION: TypeAdapter[Distribution] = TypeAdapter(Distribution)


def _parametric(fit: Fit) -> Json:
    return {
        "distribution": fit.family,
        **dict(zip(PARAMETERS[fit.family], fit.parameters, strict=True)),
    }


def _as_quantiles(values: Array) -> Json:
    rising = np.maximum.accumulate(values)
    return {"distribution": "quantiles", "levels": LEVELS.tolist(), "values": rising.tolist()}


def _as_table(values: Array, weights: Array) -> Json:
    return {"distribution": "empirical", "values": values.tolist(), "weights": weights.tolist()}


def _undated(request: FitRequest, history: History) -> Json:
    sample = Sample(history.sales[history.is_open], history.sold_out[history.is_open])
    family = request.family
    if family in COUNTS and not sample.is_whole:
        raise InvalidRequestError.at("family", f"{family} needs whole sales. Try gamma.")
    choice = choosing.given(sample, family) if family in PARAMETERS else choosing.choose(sample)
    best = choice.best
    gap, found = sample.distance(best), _parametric(sample.widen(best))
    method, reason = "maximum_likelihood", f"The {best.family} has the lowest AIC of those tried."
    if choice.is_blind:
        reason = f"Sell-outs hide the tail, so the {best.family} was preferred to wider families."
    if family in ("empirical", "quantiles") or (family == "auto" and choice.is_poor):
        values, weights = sample.table(best)
        found, method, gap = _as_table(values, weights), "observed_frequencies", 0.0
        reason = "No family fits closely, so the history itself is used."
        if family == "quantiles":
            found = _as_quantiles(
                np.quantile(values, LEVELS, weights=weights, method="inverted_cdf")
            )
    warnings = {
        "poor_fit": (
            choice.is_poor and family in PARAMETERS,
            "The history does not look like this family. Try auto or empirical.",
        ),
        "tail_unseen": (
            choice.is_blind,
            "The high demands all sold out, so the tail is assumed and not seen. Stock more for "
            "a while to learn it.",
        ),
        "trend_ignored": (
            symptoms.has_trend(sample.sales),
            "Sales rise or fall strongly along the list, but all periods count alike. Send dates.",
        ),
    }
    return {
        "demand": found,
        "method": method,
        "reason": reason if family == "auto" else "You asked for this family.",
        "quality": {"largest_gap": gap},
        "candidates": [
            {"family": fit.family, "log_likelihood": fit.log_likelihood, "aic": fit.aic}
            for fit in choice.fits
        ],
        "warnings": outputs.warnings_if(warnings),
    }


def offsets_of(calendar: Calendar, dates: Dates, field: str) -> Index:
    """How many periods after the end of the history each date lies."""
    offsets = np.sort(calendar.period(dates)) - calendar.length
    following = calendar.date(np.array([calendar.length]))[0]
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


def _dated(request: FitRequest, history: History, calendar: Calendar) -> Json:
    if request.for_dates is None:
        offsets = np.array([history.will_open(np.arange(history.cycle)).argmax()])
    else:
        offsets = offsets_of(calendar, np.array(request.for_dates, "datetime64[D]"), "for_dates")
    will_open, panel = history.will_open(offsets), history.panel
    prediction = history.predict(Horizon(panel, offsets), calendar.length, will_open)
    mean, sd, quantiles = (
        float(prediction.mean[0]),
        float(prediction.sd[0]),
        prediction.quantiles[:, 0],
    )
    family: str = request.family
    reason = "You asked for this family; it has the forecast's mean and, where it can, its sd."
    if family == "auto":
        family, reason = (
            "quantiles",
            "The quantiles follow the shape of this forecast's past errors.",
        )
        if history.is_count(prediction)[0]:
            family = "negative_binomial" if sd * sd > mean * (1 + 1e-6) else "poisson"
            reason = "Demand is a few whole units, so a count distribution describes it."
        elif sd <= 1e-9 * mean:
            family, reason = "normal", "The history shows no variation around the forecast."
    if family in PARAMETERS:
        found = _parametric(Fit(family, matching(family, mean, sd)))
    elif family == "quantiles":
        found = _as_quantiles(quantiles)
    else:
        found = _as_table(quantiles, np.diff([0, *(LEVELS[1:] + LEVELS[:-1]) / 2, 1]))
    misses = np.abs(panel.demand - panel.step_mean)[panel.is_scored > 0]
    notices = [
        Notice(
            "closed_on_for_dates",
            "The history shows no trade on the weekday of some for_dates; they count as closed.",
            np.array([not will_open.all()]),
        ),
        Notice(
            "far_ahead",
            "for_dates reach over 8 weeks ahead. Trend and yearly season are not forecast.",
            np.array([offsets[-1] >= 8 * history.cycle]),
        ),
    ]
    return {
        "demand": found,
        "method": "exponential_smoothing",
        "reason": reason,
        "quality": {"mean_absolute_error": float(misses.mean()) if len(misses) else None},
        "candidates": [],
        "for_dates": calendar.date(calendar.length + offsets).astype(str).tolist(),
        "warnings": outputs.warnings(notices, 1)[0],
    }


def _fit_undated(
    request: FitRequest, sales: Array, sold_out: Mask, closed: Mask
) -> tuple[History, Json]:
    is_open = ~closed[:, None]
    history = History(sales[:, None], is_open, sold_out[:, None], is_open)
    _check_informative(history)
    found = _undated(request, history)
    found["quality"]["closed_periods"] = int(closed.sum())
    return history, found


def _fit_dated(
    request: FitRequest, sales: Array, sold_out: Mask, closed: Mask
) -> tuple[History, Json]:
    dates = np.array(request.dates, "datetime64[D]")
    calendar = Calendar.of(dates)
    period, cycle = calendar.place(dates), calendar.cycle

    def summed(values: Array | Mask) -> Array:
        return np.bincount(period[period >= 0], 1.0 * values[period >= 0]).astype(float)[:, None]

    rows, units, flags = summed(1 + 0 * sales), summed(sales), summed(sold_out) > 0
    is_recorded, incomplete = summed(~closed) > 0, list(calendar.short)
    if not flags[-1, 0] and partial.is_far_too_low(units[:, 0], is_recorded[:, 0], cycle):
        incomplete.append(calendar.length - 1)
    is_recorded[incomplete] = False
    break_length = mean_break(STORE_BREAK_DAYS, calendar.period_days)
    history = History.cleaned(units, is_recorded, flags, rows > 0, cycle, break_length)
    if request.closed is not None:
        history = replace(history, is_open=history.is_recorded)
    _check_informative(history)
    found = _dated(request, history, calendar)
    closures = int(np.delete((rows > 0) & ~history.is_open, incomplete).sum())
    too_old = int(calendar.is_too_old(dates).sum())
    about_dates = {
        "closed_periods_ignored": (
            closures > 0 and request.closed is None,
            f"{closures} periods with no sales look closed and were left out; see closed.",
        ),
        "dates_missing": (
            bool((rows == 0).any()),
            "Some periods have no entry and were left out. If they sold nothing, send them as 0.",
        ),
        "dates_repeated": (bool((rows > 1).any()), "Sales in the same period were added up."),
        "old_history_ignored": (too_old > 0, f"{too_old} entries are too old to count."),
    }
    labels = calendar.date(np.arange(calendar.length)).astype(str).tolist()
    found["warnings"] += outputs.warnings(history.dated_notices(labels), 1)[0]
    found["warnings"] += outputs.warnings_if(about_dates) + calendar_warnings(calendar, incomplete)
    found["quality"]["closed_periods"] = closures
    return history, found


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


def _check_informative(history: History) -> None:
    if not (history.is_open & ~history.sold_out).any():
        message = "Every open period sold out, so nothing shows how high demand goes."
        raise InvalidRequestError.at("sold_out", message)


def _solve(request: FitRequest) -> Json:
    sales = np.array(request.sales)
    sold_out, closed = (
        np.array(flags or 0 * sales, bool) for flags in (request.sold_out, request.closed)
    )
    fit = _fit_undated if request.dates is None else _fit_dated
    history, found = fit(request, sales, sold_out, closed)
    found["warnings"] += outputs.warnings(history.notices(), 1)[0]
    if not sold_out.any() and symptoms.piles_up(history.sales[history.is_open]):
        message = (
            "Sales pile up at their largest value, as they do when stock runs out. If it did, "
            "send sold_out; otherwise demand is understated."
        )
        found["warnings"].append(outputs.warning("sales_at_ceiling", message))
    sold_out_periods = int((history.sold_out & history.is_open).sum())
    counts = {"periods": int(history.is_open.sum()), "sold_out_periods": sold_out_periods}
    found["quality"] = counts | found["quality"]
    demand = _checked(found["demand"])
    moments = {"mean": float(demand.mean[0]), "sd": float(demand.sd[0])}
    return {"id": request.id, "model": request.path, "demand": found["demand"], **moments, **found}


def _checked(found: Json) -> Demand:
    """The result as a model would read it."""
    try:
        given = _DISTRIBUTION.validate_python(found)
    except ValidationError:
        raise outputs.OVERFLOW from None
    return Demand(inputs.distribution([given]))


MODEL = Model(
    question="What demand does my sales history imply?",
    description="Chooses a distribution, allows for sell-outs, and with dates follows the weekday.",
    request=FitRequest,
    example={
        "sales": [
            18,
            22,
            19,
            25,
            34,
            40,
            21,
            17,
            24,
            20,
            27,
            36,
            40,
            23,
            19,
            21,
            22,
            26,
            38,
            40,
            20,
        ],
        "sold_out": [day % 7 == 5 for day in range(21)],
        "dates": [f"2026-03-{day:02}" for day in range(2, 23)],
        "for_dates": ["2026-03-27", "2026-03-28"],
    },
    solve=one_by_one(_solve),
    seconds=lambda request: 0.1 + 2e-5 * len(request.sales),
)
