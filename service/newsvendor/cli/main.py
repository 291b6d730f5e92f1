"""The `newsvendor` command."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

import orjson

from newsvendor import __version__
from newsvendor.catalog import problems, solving
from newsvendor.catalog.parsing import read_json
from newsvendor.catalog.registry import MODELS, find
from newsvendor.errors import NewsvendorError


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="newsvendor", description="Decide a selling season.")
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    serve = commands.add_parser("serve", help="start the HTTP service")
    serve.add_argument("--host", default="127.0.0.1", help="default: %(default)s")
    serve.add_argument("--port", type=int, default=8000, help="default: %(default)s")
    serve.add_argument("--workers", type=int, default=1, help="server processes; default: 1")
    serve.set_defaults(run=_serve)

    solve = commands.add_parser("solve", help="answer a request with no server")
    solve.add_argument("model", metavar="MODEL", help=", ".join(MODELS))
    solve.add_argument("file", nargs="?", default="-", help="JSON; default: standard input")
    solve.set_defaults(run=_solve)
    return parser


def _serve(options: argparse.Namespace) -> int:
    import uvicorn

    uvicorn.run(
        "newsvendor.api.app:create_app",
        factory=True,
        host=options.host,
        port=options.port,
        workers=options.workers,
    )
    return 0


def _solve(options: argparse.Namespace) -> int:
    model = find(options.model.removesuffix("/batch"))
    body = sys.stdin.buffer.read() if options.file == "-" else Path(options.file).read_bytes()
    solve = solving.solve_batch if options.model.endswith("/batch") else solving.solve_one
    result = solve(model, read_json(body))
    sys.stdout.buffer.write(orjson.dumps(result, option=orjson.OPT_INDENT_2) + b"\n")
    return 1 if result.get("failed") else 0


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    try:
        return int(options.run(options))
    except NewsvendorError as error:
        text = orjson.dumps(problems.from_error(error), option=orjson.OPT_INDENT_2).decode()
        print(text, file=sys.stderr)
    except OSError as error:
        print(f"newsvendor: {error}", file=sys.stderr)
    return 2
