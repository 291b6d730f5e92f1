"""`demand/fit` with dates: the plan's forecaster on one series."""

import numpy as np

from newsvendor.calendar import WEEK, Calendar, Dates
from newsvendor.demand.families import PARAMETERS
from newsvendor.drivers import HOLIDAY
from newsvendor.fitting.likelihood import matching
from newsvendor.forecasting import notices, partial
from newsvendor.forecasting.events import Events
from newsvendor.forecasting.explanation import explain
from newsvendor.forecasting.forecaster import Forecaster
from newsvendor.forecasting.history import History
from newsvendor.forecasting.panel import Panel, rows_needed
from newsvendor.forecasting.pooling import Pool
from newsvendor.forecasting.shape import LEVELS, Prediction
from newsvendor.numeric import Array, Index, Mask, divide
from newsvendor.solving import forecasts, outputs
from newsvendor.solving.entry import Json
from newsvendor_schemas.fit import FitRequest


class DatedFit:
    def __init__(self, request: FitRequest, sales: Array, sold_out: Mask, closed: Mask) -> None:
        self.request, self.dates = request, np.array(request.dates, "datetime64[D]")
        self.calendar = calendar = Calendar.of(self.dates)
        self.for_dates: Dates = np.array(request.for_dates or [], "datetime64[D]")
        offsets = np.arange(WEEK)
        if request.for_dates:
            offsets = forecasts.offsets_of(calendar, self.for_dates, "for_dates")
        self.rows, self.incomplete = self._summed(np.ones(len(sales))), list(calendar.short)
        units, flags = self._summed(sales), self._summed(sold_out) > 0
        count = rows_needed(calendar.length, int(offsets[-1]) + 1)
        is_recorded = self._summed(~closed) > 0
        drivers = {name: self._driver(name, count) for name in request.drivers or {}}
        flagged = np.nan_to_num(drivers.get(HOLIDAY, np.zeros((count, 1))))[:, 0] != 0
        events = Events.of(calendar, count, request.country, flagged)
        is_explained = flags[-1, 0] or partial.drivers_explain(events, drivers, calendar)
        if not is_explained and partial.is_far_too_low(units[:, 0], is_recorded[:, 0], calendar):
            self.incomplete.append(calendar.length - 1)
        is_recorded[self.incomplete] = False
        one = np.zeros(1, np.intp)
        panel = Panel(
            calendar=calendar,
            events=events,
            sales=units,
            is_recorded=is_recorded,
            sold_out=flags,
            is_stated=self.rows > 0,
            closed=np.where(np.isin(np.arange(count), self.incomplete), 0, np.nan)[:, None],
            drivers=drivers,
            item=one,
            store=one,
            category=one,
            store_count=1,
            category_count=1,
            infers_breaks=request.closed is None,
        )
        self.history = History(panel, panel.length)
        if not request.for_dates:
            offsets = self.history.will_close[:WEEK].argmin(axis=0)
        self.offsets: Index = offsets

    def _summed(self, values: Array | Mask) -> Array:
        period = self.calendar.place(self.dates)
        return np.bincount(period[period >= 0], 1.0 * values[period >= 0]).astype(float)[:, None]

    def _driver(self, name: str, count: int) -> Array:
        request, found = self.request, np.full((count, 1), np.nan)
        past = np.array((request.drivers or {})[name], dtype=float)
        given = self._summed(~np.isnan(past))
        found[: len(given)] = divide(self._summed(np.nan_to_num(past)), given, np.nan)
        if planned := (request.future or {}).get(name):
            found[self.calendar.period(self.for_dates), 0] = np.array(planned, dtype=float)
        return found

    def _demand(self, prediction: Prediction, mean: float, sd: float) -> tuple[Json, str]:
        family, own = self.request.family, forecasts.demand_of(prediction, 0)
        if family == "auto":
            return own, "It follows the shape of this forecast's past errors."
        reason = "You asked for this family; it has the forecast's mean and, where it can, its sd."
        if family in PARAMETERS:
            parameters = zip(PARAMETERS[family], matching(family, mean, sd), strict=True)
            return {"distribution": family, **dict(parameters)}, reason
        if family == own["distribution"]:
            return own, reason
        quantiles = np.array([prediction.quantile(level)[0] for level in LEVELS])
        if family == "quantiles":
            return forecasts.as_quantiles(quantiles), reason
        return forecasts.as_table(
            quantiles, np.diff([0, *(LEVELS[1:] + LEVELS[:-1]) / 2, 1])
        ), reason

    def _warnings(self, closures: int) -> list[Json]:
        too_old = int(self.calendar.is_too_old(self.dates).sum())
        about_dates = {
            "closed_on_for_dates": (
                bool(self.history.will_close[self.offsets].any()),
                "The history shows no trade on the weekday or holiday of some for_dates; they "
                "count as closed.",
            ),
            "closed_periods_ignored": (
                closures > 0 and self.request.closed is None,
                f"{closures} periods with no sales look closed and were left out; see closed.",
            ),
            "dates_missing": (
                bool((self.rows == 0).any()),
                "Some periods have no entry and were left out. If they sold nothing, send them "
                "as 0.",
            ),
            "dates_repeated": (bool((self.rows > 1).any()), "Sales in one period were added up."),
            "old_history_ignored": (too_old > 0, f"{too_old} entries are too old to count."),
        }
        return outputs.warnings_if(about_dates) + forecasts.calendar_warnings(
            self.calendar, self.incomplete
        )

    def answer(self) -> Json:
        calendar, history = self.calendar, self.history
        forecaster = Forecaster.of(history, self.offsets, Pool())
        prediction = forecaster.predict(calendar.length)
        ((_, demand),) = prediction.demands()
        found, reason = self._demand(prediction, float(demand.mean[0]), float(demand.sd[0]))
        closures = int(np.delete((self.rows > 0) & ~history.is_open, self.incomplete).sum())
        misses = forecaster.misses()
        answer = {
            "demand": found,
            "method": "exponential_smoothing",
            "forecaster": "pooled_regression",
            "reason": reason,
            "quality": {
                "closed_periods": closures,
                "mean_absolute_error": float(misses.mean()) if len(misses) else None,
            },
            "candidates": [],
            "for_dates": calendar.date(calendar.length + self.offsets).astype(str).tolist(),
            "warnings": outputs.warnings(notices.of_forecast(forecaster), 1)[0]
            + self._warnings(closures),
        }
        if "history" in self.request.include:
            answer["history"] = forecasts.histories(explain(forecaster, prediction, demand.mean))[0]
        return answer
