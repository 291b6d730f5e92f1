"""What a plan says of its files as a whole."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from newsvendor.calendar import DAY
from newsvendor.drivers import PRICE
from newsvendor.exports.doubts import counted
from newsvendor.planning.report.summary import Tally
from newsvendor.planning.shop.items import Item
from newsvendor.planning.shop.read import Reading
from newsvendor.planning.shop.shop import Shop
from newsvendor.solving import outputs
from newsvendor.solving.entry import Json
from newsvendor.solving.forecasts import calendar_warnings
from newsvendor.tables.sheet import list_headers
from newsvendor_schemas.files import Goods

_ROUNDING = 1e-9


def of_files(shop: Shop, items: Sequence[Item], reading: Reading) -> list[Json]:
    files = {name: read for name, read in reading.files.items() if read}
    unused = list_headers(dict.fromkeys(name for read in files.values() for name in read.unused))
    doubts = [
        outputs.warning(code, f"{file}: {message}")
        for file, read in files.items()
        for code, message in (
            *((one.warning_code, one.message) for one in read.doubts),
            *read.warnings,
        )
    ]
    faults, plans, orders = reading.bad_rows, reading.unmatched_plans, reading.unmatched_orders
    current = {one.series.style_key for one in items if not one.series.is_past}
    unlisted = (one for one in items if one.series.style_key not in current)
    latest_first = sorted(
        unlisted, key=lambda one: (str(one.last_sold or ""), one.series.item), reverse=True
    )
    past = dict.fromkeys(one.series.described.style or one.series.shown for one in latest_first)
    others = {
        "past_styles": (
            bool(past),
            f"The item list lacks {counted(len(past), 'style')} of the export, which only served "
            f"to learn from. The latest to sell come first: {list_headers(past)}.",
        ),
        "bad_rows": (bool(faults), f"{len(faults):,} rows could not be used; each is listed."),
        "columns_ignored": (bool(unused), f"Not used: {unused}."),
        "future_unmatched": (
            bool(plans),
            f"future names unknown items, stores or suppliers: {list_headers(plans)}.",
        ),
        "open_orders_unmatched": (
            bool(orders),
            f"open_orders names unknown items or stores: {list_headers(orders)}.",
        ),
        "sent_orders_merged": (
            bool(reading.merged_orders),
            "For these items, an order that you sent was taken for one of open_orders, and counts "
            f"once: {list_headers(reading.merged_orders)}.",
        ),
        "planned_price_ignored": (
            PRICE in shop.drivers.future.values
            and any(one.lender and one.supply.window.by_style for one in items),
            "Planned prices have no effect on styles that have not sold yet.",
        ),
        "future_elsewhere": (
            _is_future_elsewhere(shop, items),
            "No date of future lies in the periods that the orders cover.",
        ),
    }
    return doubts + outputs.warnings_if(others) + _of_calendar(shop, reading)


def _is_future_elsewhere(shop: Shop, items: Sequence[Item]) -> bool:
    windows = {shop.timeline.usual, *(item.supply.window for item in items)}
    reached = np.concatenate([window.with_lead_in for window in windows])
    planned = shop.calendar.period(shop.drivers.future.date) - shop.calendar.length
    return len(planned) > 0 and not np.isin(planned, reached).any()


def _of_calendar(shop: Shop, reading: Reading) -> list[Json]:
    calendar, stores, dates = shop.calendar, shop.stores, reading.totals.date
    idle = int(np.delete(~stores.is_open, stores.incomplete, axis=0).sum())
    return calendar_warnings(calendar, stores.incomplete) + outputs.warnings_if(
        {
            "dates_joined": (
                len(calendar.off_days) > 0,
                f"The export is by {calendar.name}, so these dates joined a period: "
                f"{list_headers(calendar.off_days)}.",
            ),
            "closed_periods_ignored": (
                idle > 0,
                f"{idle:,} store periods with no sales look closed and were left out.",
            ),
            "old_history_ignored": (
                bool(calendar.is_too_old(dates).any()),
                f"Sales before {calendar.first} are too old to count.",
            ),
            "todays_sales_ignored": (
                bool(calendar.is_too_new(dates).any()),
                f"The {calendar.name} of {calendar.coming(0)} is not over by today, so its sales "
                "were left out. The stock must be that from before today's sales.",
            ),
        }
    )


def of_goods(shop: Shop, items: Sequence[Item]) -> list[Json]:
    assumed = Counter(one.supply.goods for one in items if one.supply.is_assumed and not one.error)
    last_day = shop.timeline.later(shop.timeline.start, shop.timeline.periods) - DAY
    sentences: dict[Goods, str] = {
        "seasonal": f"bought once, with leftovers after {last_day} worth only their salvage, "
        "which is nothing unless it is given",
        "lasting": "goods that keep and are reordered, since a delivery takes time",
    }
    taken = [
        f"{counted(assumed[goods], 'order')} as {sentence}"
        for goods, sentence in sentences.items()
        if goods in assumed
    ]
    message = (
        f"Nothing says what kind of goods these are. It took {'; and '.join(taken)}. "
        "Set goods to lasting, fresh or seasonal."
    )
    return outputs.warnings_if({"goods_assumed": (bool(taken), message)})


def of_budget(budget: float | None, tally: Tally) -> list[Json]:
    over = 0 if budget is None else tally.spent - budget
    message = f"With your changes, the orders cost {over:,.2f} more than the budget."
    return outputs.warnings_if({"over_budget": (over > _ROUNDING * tally.spent, message)})


def of_backtest(items: Sequence[Item], reading: Reading, orders: int) -> list[Json]:
    return outputs.warnings_if(
        {
            "backtest_understates": (
                bool(reading.totals.sold_out.any()),
                "The backtest takes sales as demand, so it undervalues stocking more on sold-out "
                "days.",
            ),
            "backtest_too_short": (
                not orders,
                "No order could be replayed. That takes a longer history, a price and a cost.",
            ),
            "backtest_rounded": (
                any(item.supply.schedule.by_day for item in items),
                "Past sales are known only by period, so the backtest rounds lead times up to "
                "whole periods, and shelf lives down.",
            ),
        }
    )
