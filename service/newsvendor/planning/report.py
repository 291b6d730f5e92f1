"""A plan as a file, and what was read as a few lines."""

from collections.abc import Iterator, Sequence

import orjson

from newsvendor.planning import purchase_orders
from newsvendor.planning.backtest import RULES, STOCK_RULES
from newsvendor.planning.results import FIGURES, STOCK_FIGURES
from newsvendor.solving.entry import Json
from newsvendor.solving.table import describe
from newsvendor.tables import writing
from newsvendor.tables.writing import Table

_LONGEST_HEADERS = 80


def orders_table(
    results: Sequence[Json],
    faults: Sequence[Json],
    has_backtest: bool,
    optional: tuple[bool, bool],
    leads_with_name: bool = False,
) -> Table:
    """The orders, then a row for each bad input row, so that one file tells the whole story.

    For programs that read columns by position, the name comes last unless `leads_with_name`.
    After it come the `optional` columns: those of reorders, and the supplier.
    """
    figures = [*FIGURES, *(f"backtest.{rule}" for rule in RULES if has_backtest)]
    names = ["item", "store", *figures, "warnings", "error"]
    names.insert(1 if leads_with_name else len(names), "name")
    has_reorders, has_suppliers = optional
    if has_reorders:
        more = [*STOCK_FIGURES, *(f"backtest.{rule}" for rule in STOCK_RULES if has_backtest)]
        names, figures = [*names, "arrives", *more], [*figures, *more]
    names += ["supplier"] * has_suppliers

    def cells(result: Json) -> Json:
        tested = {f"backtest.{rule}": profit for rule, profit in result.get("backtest", {}).items()}
        return result | tested | {"warnings": describe(result["warnings"])}

    errors = [{"error": "Row {row} of {file}: {message}".format(**fault)} for fault in faults]
    rows = [list(map(row.get, names)) for row in (*map(cells, results), *errors)]
    return Table(names, [name in figures for name in names], rows)


def understood_lines(plan: Json) -> Iterator[str]:
    for file, read in plan["understood"].items():
        if read is None:
            continue
        span = ""
        if "period" in read:
            span = ", {units:,.10g} units, by {period} from {first_date} to {last_date}".format(
                **read
            )
        yield f"Read {file}: {read['rows_read']:,} rows{span}"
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


def write_plan(plan: Json, kind: str) -> bytes:
    if kind == "json":
        return orjson.dumps(plan)
    covers = f"{plan['for_dates'][0]} to {plan['for_dates'][-1]}, by {plan['period']}"
    if any("arrives" in result for result in plan["results"]):
        covers += "; a reorder covers as many periods from the day that it arrives"
    notes = [
        ["covers", covers],
        *(["understood", line.strip()] for line in understood_lines(plan)),
        *(list(warning.values()) for warning in plan["warnings"]),
    ]
    results = plan["results"]
    leads_with_name = kind == "xlsx" and any(result["name"] for result in results)
    optional = any("arrives" in one for one in results), any(one.get("supplier") for one in results)
    sheets = {
        "Orders": orders_table(
            results, plan["bad_rows"], "backtest" in plan, optional, leads_with_name
        ),
        "Notes": Table(["note", "message"], [], notes),
    }
    if "backtest" in plan:
        rules = [list(rule.values()) for rule in plan["backtest"]["rules"]]
        sheets["Backtest"] = Table(["rule", "profit", "profit_given_up"], [], rules)
    if kind == "xlsx":
        sheets |= purchase_orders.sheets(plan, sheets)
    return writing.write(kind, sheets)
