"""`newsvendor plan`, `prices`, `range` and `clearance`."""

from argparse import Namespace
from collections import Counter
from datetime import date
from pathlib import Path
from textwrap import shorten

from newsvendor.cli.files import (
    emit,
    is_folder,
    is_partitioned,
    kind_of,
    options_of,
    output_folder,
    read,
    working,
)
from newsvendor.cli.terminal import progress, say
from newsvendor.errors import InvalidRequestError, naming
from newsvendor.exports.order_sheet import read_changes
from newsvendor.partitioned import plans
from newsvendor.partitioned.files import parts_of
from newsvendor.partitioned.runners import runner
from newsvendor.planning.parts import Workers
from newsvendor.planning.registry import PLANS
from newsvendor.planning.report.files import decision_lines, understood_lines
from newsvendor.planning.shop.read import Files
from newsvendor.settings import usable_cores
from newsvendor.solving.entry import Json
from newsvendor_schemas.files import FileOptions

_MOST_ERRORS_SHOWN, _LONGEST_NOTE = 3, 300
# A weekend's gap is usual.
_MOST_DAYS_BEHIND = 2
# A larger file may be over the limits of one table, and is read in stretches.
_BYTES_AS_ONE = 80 * 2**20


def plan(given: Namespace) -> int:
    is_a_file = given.changes and not given.changes.lstrip().startswith(("[", "{"))
    changes = Path(given.changes) if is_a_file else None
    sources = filter(None, (given.sales, given.items, given.future, given.open_orders, changes))
    kind = kind_of(given, *sources, more=["zip"] * PLANS[given.path].has_purchase_orders)
    if changes:
        with naming("--changes"):
            how = FileOptions(decimal=given.decimal, encoding=given.encoding)
            given.changes = read_changes(read(changes), how)
    options = options_of(PLANS[given.path].options, given)
    others = [path and read(path) for path in (given.items, given.future, given.open_orders)]
    in_parts, is_plain = is_partitioned(given, given.sales), given.path == "plan"
    in_parts |= is_plain and given.sales.is_file() and given.sales.stat().st_size > _BYTES_AS_ONE
    if in_parts and not is_plain:
        raise InvalidRequestError(
            "This command reads one export and writes one file, not a folder."
        )
    with working():
        if in_parts:
            with output_folder(given, kind) as folder, runner(given.scheduler) as submit:
                parts = parts_of(given.sales)
                found = plans.make_plan(parts, others, options, folder, submit, progress)
        else:
            files = Files.of(read(given.sales), *others)
            found = PLANS[given.path].make(
                files, options, Workers(progress=progress, cores=usable_cores())
            )
    if not is_folder(given.output):
        emit(given.output, [PLANS[given.path].write(found, kind, options)])
    _summarise(found)
    if options.today is None:
        _point_out_an_old_export(found, date.today())
    return int(bool(found["failed"] or found["bad_rows"]))


def _point_out_an_old_export(found: Json, clock: date) -> None:
    behind = (clock - date.fromisoformat(found["today"])).days
    if behind > _MOST_DAYS_BEHIND:
        say(
            f"Note: The export is old, so this is as if decided on {found['today']}, "
            f"{behind:,} days ago. Download a new one, or add --today {clock}."
        )


def _first_day(result: Json) -> str | None:
    return result["deliveries"][0]["date"] if "deliveries" in result else result.get("arrives")


def _say_orders(found: Json) -> None:
    covers = " to ".join(dict.fromkeys([found["for_dates"][0], found["for_dates"][-1]]))
    gain = f"; they earn about {found['order_gain']:,.2f}" * bool(found["order_gain"])
    first_days = {_first_day(one) for one in found["results"]} - {None, found["for_dates"][0]}
    is_reorder = any(one.get("goods") == "lasting" for one in found["results"])
    when = f"to place on {found['today']}" if first_days or is_reorder else f"for {covers}"
    say(f"{found['solved']:,} orders {when}, {found['failed']:,} failed{gain}")
    if found["excess_value"] >= 1:
        say(f"Stock that cost {found['excess_value']:,.2f} is not expected to sell in time")


def _summarise(found: Json) -> None:
    for line in understood_lines(found):
        say(line)
    if "order_gain" in found:
        _say_orders(found)
    errors = Counter(result["error"] for result in found["results"] if result["error"])
    for error, count in errors.most_common(_MOST_ERRORS_SHOWN):
        say(f"  {count:,} failed: {error}")
    for line in decision_lines(found):
        say(line)
    if backtest := found.get("backtest"):
        for kind in backtest["by_goods"]:
            say(
                f"Profit of {kind['orders']:,} past orders of {kind['items']:,} {kind['goods']} "
                f"items, from {kind['first_date']} to {kind['last_date']}:"
            )
            for rule in kind["rules"]:
                say(f"  {rule['name']:<20}{rule['profit']:>16,.2f}")
    for warning in found["warnings"]:
        say(f"Note: {shorten(warning['message'], _LONGEST_NOTE, placeholder=' …')}")
