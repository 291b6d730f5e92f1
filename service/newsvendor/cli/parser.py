"""The command's arguments. This loads no numerical library, so that help comes at once."""

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import get_args

import newsvendor_schemas
from newsvendor.version import __version__
from newsvendor_schemas import (
    ClearanceOptions,
    FileOptions,
    PlanOptions,
    PricesOptions,
    RangeOptions,
)
from newsvendor_schemas.base import Request

KINDS = ("csv", "tsv", "xlsx", "json", "parquet")
_PLANS: dict[str, tuple[type[PlanOptions], str]] = {
    "plan": (PlanOptions, "order for a whole range, from sales and an item list"),
    "plan/prices": (PricesOptions, "the same, with a price or markdowns for each item"),
    "plan/range": (RangeOptions, "the same, with which items to keep"),
    "plan/clearance": (ClearanceOptions, "which styles to mark down now, and to what"),
}
_OUTPUT_HELP = "a .csv, .tsv, .xlsx, .json or .parquet file{}; default: standard output"


def _add_options(
    parser: argparse.ArgumentParser, schema: type[FileOptions], can_partition: bool
) -> None:
    about = _OUTPUT_HELP.format(", or a folder" * can_partition)
    parser.add_argument("-o", "--output", type=Path, metavar="PATH", help=about)
    parser.add_argument("--format", choices=KINDS, help="default: by the output's name, or csv")
    if can_partition:
        parser.add_argument(
            "--scheduler", metavar="ADDRESS", help="run on this Dask scheduler's workers"
        )
    for name, field in schema.model_fields.items():
        flag = f"--{name.replace('_', '-')}"
        if field.annotation is bool:
            parser.add_argument(flag, action="store_true", help=field.description)
            continue
        # The values of an optional Literal.
        values = [value for part in get_args(field.annotation)[:1] for value in get_args(part)]
        is_choice = name in (*FileOptions.model_fields, "goods") and all(
            type(one) is str for one in values
        )
        choices = values if is_choice and values else None
        parser.add_argument(flag, choices=choices, help=field.description)


def _models() -> list[str]:
    exported = (getattr(newsvendor_schemas, name) for name in newsvendor_schemas.__all__)
    return sorted(one.path for one in exported if issubclass(one, Request))


def _add_plan(parser: argparse.ArgumentParser, schema: type[PlanOptions]) -> None:
    is_plain = schema is PlanOptions
    about = "a sales export" + ", or a folder of them" * is_plain
    parser.add_argument("sales", metavar="SALES", type=Path, help=about)
    about = "an item list; not needed with --margin or --service-level"
    if schema is ClearanceOptions:
        about = "an item list with the regular prices and the stock"
    parser.add_argument("items", metavar="ITEMS", type=Path, nargs="?", help=about)
    about = "planned promotions, prices, other drivers and closures"
    parser.add_argument("--future", metavar="FILE", type=Path, help=about)
    about = "deliveries to come: item, quantity and date"
    parser.add_argument("--open-orders", metavar="FILE", type=Path, help=about)
    _add_options(parser, schema, can_partition=is_plain)
    if is_plain:
        parser.epilog = (
            "An output whose name ends in .zip holds the purchase orders. --changes also takes the "
            "file of an edited table of orders, or of a purchase order."
        )


def make_parser() -> argparse.ArgumentParser:
    """`run` names the module of this package, and the function in it, for each command."""
    parser = argparse.ArgumentParser(prog="newsvendor", description="Decide a selling season.")
    parser.add_argument("--version", action="version", version=__version__)
    subcommands = parser.add_subparsers(required=True, metavar="COMMAND")

    server = subcommands.add_parser("serve", help="start the HTTP service")
    server.add_argument("--host", default="127.0.0.1", help="default: %(default)s")
    server.add_argument("--port", type=int, default=8000, help="default: %(default)s")
    server.add_argument("--workers", type=int, default=1, help="server processes; default: 1")
    server.set_defaults(run=("serve", "serve"))

    solve = subcommands.add_parser("solve", help="answer a request or a table, with no server")
    solve.add_argument("model", metavar="MODEL", help=", ".join(_models()))
    about = "a JSON request or batch, a table, or a folder of tables; default: standard input"
    solve.add_argument("input", metavar="INPUT", type=Path, nargs="?", default="-", help=about)
    _add_options(solve, FileOptions, can_partition=True)
    solve.set_defaults(run=("solve", "solve"))

    for path, (schema, about) in _PLANS.items():
        plan = subcommands.add_parser(path.rpartition("/")[2], help=about)
        _add_plan(plan, schema)
        plan.set_defaults(run=("plan", "plan"), path=path, scheduler=None)

    template = subcommands.add_parser("template", help="write a table to fill in")
    template.add_argument("model", metavar="MODEL", help="a model that reads tables")
    template.add_argument("-o", "--output", type=Path, metavar="PATH", help="a .csv or .xlsx file")
    template.set_defaults(run=("solve", "template"), format=None)
    return parser


def parse(arguments: Sequence[str] | None) -> argparse.Namespace:
    parser = make_parser()
    options, rest = parser.parse_known_args(arguments)
    # argparse passes over an optional ITEMS when a flag comes between it and SALES.
    if len(rest) == 1 and getattr(options, "items", "") is None and not rest[0].startswith("--"):
        options.items = Path(rest.pop())
    if rest:
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    return options
