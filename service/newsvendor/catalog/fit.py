"""Demand from sales history."""

import numpy as np
from pydantic import TypeAdapter, ValidationError

from newsvendor.demand.cut import Demand
from newsvendor.demand.families import PARAMETERS
from newsvendor.errors import InvalidRequestError
from newsvendor.fitting import family_choice, symptoms
from newsvendor.fitting.likelihood import COUNTS, Fit, Sample
from newsvendor.forecasting import notices
from newsvendor.forecasting.shape import LEVELS
from newsvendor.solving import inputs, outputs
from newsvendor.solving.dated_fit import DatedFit
from newsvendor.solving.entry import Json, Model
from newsvendor.solving.forecasts import as_quantiles, as_table
from newsvendor.solving.outputs import one_by_one
from newsvendor_schemas.demand import Distribution
from newsvendor_schemas.fit import FitRequest

_DISTRIBUTION: TypeAdapter[Distribution] = TypeAdapter(Distribution)


def _parametric(fit: Fit) -> Json:
    return {
        "distribution": fit.family,
        **dict(zip(PARAMETERS[fit.family], fit.parameters, strict=True)),
    }


def _undated(request: FitRequest, sample: Sample) -> Json:
    family = request.family
    if family in COUNTS and not sample.is_whole:
        raise InvalidRequestError.at("family", f"{family} needs whole sales. Try gamma.")
    is_named = family in PARAMETERS
    choice = family_choice.given(sample, family) if is_named else family_choice.choose(sample)
    best = choice.best
    gap, found = sample.distance(best), _parametric(sample.widen(best))
    method, reason = "maximum_likelihood", f"The {best.family} has the lowest AIC of those tried."
    if choice.is_blind:
        reason = f"Sell-outs hide the tail, so the {best.family} was preferred to wider families."
    if family in ("empirical", "quantiles") or (family == "auto" and choice.is_poor):
        values, weights = sample.table(best)
        found, method, gap = as_table(values, weights), "observed_frequencies", 0.0
        reason = "No family fits closely, so the history itself is used."
        if family == "quantiles":
            found = as_quantiles(
                np.quantile(values, LEVELS, weights=weights, method="inverted_cdf")
            )
    columns = sample.sales[:, None], np.ones((len(sample.sales), 1), bool), sample.sold_out[:, None]
    remarks = notices.of_counts(*columns)
    warnings = {
        "poor_fit": (
            choice.is_poor and is_named,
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
        "warnings": outputs.warnings_if(warnings) + outputs.warnings(remarks, 1)[0],
    }


def _solve(request: FitRequest) -> Json:
    sales = np.array(request.sales)
    sold_out, closed = (
        np.array(flags or 0 * sales, bool) for flags in (request.sold_out, request.closed)
    )
    dated = None if request.dates is None else DatedFit(request, sales, sold_out, closed)
    if dated is not None:
        panel = dated.history.panel
        sales, sold_out, closed = (
            panel.sales[:, 0],
            panel.sold_out[:, 0],
            ~dated.history.is_open[:, 0],
        )
    sample = Sample(sales[~closed], sold_out[~closed])
    if sample.sold_out.all():
        message = "Every open period sold out, so nothing shows how high demand goes."
        raise InvalidRequestError.at("sold_out", message)
    found = _undated(request, sample) if dated is None else dated.answer()
    if not sold_out.any() and symptoms.piles_up(sample.sales):
        message = (
            "Sales pile up at their largest value, as they do when stock runs out. If it did, "
            "send sold_out; otherwise demand is understated."
        )
        found["warnings"].append(outputs.warning("sales_at_ceiling", message))
    counts = len(sample.sales), int(sample.sold_out.sum()), int(closed.sum())
    names = "periods", "sold_out_periods", "closed_periods"
    found["quality"] = dict(zip(names, counts, strict=True)) | found["quality"]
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
    description="Chooses a distribution, allows for sell-outs, and with dates forecasts.",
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
