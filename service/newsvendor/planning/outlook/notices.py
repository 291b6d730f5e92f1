"""What a result says of the sales behind its forecast."""

from newsvendor.forecasting import notices
from newsvendor.forecasting.forecaster import Forecaster
from newsvendor.models.shared.season import Notice
from newsvendor.numeric import Mask, any_of
from newsvendor.planning.shop.economics import Failure

_RECENT_PERIODS = 28


def notices_of(
    forecaster: Forecaster, has_returns: Mask, has_inherited: Mask, has_shut: Mask
) -> tuple[Notice, ...]:
    history = forecaster.history
    will_close = history.will_close[forecaster.offsets]
    is_holiday = history.is_holiday[history.panel.length + forecaster.offsets]
    return (
        Notice(
            "no_recent_sales",
            "Its store has sold nothing for too long to be a holiday, so it counts as shut.",
            has_shut & will_close.all(axis=0),
        ),
        Notice(
            "closed_on_for_dates",
            "It is closed on these days, or never sells on them.",
            will_close.all(axis=0) & ~has_shut,
        ),
        Notice(
            "closed_on_for_dates",
            "It is taken to be closed on a holiday among these days.",
            any_of(will_close & is_holiday) & ~has_shut,
        ),
        Notice(
            "returns_ignored", "A period with more returns than sales counts as 0.", has_returns
        ),
        Notice(
            "zeros_ignored",
            "Some recent periods with no sales look like gaps in supply, and were left out.",
            any_of(history.breaks[-_RECENT_PERIODS:]) & (forecaster.on_sale(history.known) > 1 / 2),
        ),
        Notice(
            "new_item",
            "Before its own first sale, it has the history of the item that it is like.",
            has_inherited,
        ),
        *notices.of_forecast(forecaster),
    )


def why_uninformed(largest_sale: float) -> Failure:
    message = (
        f"Every period is sold out, at up to {largest_sale:.10g} units, so nothing shows how high "
        "demand goes. Stock more than that for a few periods, or check the column that says so."
    )
    if not largest_sale:
        message = "Every period is sold out, closed, incomplete or unreadable."
    return Failure("no_usable_period", message)
