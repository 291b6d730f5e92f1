"""A plan in four steps: read, forecast, decide, report."""

import numpy as np

from newsvendor.planning.backtest.replay import backtest
from newsvendor.planning.clearance.decide import check_stock_is_given, decide_clearance
from newsvendor.planning.orders.decide import decide
from newsvendor.planning.outlook.forecast import Wanted, forecast
from newsvendor.planning.parts import IN_THIS_PROCESS, Workers
from newsvendor.planning.prices.decide import decide_prices
from newsvendor.planning.ranges.decide import decide_ranges
from newsvendor.planning.report.clearance import report_clearance
from newsvendor.planning.report.prices import report_prices
from newsvendor.planning.report.ranges import report_ranges
from newsvendor.planning.report.response import Report, Sink
from newsvendor.planning.shop.read import Files, read
from newsvendor.planning.shop.work import seconds_of
from newsvendor.solving.entry import Json
from newsvendor.solving.solver import check_work
from newsvendor_schemas.files import PlanOptions
from newsvendor_schemas.plan_clearance import ClearanceOptions
from newsvendor_schemas.prices import PricesOptions
from newsvendor_schemas.ranges import RangeOptions


@np.errstate(all="ignore")
def make_plan(
    files: Files, options: PlanOptions, workers: Workers = IN_THIS_PROCESS, sink: Sink | None = None
) -> Json:
    """With a `sink`, each part's orders go there and not into the response."""
    shop, items, reading = read(files, options, workers)
    check_work(seconds_of(shop, items, options), workers.work_limit)
    forecasts = forecast(shop, items, Wanted.for_orders(options, items))
    orders = decide(forecasts, shop.timeline, options, items.every)
    replayed, tested = backtest(shop, items, options)
    return Report(shop, items.every, reading, options, tested).of_orders(orders, replayed, sink)


@np.errstate(all="ignore")
def make_prices(files: Files, options: PricesOptions, workers: Workers = IN_THIS_PROCESS) -> Json:
    shop, items, reading = read(files, options, workers)
    priced = decide_prices(shop, items, options)
    return report_prices(Report(shop, items.every, reading, options), priced, options)


@np.errstate(all="ignore")
def make_range(files: Files, options: RangeOptions, workers: Workers = IN_THIS_PROCESS) -> Json:
    shop, items, reading = read(files, options, workers)
    ranges = decide_ranges(shop, items, options)
    return report_ranges(Report(shop, items.every, reading, options), ranges, options)


@np.errstate(all="ignore")
def make_clearance(
    files: Files, options: ClearanceOptions, workers: Workers = IN_THIS_PROCESS
) -> Json:
    shop, items, reading = read(files, options, workers)
    check_stock_is_given(reading)
    cleared = decide_clearance(shop, items, options)
    return report_clearance(Report(shop, items.every, reading, options), cleared, options)
