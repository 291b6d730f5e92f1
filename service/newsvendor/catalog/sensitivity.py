"""Any model's request, solved again over the values of one field."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Any

from newsvendor.catalog import classic
from newsvendor.errors import InvalidRequestError, NewsvendorError
from newsvendor.solving import solver
from newsvendor.solving.entry import Json, Model
from newsvendor.solving.outputs import one_by_one
from newsvendor.solving.parsing import validate
from newsvendor_schemas.sensitivity import SensitivityRequest


def _with_value(part: Any, path: Sequence[str], value: Any) -> Any:
    if not path:
        return value
    step, *rest = path
    if isinstance(part, list) and step.isdecimal() and int(step) < len(part):
        return [
            *part[: int(step)],
            _with_value(part[int(step)], rest, value),
            *part[int(step) + 1 :],
        ]
    if part is None or isinstance(part, dict):
        return {**(part or {}), step: _with_value((part or {}).get(step), rest, value)}
    raise InvalidRequestError.at("field", f"The request has no {step} at that place.")


def _variants(request: SensitivityRequest, values: Iterable[Any]) -> Iterator[Json]:
    base = {name: value for name, value in request.request.items() if name != "include"}
    return (_with_value(base, request.field.split("."), value) for value in values)


def over(entries: Iterable[Model]) -> Model:
    """The sensitivity route, for those of `entries` that return a decision."""
    models = {model.name: model for model in entries if "decision" in model.response.model_fields}

    def seconds(request: SensitivityRequest) -> float:
        each, values = 1e-3, request.values
        for value in (values[0], values[len(values) // 2], values[-1]):
            with suppress(NewsvendorError, KeyError):
                model, given = models[request.model], next(_variants(request, [value]))
                each = max(each, model.seconds(validate(model.request, given)))
        return each * len(values)

    def solve(request: SensitivityRequest) -> Json:
        if request.model not in models:
            raise InvalidRequestError.at("model", f"Must be one of {', '.join(models)}.")
        results = list(
            solver.solve_items(models[request.model], _variants(request, request.values))
        )
        if all(result.get("error", {}).get("code") == "invalid_request" for result in results):
            first = results[0]["error"]
            errors = [(error["field"], error["message"]) for error in first["errors"]]
            raise InvalidRequestError(first["detail"], errors).within("request")
        return {
            "id": request.id,
            "model": request.model,
            "field": request.field,
            "results": [
                {
                    "value": value,
                    "decision": result.get("decision"),
                    "expected_profit": result.get("expected_profit"),
                    "warnings": result.get("warnings", []),
                    "error": result.get("error"),
                }
                for value, result in zip(request.values, results, strict=True)
            ],
        }

    return Model(
        question="How does the answer change with one input?",
        description="Solves any model's request again for each value of one field.",
        request=SensitivityRequest,
        example={
            "model": classic.MODEL.name,
            "request": classic.MODEL.example,
            "field": "demand.sd",
            "values": [0, 15, 30, 45],
        },
        solve=one_by_one(solve),
        seconds=seconds,
    )
