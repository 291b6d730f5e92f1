"""A field's description is the docstring below it.

Pydantic can read those itself, but searches the call stack for each class. That took half a second
of every start.
"""

import ast
import inspect
import sys
from functools import cache
from itertools import pairwise

from pydantic import BaseModel


@cache
def _docstrings(module: str) -> dict[tuple[str, str], str]:
    """By class and field."""
    try:
        body = ast.parse(inspect.getsource(sys.modules[module])).body
    except (KeyError, OSError, TypeError):
        return {}
    found = {}
    for owner in (node for node in body if isinstance(node, ast.ClassDef)):
        for pair in pairwise(owner.body):
            match pair:
                case ast.AnnAssign(ast.Name(name)), ast.Expr(ast.Constant(str(text))):
                    found[owner.name, name] = text
    return found


def describe_fields(schema: type[BaseModel]) -> None:
    for owner in reversed(schema.__mro__):
        if issubclass(owner, BaseModel) and owner is not BaseModel:
            for name, field in schema.model_fields.items():
                field.description = _docstrings(owner.__module__).get(
                    (owner.__name__, name), field.description
                )
