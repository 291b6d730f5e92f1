"""A plan as a file, and what was read as a few lines."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import orjson

from newsvendor.planning.backtest.reorders import STOCK_RULES, TUNED_RULE
from newsvendor.planning.backtest.seasons import RULES
from newsvendor.planning.report import (
    markdown_tables,
    order_workbooks,
    plain_tables,
    supplier_sheets,
)
from newsvendor.planning.report.results import (
    CHANGE_FIGURES,
    COVER_FIGURES,
    FIGURES,
    STOCK_FIGURES,
    has_stock_figures,
)
from newsvendor.planning.shop.items import Item
from newsvendor.solving.entry import Json
from newsvendor.solving.table import describe
from newsvendor.tables import writing
from newsvendor.tables.writing import Table
from newsvendor_schemas.files import PlanOptions, Reasons

_LONGEST_HEADERS = 80
_AS_USUAL = PlanOptions()
# The columns of prices and of ranges, and whether each holds numbers.
_DECIDED = {
    "current_price": True,
    "price": True,
    "prices": False,
    "gain": True,
    "gain_low": True,
    "profit_at_current_price": True,
    "elasticity": True,
    "elasticity_standard_error": True,
    "category": False,
    "listed": False,
    "own_demand": True,
}


@dataclass(frozen=True)
class Layout:
    """Which columns a table of orders has.

    For programs that read columns by position, the name follows `error` unless `leads_with_name`,
    and newer columns follow that. Prices and ranges lead with what is `decided`.
    """

    has_backtest: bool
    has_reorders: bool
    has_suppliers: bool
    leads_with_name: bool = False
    decided: tuple[str, ...] = ()
    has_changes: bool = False
    has_deliveries: bool = False
    has_cover: bool = False

    @classmethod
    def of(cls, plan: Json, kind: str) -> "Layout":
        results = plan["results"]
        decided = [name for name in _DECIDED if any(name in one for one in results)]
        return cls(
            has_backtest="backtest" in plan,
            has_reorders=any("arrives" in one for one in results),
            has_suppliers=any(one.get("supplier") for one in results),
            leads_with_name=kind == "xlsx" and any(one["name"] for one in results),
            decided=tuple(name for name in decided if name != "category" or "listed" in decided),
            has_changes=any("suggested_quantity" in one for one in results),
            has_deliveries=any("deliveries" in one for one in results),
            has_cover=any("reasons" in one for one in results),
        )

    @classmethod
    def of_items(cls, items: Sequence[Item], options: PlanOptions) -> "Layout":
        """For tables that are written before all results are known."""
        return cls(
            has_backtest=options.backtest > 0,
            has_reorders=any(map(has_stock_figures, items)),
            has_suppliers=any(one.economics.figures.supplier for one in items),
            has_changes=bool(options.changes),
            has_deliveries=any(one.supply.goods == "fresh" for one in items),
            has_cover=any(one.supply.goods == "lasting" for one in items),
        )


def _errors(faults: Sequence[Json]) -> list[Json]:
    told = map("Row {row} of {file}: {message}".format_map, faults)
    return [{"error": error, "error_code": "bad_row"} for error in told]


def orders_table(results: Sequence[Json], faults: Sequence[Json], layout: Layout) -> Table:
    """The orders, then a row for each bad input row, so that one file tells the whole story."""
    has_backtest = layout.has_backtest
    figures = [*FIGURES, *(f"backtest.{rule}" for rule in RULES if has_backtest)]
    names = ["item", "store", *layout.decided, *figures, "warnings", "error"]
    figures += [name for name in layout.decided if _DECIDED[name]]
    names.insert(1 if layout.leads_with_name else len(names), "name")
    if layout.has_reorders:
        more = [*STOCK_FIGURES, *(f"backtest.{rule}" for rule in STOCK_RULES if has_backtest)]
        names, figures = [*names, "arrives", *more], [*figures, *more]
    names += ["supplier"] * layout.has_suppliers
    if layout.has_changes:
        names, figures = [*names, *CHANGE_FIGURES], [*figures, *CHANGE_FIGURES]
    names += ["goods", *["deliveries"] * layout.has_deliveries, "order_gain"]
    figures.append("order_gain")
    if layout.has_cover:
        lines = [f"reasons.{name}" for name in Reasons.model_fields]
        more = ["on_hand", "on_order", "recent_sales", "unit_cost", *COVER_FIGURES]
        names, figures = [*names, *more, "runs_out", "last_sold", *lines], [*figures, *more, *lines]
        tuned = [f"backtest.{TUNED_RULE}"] * has_backtest
        names, figures = [*names, *tuned], [*figures, *tuned]
    names.append("error_code")

    def cells(result: Json) -> Json:
        tested = {f"backtest.{rule}": profit for rule, profit in result.get("backtest", {}).items()}
        ladder = "; ".join(f"{price:.10g}" for price in result.get("prices") or ()) or None
        days = "; ".join(map("{date}: {quantity:.10g}".format_map, result.get("deliveries", ())))
        texts = {"warnings": describe(result["warnings"]), "prices": ladder}
        why = {f"reasons.{name}": units for name, units in result.get("reasons", {}).items()}
        return result | tested | why | texts | {"deliveries": days or None}

    rows = [list(map(row.get, names)) for row in (*map(cells, results), *_errors(faults))]
    return Table(names, [name in figures for name in names], rows)


def _deliveries_table(results: Sequence[Json]) -> Table:
    """Fresh goods, with a column for each date."""
    fresh = [one for one in results if "deliveries" in one]
    by_date = [{own["date"]: own["quantity"] for own in one["deliveries"]} for one in fresh]
    labels, dates = ["item", "name", "store"], sorted(set().union(*by_date))
    rows = [
        [*map(one.get, labels), *map(own.get, dates)]
        for one, own in zip(fresh, by_date, strict=True)
    ]
    return Table([*labels, *dates], [], rows)


def understood_lines(plan: Json) -> Iterator[str]:
    for file, read in plan["understood"].items():
        if read is None or file == "doubts":
            continue
        span = ""
        if "period" in read:
            span = ", {units:,.10g} units, by {period} from {first_date} to {last_date}".format(
                **read
            )
        system = f" ({read['system']})" * bool(read["system"])
        yield f"Read {file}{system}: {read['rows_read']:,} rows{span}"
        pairs = (
            f"{name} = {header[:_LONGEST_HEADERS]}" for name, header in read["columns"].items()
        )
        yield f"  Columns: {'; '.join(pairs)}"
        causes = [
            f"{count:,} {cause.replace('_', ' ')}" for cause, count in read["rows_left_out"].items()
        ]
        if causes:
            yield f"  Rows left out: {', '.join(causes)}"
        if read["assumptions"]:
            yield f"  {' '.join(read['assumptions'])}"


def decision_lines(plan: Json) -> Iterator[str]:
    """What new prices, ranges or markdowns come to."""
    if "styles_marked_down" in plan:
        yield (
            f"Mark down {plan['styles_marked_down']:,} styles now. With the later markdowns that "
            f"gains about {plan['gain']:,.2f}, and leaves {plan['expected_leftover']:,.0f} units"
        )
    if "gain_low" in plan:
        changed = sum(bool(one.get("gain")) for one in plan["results"])
        yield (
            f"{changed:,} new prices gain {plan['gain']:,.2f}, "
            f"or {plan['gain_low']:,.2f} if the elasticities are unluckily off"
        )
    if "categories" in plan:
        listed, products, gain = (
            sum(one[name] for one in plan["categories"]) for name in ("listed", "products", "gain")
        )
        yield f"Listing {listed:,} of {products:,} gains {gain:,.2f} over listing everything"


def _notes_table(plan: Json, has_reorders: bool) -> Table:
    covers = f"{plan['for_dates'][0]} to {plan['for_dates'][-1]}, by {plan['period']}"
    if has_reorders:
        covers += "; a reorder covers as many periods from the day that it arrives"
    notes = [
        ["covers", covers],
        *(["understood", line.strip()] for line in understood_lines(plan)),
        *(["decided", line] for line in decision_lines(plan)),
        *(list(warning.values()) for warning in plan["warnings"]),
    ]
    return Table(["note", "message"], [], notes)


def write_clearance(plan: Json, kind: str, _options: PlanOptions = _AS_USUAL) -> bytes:
    if kind == "json":
        return orjson.dumps(plan)
    sheets = {"Items": markdown_tables.of_items(plan["results"], _errors(plan["bad_rows"]))}
    if kind == "xlsx":
        styles = markdown_tables.of_styles(plan["results"])
        sheets = {"Styles": styles, **sheets, "Notes": _notes_table(plan, has_reorders=False)}
    return writing.write(kind, sheets)


def write_plan(plan: Json, kind: str, options: PlanOptions = _AS_USUAL) -> bytes:
    if kind == "json":
        return orjson.dumps(plan)
    if kind == "zip":
        return order_workbooks.archive(plan)
    if kind == "xlsx" and options.purchase_order:
        return order_workbooks.alone(plan, options.purchase_order)
    layout = Layout.of(plan, kind)
    if options.for_people and not layout.decided:
        sheets = plain_tables.sheets(plan, _errors(plan["bad_rows"]))
    else:
        sheets = {"Orders": orders_table(plan["results"], plan["bad_rows"], layout)}
    sheets["Notes"] = _notes_table(plan, layout.has_reorders)
    if layout.has_deliveries:
        sheets["Deliveries"] = _deliveries_table(plan["results"])
    if plan.get("categories"):
        ranges = [one | {"warnings": describe(one["warnings"])} for one in plan["categories"]]
        sheets["Categories"] = Table(list(ranges[0]), [], [list(one.values()) for one in ranges])
    if "backtest" in plan:
        rules = [list(rule.values()) for rule in plan["backtest"]["rules"]]
        sheets["Backtest"] = Table(
            ["rule", "profit", "profit_given_up", "plan_profit", "items"], [], rules
        )
    if kind == "xlsx" and not layout.decided:
        sheets |= supplier_sheets.sheets(plan, sheets)
    return writing.write(kind, sheets)
