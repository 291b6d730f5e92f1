"""A program written against any release keeps working.

Each file in releases/ has what `surface` gave at that commit: a line for each part that was new or
had changed, with its names.
"""

import importlib
import json
import pkgutil
from inspect import Parameter, isclass, isfunction, signature
from pathlib import Path

import pytest

import newsvendor
import newsvendor_client
import newsvendor_schemas
from newsvendor.cli.parser import make_parser
from newsvendor.settings import Settings

ROOT = Path(__file__).parents[2]
# Released programs fail on a new required input, and on a new value in a response's enum.
MAY_NOT_GROW = ("needs", "answers")


def kinds(node):
    """The types, or the values, that a field allows."""
    for option in node.get("anyOf", node.get("oneOf", ())):
        yield from kinds(option)
    yield from node.get("enum", [node["const"]] if "const" in node else [])
    if "items" in node:
        yield from kinds(node["items"])


def http_surface(document):
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            query = [one["name"] for one in operation.get("parameters", ())]
            bodies = operation.get("requestBody", {}).get("content", {})
            yield f"{method} {path}", [*query, *bodies, *operation["responses"]["200"]["content"]]
    for name, schema in document["components"]["schemas"].items():
        is_input, fields = schema.get("additionalProperties") is False, schema["properties"]
        yield name, list(fields)
        yield f"{'needs' if is_input else 'promises'} {name}", schema.get("required", [])
        for field, node in fields.items():
            if values := list(kinds(node)):
                yield f"{'takes' if is_input else 'answers'} {name}.{field}", values


def python_surface():
    for package in (newsvendor, newsvendor_client, newsvendor_schemas):
        yield package.__name__, package.__all__
    for module in pkgutil.iter_modules(newsvendor_schemas.__path__, "newsvendor_schemas."):
        parts = vars(importlib.import_module(module.name)).items()
        own = [name for name, one in parts if isclass(one)]
        if not module.name.endswith(".base"):
            yield module.name, [name for name in own if name.isidentifier() and name[0] != "_"]
    clients = newsvendor_client.Client, newsvendor_client.AsyncClient
    functions = [
        newsvendor.solve,
        newsvendor.solve_batch,
        newsvendor.solve_arrays,
        clients[0].__init__,
    ]
    functions += [one for client in clients for name, one in vars(client).items() if name[0] != "_"]
    for function in filter(isfunction, functions):
        parameters = signature(function).parameters.values()
        yield (
            function.__qualname__,
            [
                f"{place}:{one.name}" if one.kind == one.POSITIONAL_OR_KEYWORD else one.name
                for place, one in enumerate(parameters)
            ],
        )
        yield (
            f"needs {function.__qualname__}",
            [one.name for one in parameters if one.default is Parameter.empty],
        )
    yield "Orders", list(signature(newsvendor.Orders).parameters)


def surface(document):
    commands = make_parser()._subparsers._group_actions[0].choices
    flags = {
        f"newsvendor {name}": list(one._option_string_actions) for name, one in commands.items()
    }
    parts = dict(http_surface(document)) | dict(python_surface()) | flags
    return parts | {"settings": list(Settings.model_fields)}


@pytest.mark.parametrize("release", ["f04d322", "4034c36"])
def test_nothing_released_has_gone_or_become_stricter(release):
    today = surface(json.loads((ROOT / "schemas/openapi.json").read_text()))
    for line in (Path(__file__).parent / f"releases/{release}.txt").read_text().splitlines():
        part, _, names = line.partition(" = ")
        then, now = set(names.split()) - {"-"}, set(today[part])
        assert now <= then if part.startswith(MAY_NOT_GROW) else then <= now, part
