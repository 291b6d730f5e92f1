"""What a careful analyst would point out about a history and its forecast."""

from dataclasses import replace

import numpy as np

from newsvendor.forecasting.forecaster import Forecaster
from newsvendor.forecasting.history import SHORT_HISTORY, History
from newsvendor.models.shared.season import Notice
from newsvendor.numeric import Array, Mask, any_of, count_of

_MOST_FREAKS_NAMED = 3
_FAR_AHEAD_DAYS = 56
# A silent item counts as ended, or is worth a word, under these chances of still being on sale.
_ENDED, _IN_DOUBT = 0.1, 0.8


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
    for name, values in panel.drivers.items():
        if name not in forecaster.patterns.effects.names:
            planned, past = values[panel.length + forecaster.offsets], values[: panel.length]
            usual = np.nan_to_num(np.fmax.reduce(past, axis=0))
            message = f"{name} never varied in the history, so its planned value has no effect."
            found.append(Notice("driver_not_seen", message, any_of(np.abs(planned - usual) > 0)))
    return found


def _with_chances(code: str, message: str, applies: Mask, chances: Array) -> list[Notice]:
    percents = np.round(100 * chances)
    return [
        Notice(code, message.format(f"{percent:.0f}%"), applies & (percents == percent))
        for percent in np.unique(percents[applies])
    ]


def of_forecast(forecaster: Forecaster) -> list[Notice]:
    history, offsets = forecaster.history, forecaster.offsets
    panel, calendar = history.panel, history.panel.calendar
    on_sale = forecaster.on_sale(panel.length)
    is_off, even_so = forecaster.patterns.fates.out_of_season(panel.length, panel.length + offsets)
    is_silent = history.silence.length[-1] > 0
    has_ended, is_in_doubt = (is_silent & (on_sale < limit) for limit in (_ENDED, _IN_DOUBT))
    is_far = offsets[-1] * calendar.period_days >= _FAR_AHEAD_DAYS
    has_met_the_time_of_year = panel.length + offsets[0] >= calendar.year - 1
    short, *others = of_counts(panel.sales, history.is_open, panel.sold_out)
    # A style is always young, and leans on the lives of the others.
    has_a_life = panel.is_of_styles & forecaster.patterns.lives.is_marked
    can_lean = has_a_life & (count_of(history.is_open) > calendar.cycle)
    return [
        replace(short, applies=short.applies & ~can_lean),
        *others,
        *_with_chances(
            "no_recent_sales",
            "It has not sold for a while, and the chance that it is still on sale is taken as {}.",
            is_in_doubt & (has_ended | ~history.is_between_seasons),
            on_sale,
        ),
        Notice(
            "no_recent_sales",
            "It has not sold for a while, but none is on hand, so it counts as out of stock.",
            history.is_unstocked & ~is_in_doubt,
        ),
        *_with_chances(
            "out_of_season",
            "It has not sold at this time of year before. The chance that it will is taken as {}.",
            any_of(is_off) & ~has_ended,
            even_so,
        ),
        *_with_chances(
            "season_expected",
            "It is out of season now. The chance that it sells again as it did is taken as {}.",
            history.is_between_seasons & ~is_off.all(axis=0) & ~has_ended,
            on_sale,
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
