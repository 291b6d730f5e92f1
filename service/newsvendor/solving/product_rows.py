"""Tables with one product in each row, where the rows of a category make one request."""

import re
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any

import numpy as np
from pydantic import BaseModel, create_model

from newsvendor.errors import InvalidRequestError, NewsvendorError
from newsvendor.solving import outputs, solver
from newsvendor.solving.columns import Field, Records, fields
from newsvendor.solving.entry import Json, Model
from newsvendor.solving.inputs import grouped
from newsvendor.solving.parsing import schemas_in

CATEGORY = "category"
_DECISION = ("listed", "quantity")
# What a row repeats of its category's answer, where the model gives it.
_OF_THE_WHOLE = ("expected_profit", "standard_error", "gap", "optimality", "budget", "capacity")


def _part(schema: type[BaseModel], name: str) -> type[BaseModel]:
    return next(schemas_in(schema.model_fields[name].annotation))


@cache
def _shared(request: type[BaseModel], rows: str) -> list[str]:
    """The fields of the request that no product has. They may stand on any row of a category."""
    own = {*_part(request, rows).model_fields, rows, "include"}
    return [name for name in request.model_fields if name not in own]


@cache
def row_schema(request: type[BaseModel], rows: str) -> type[BaseModel]:
    given = {
        **_part(request, rows).model_fields,
        **{name: request.model_fields[name] for name in _shared(request, rows)},
    }
    described: Any = {name: (field.annotation, field) for name, field in given.items()}
    return create_model("Row", **{CATEGORY: (str | None, None)} | described)


@cache
def result_fields(response: type[BaseModel]) -> tuple[Field, ...]:
    product = [
        one for one in fields(_part(_part(response, "decision"), "products")) if one.name != "id"
    ]
    own = [
        Field(("decision", one.name), one.kind) if one.name in _DECISION else one for one in product
    ]
    whole = [one for one in fields(response) if one.path[0] in _OF_THE_WHOLE]
    return (*own, *(Field((CATEGORY, ".".join(one.path)), one.kind) for one in whole))


def example_rows(model: Model, rows: str) -> list[Json]:
    shared = {name: value for name, value in model.example.items() if name not in ("id", rows)}
    return [
        {CATEGORY: model.example.get("id")} | product | shared for product in model.example[rows]
    ]


def _request(shared: list[str], rows: str, given: Sequence[Json | NewsvendorError]) -> Json:
    request: Json = {rows: []}
    for place, row in enumerate(given):
        if isinstance(row, NewsvendorError):
            raise InvalidRequestError(f"{rows}.{place}.{row.message}")
        for name in shared:
            if name in row and request.setdefault(name, row[name]) != row[name]:
                message = "It is one for the whole category, but an earlier row gives another."
                raise InvalidRequestError.at(f"{rows}.{place}.{name}", message)
        request[rows].append({name: row[name] for name in row if name not in (CATEGORY, *shared)})
    return request


def _for_each_product(answer: Json, is_stray: bool) -> list[Json]:
    message = "The rows with no category are solved as one of their own. Name it on every row."
    whole, warnings = dict(answer), outputs.warnings_if({"no_category": (is_stray, message)})
    for name in ("budget", "capacity"):
        whole |= {f"{name}.{part}": value for part, value in answer.get(name, {}).items()}
    shared = {CATEGORY: whole, "warnings": answer["warnings"] + warnings}
    return [product | shared | {"decision": product} for product in answer["decision"]["products"]]


def _failure(answer: Json, rows: str, numbers: list[int]) -> Json:
    """The products of a category depend on each other, so one bad row leaves all unanswered."""

    def in_the_file(found: re.Match[str]) -> str:
        return f"row {numbers[int(found[1])]}" + ", " * bool(found[2])

    cause = re.sub(rf"\b{rows}\.(\d+)(\.?)", in_the_file, answer["error"]["detail"])
    return {"error": {"detail": f"Its category has no answer: {cause}"}}


def _labels(records: Records) -> list[str]:
    names = [field and field.name for field in records.matched]
    if CATEGORY not in names:
        return [""] * len(records.sheet)
    place = names.index(CATEGORY)
    labels = [" ".join((one or "").casefold().split()) for one in records.values[place]]
    return [labels[code] for code in records.sheet.columns[place].codes.tolist()]


def _requests(
    model: Model, rows: str, records: Records, categories: list[list[int]]
) -> Iterator[Json | NewsvendorError]:
    for own in categories:
        try:
            yield _request(
                _shared(model.request, rows), rows, list(records.at(np.array(own)).requests())
            )
        except NewsvendorError as error:
            yield error


def seconds(model: Model, rows: str, records: Records) -> float:
    return solver.seconds_for(
        model, _requests(model, rows, records, grouped(_labels(records), str))
    )


def results(model: Model, rows: str, records: Records, wanted: list[int]) -> Iterator[Json]:
    """A result for each of a run of rows."""
    labels, run = _labels(records), set(wanted)
    categories = [own for own in grouped(labels, str) if not run.isdisjoint(own)]
    answers = solver.solve_items(model, _requests(model, rows, records, categories))
    solved, has_names = zip(categories, answers, strict=True), any(labels)
    found: dict[int, Json] = {}
    for position in wanted:
        while position not in found:
            own, answer = next(solved)
            if "error" in answer:
                found |= dict.fromkeys(
                    own, _failure(answer, rows, records.sheet.row_numbers[own].tolist())
                )
            else:
                is_stray = has_names and not labels[own[0]]
                found |= zip(own, _for_each_product(answer, is_stray), strict=True)
        yield found.pop(position)
