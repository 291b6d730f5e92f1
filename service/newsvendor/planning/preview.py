"""`plan/preview`: read a shop's files as a plan would, and stop there."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict

import numpy as np

from newsvendor.drivers import HOLIDAY
from newsvendor.errors import NewsvendorError, TooMuchWorkError
from newsvendor.exports import sales as sales_file
from newsvendor.exports.columns.choosing import candidates_of, tops_of
from newsvendor.exports.item_list import ItemList
from newsvendor.exports.list_reader import read_items
from newsvendor.exports.understanding import Understanding
from newsvendor.planning.parts import Workers
from newsvendor.planning.report import warnings
from newsvendor.planning.report.summary import heading, understood
from newsvendor.planning.shop.read import Files, interpret
from newsvendor.planning.shop.shop import Shop
from newsvendor.solving.entry import Json
from newsvendor.tables import reading
from newsvendor.tables.sheet import filled
from newsvendor_schemas.files import PlanOptions

# Over longer periods, a holiday falls in the same one each year and is part of the season.
_LONGEST_PERIOD_WITH_HOLIDAYS = 14
# Costs are asked for after the preview, so this stands in for them.
_FOR_READING = {"service_level": 0.5, "backtest": 0, "only_item": None, "changes": None}


def _columns(data: bytes | None, read: Understanding | None, options: PlanOptions) -> list[Json]:
    """Where no header was recognised, the fullest of the first rows is taken for it."""
    tops = read.tops if read else []
    if data is not None and not tops:
        with suppress(NewsvendorError):
            tops = tops_of(
                candidates_of(reading.read(data, options, lambda row: len(filled(row)), ""))
            )
    return list(map(asdict, tops))


def _missing(shop: Shop, items: ItemList, sales: Understanding) -> list[str]:
    listed = [row.figures for row in items.listed]
    has_holidays = shop.calendar.period_days <= _LONGEST_PERIOD_WITH_HOLIDAYS
    is_missing = {
        "margin": not listed or not all(item.cost for item in listed),
        "country": has_holidays and HOLIDAY not in sales.columns,
        "lead_time": not listed
        or any(one.lead_time is None and one.lead_time_days is None for one in listed),
        "goods": not listed or not all(item.goods for item in listed),
    }
    return [name for name, lacks in is_missing.items() if lacks]


@np.errstate(all="ignore")
def make_preview(files: Files, options: PlanOptions, workers: Workers) -> Json:
    exported, items_data = [(one.name, one.read()) for one in files.sales], files.items
    options = options.model_copy(update=_FOR_READING)
    errors: list[tuple[str, str]] = []
    doubts: list[Json] = []
    sales_read, items_read, items = Understanding(), Understanding(), ItemList()
    others: dict[str, Understanding | None] = {}
    found: Json = {"understood": None, "series": 0, "missing": [], "warnings": []}

    @contextmanager
    def noting_refusal() -> Iterator[None]:
        try:
            yield
        except TooMuchWorkError:
            # The caller may try again with a higher limit.
            raise
        except NewsvendorError as error:
            errors.extend(error.errors or [("", error.message)])
            doubts.extend(error.doubts)

    with noting_refusal():
        items = read_items(items_data, options, items_read)
    with noting_refusal():
        exports = sales_file.read(exported, options, items.listing, sales_read)
        if not errors:
            shop, known, read = interpret(workers.parts([exports]), items, files, options)
            others = read.files
            found = {
                "understood": understood(shop, read),
                "today": str(shop.timeline.today),
                "series": read.series_count,
                "missing": _missing(shop, items, sales_read),
                "warnings": warnings.of_files(shop, known.every, read),
            }
    return heading(options) | {
        "sales_columns": _columns(exported[0][1], sales_read, options),
        "item_columns": _columns(items_data, items_read, options),
        "future_columns": _columns(files.future, others.get("future"), options),
        "open_order_columns": _columns(files.open_orders, others.get("open_orders"), options),
        "errors": [{"field": field, "message": message} for field, message in errors],
        "doubts": doubts,
        **found,
    }
