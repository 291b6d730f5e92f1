"""The `newsvendor` command.

It exits with 0 when all is answered, 1 when some items or rows failed, and 2 on a refusal.
"""

import argparse
from collections.abc import Sequence
from pathlib import Path

from newsvendor import __version__
from newsvendor.catalog.registry import MODELS
from newsvendor.cli import commands
from newsvendor.cli.serve import serve
from newsvendor.errors import NewsvendorError
from newsvendor.planning.registry import PLANS, PlanKind
from newsvendor_schemas.files import FileOptions, PlanOptions

_OUTPUT_HELP = "a .csv, .tsv, .xlsx, .json or .parquet file{}; default: standard output"


def _add_options(
    parser: argparse.ArgumentParser, schema: type[FileOptions], can_partition: bool
) -> None:
    about = _OUTPUT_HELP.format(", or a folder" * can_partition)
    parser.add_argument("-o", "--output", type=Path, metavar="PATH", help=about)
    parser.add_argument(
        "--format", choices=commands.KINDS, help="default: by the output's name, or csv"
    )
    if can_partition:
        parser.add_argument(
            "--scheduler", metavar="ADDRESS", help="run on this Dask scheduler's workers"
        )
    for name, field in schema.model_json_schema()["properties"].items():
        choices = field.get("anyOf", [{}])[0].get("enum")
        parser.add_argument(
            f"--{name.replace('_', '-')}", choices=choices, help=field["description"]
        )


def _add_plan(parser: argparse.ArgumentParser, kind: PlanKind) -> None:
    is_plain = kind.options is PlanOptions
    about = "a sales export" + ", or a folder of them" * is_plain
    parser.add_argument("sales", metavar="SALES", type=Path, help=about)
    about = "an item list; not needed with --margin or --service-level"
    parser.add_argument("items", metavar="ITEMS", type=Path, nargs="?", help=about)
    about = "planned promotions, prices, other drivers and closures"
    parser.add_argument("--future", metavar="FILE", type=Path, help=about)
    about = "deliveries to come: item, quantity and date"
    parser.add_argument("--open-orders", metavar="FILE", type=Path, help=about)
    _add_options(parser, kind.options, can_partition=is_plain)
    parser.set_defaults(run=commands.plan, kind=kind, scheduler=None)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="newsvendor", description="Decide a selling season.")
    parser.add_argument("--version", action="version", version=__version__)
    subcommands = parser.add_subparsers(required=True, metavar="COMMAND")

    server = subcommands.add_parser("serve", help="start the HTTP service")
    server.add_argument("--host", default="127.0.0.1", help="default: %(default)s")
    server.add_argument("--port", type=int, default=8000, help="default: %(default)s")
    server.add_argument("--workers", type=int, default=1, help="server processes; default: 1")
    server.set_defaults(run=serve)

    solve = subcommands.add_parser("solve", help="answer a request or a table, with no server")
    solve.add_argument("model", metavar="MODEL", help=", ".join(MODELS))
    about = "a JSON request or batch, a table, or a folder of tables; default: standard input"
    solve.add_argument("input", metavar="INPUT", type=Path, nargs="?", default="-", help=about)
    _add_options(solve, FileOptions, can_partition=True)
    solve.set_defaults(run=commands.solve)

    for kind in PLANS.values():
        _add_plan(subcommands.add_parser(kind.path.rpartition("/")[2], help=kind.question), kind)

    template = subcommands.add_parser("template", help="write a table to fill in")
    template.add_argument(
        "model", metavar="MODEL", choices=[name for name in MODELS if MODELS[name].has_table]
    )
    template.add_argument("-o", "--output", type=Path, metavar="PATH", help="a .csv or .xlsx file")
    template.set_defaults(run=commands.template, format=None)
    return parser


def _parse(arguments: Sequence[str] | None) -> argparse.Namespace:
    parser = _parser()
    options, rest = parser.parse_known_args(arguments)
    # argparse passes over an optional ITEMS when a flag comes between it and SALES.
    if len(rest) == 1 and getattr(options, "items", "") is None and not rest[0].startswith("--"):
        options.items = Path(rest.pop())
    if rest:
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    return options


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parse(arguments)
    try:
        return int(options.run(options))
    except NewsvendorError as error:
        commands.say(f"newsvendor: {error.message} [{error.code}]")
    except OSError as error:
        commands.say(f"newsvendor: {error}")
    except KeyboardInterrupt:
        return 130
    return 2
