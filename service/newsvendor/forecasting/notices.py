"""What a careful analyst would point out about a history and its forecast."""

import numpy as np

from newsvendor.forecasting.forecaster import Forecaster
from newsvendor.forecasting.history import SHORT_HISTORY, History
from newsvendor.models.shared.season import Notice
from newsvendor.numeric import Array, Mask, any_of

_MOST_FREAKS_NAMED = 3
_FAR_AHEAD_DAYS = 56


def of_counts(sales: Array, is_open: Mask, sold_out: Mask) -> list[Notice]:
    """For a history with or without dates."""
    periods, selling = is_open.sum(axis=0), (is_open & (sales > 0)).sum(axis=0)
    return [
        Notice(
            "short_history",
            f"There are under {SHORT_HISTORY} usable periods, so the estimate is rough.",
            periods < SHORT_HISTORY,
        ),
        Notice(
            "mostly_sold_out",
            "Over half of the periods sold out, so high demand is extrapolated, not seen.",
            (is_open & sold_out).sum(axis=0) > periods / 2,
        ),
        Notice("no_sales", "Nothing was ever sold, so demand is taken as zero.", selling == 0),
        Notice(
            "intermittent_demand",
            "Most periods sold nothing. Order whole units; the estimate is rough.",
            (selling > 0) & (selling < periods / 2),
        ),
    ]


def _of_freaks(history: History) -> list[Notice]:
    sales, found = history.panel.sales, []
    is_freak = history.usual_sales != sales
    for series in np.flatnonzero(any_of(is_freak)).tolist():
        periods = np.flatnonzero(is_freak[:, series])
        largest = periods[np.argsort(-sales[periods, series], kind="stable")][:_MOST_FREAKS_NAMED]
        pairs = zip(sales[largest, series], history.panel.calendar.date(largest), strict=True)
        named = ", ".join(f"{units:.10g} on {day}" for units, day in pairs)
        more = f" and {len(periods) - len(largest)} more" * (len(periods) > len(largest))
        message = f"Far above its other sales, so taken as usual ones: {named}{more}."
        found.append(Notice("unusual_sales", message, np.arange(sales.shape[1]) == series))
    return found


def _of_drivers(forecaster: Forecaster) -> list[Notice]:
    panel, found = forecaster.history.panel, []
    learnt = {column.effect for column in forecaster.patterns.effects.columns}
    for name, values in panel.drivers.items():
        if name not in learnt:
            planned, past = values[panel.length + forecaster.offsets], values[: panel.length]
            usual = np.nan_to_num(np.fmax.reduce(past, axis=0))
            message = f"{name} never varied in the history, so its planned value has no effect."
            found.append(Notice("driver_not_seen", message, any_of(np.abs(planned - usual) > 0)))
    return found


def of_forecast(forecaster: Forecaster) -> list[Notice]:
    history, offsets = forecaster.history, forecaster.offsets
    panel, calendar = history.panel, history.panel.calendar
    has_ended, is_off = history.has_ended(panel.length, offsets), history.is_out_of_season[offsets]
    is_far = offsets[-1] * calendar.period_days >= _FAR_AHEAD_DAYS
    has_met_the_time_of_year = panel.length + offsets[0] >= calendar.year - 1
    return [
        *of_counts(panel.sales, history.is_open, panel.sold_out),
        Notice(
            "no_recent_sales",
            "It has sold nothing for too long to be chance, so it counts as no longer on sale.",
            has_ended,
        ),
        Notice(
            "out_of_season",
            "It has never sold at this time of year, so these periods count as having no demand.",
            any_of(is_off) & ~has_ended,
        ),
        Notice(
            "season_expected",
            "It is out of season now, and is expected to sell again as it did last season.",
            history.is_between_seasons & ~is_off.all(axis=0) & ~has_ended,
        ),
        Notice(
            "no_recent_sales",
            "The last periods show no sales. Check that the item is still on sale.",
            history.silence(panel.length).is_worrying & ~history.is_between_seasons,
        ),
        Notice(
            "far_ahead",
            "The order reaches over 8 weeks ahead, to a time of year that the history does not "
            "have. Its season is unknown; export a year or more.",
            np.full(panel.shape[1], is_far and not has_met_the_time_of_year),
        ),
        *_of_freaks(history),
        *_of_drivers(forecaster),
    ]
