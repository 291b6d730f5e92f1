"""The markdowns model."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from newsvendor.models.markdowns import schemes as markdowns
from newsvendor.models.markdowns.ladder import Ladder
from newsvendor.models.shared.season import Answer, Notice, unbounded
from newsvendor.ordering.terms import JUST_SHORT
from newsvendor.solving import inputs, outputs, priced
from newsvendor.solving.entry import Json, Model, Result
from newsvendor.solving.inputs import column, table
from newsvendor_schemas.markdowns import MarkdownsRequest


def _chooses_count(request: MarkdownsRequest) -> bool:
    return getattr(request.markdowns, "max_count", None) is not None


def _shape(request: MarkdownsRequest) -> Hashable:
    return (
        priced.shape(request),
        request.markdowns.scheme,
        request.most_markdowns(),
        _chooses_count(request),
        len(request.allowed_prices or ()),
    )


def _model(requests: Sequence[Any]) -> markdowns.Markdowns:
    salvage, scheme = column(requests, "salvage"), requests[0].markdowns.scheme
    model = markdowns.Markdowns(
        curve=priced.curve(requests),
        prices=priced.prices(requests, salvage + JUST_SHORT * np.maximum(np.abs(salvage), 1e-3)),
        salvage=salvage,
        cost_each=column(requests, "markdowns.cost_each"),
        scheme=scheme,
        count=requests[0].most_markdowns(),
    )
    if scheme == "percentages" and model.count:
        return replace(model, discounts=table([one.markdowns.discounts for one in requests]))
    if scheme == "prices" and model.count:
        return replace(model, later=table([one.given_ladder()[1:] for one in requests]))
    if scheme == "optimal" and requests[0].allowed_prices:
        return replace(model, menu=table([sorted(one.allowed_prices) for one in requests]))
    return model


def _solve(requests: Sequence[MarkdownsRequest]) -> list[Result]:
    model, terms = _model(requests), inputs.terms(requests)
    if not _chooses_count(requests[0]):
        return _results(requests, model, markdowns.solve(model, terms))
    answers, chosen = markdowns.solve_counts(model, terms)
    results = {}
    for count in set(chosen.tolist()):
        answers[count].chose_more_than_quantity |= model.count > 0
        results[count] = _results(requests, model, answers[count])
    return [results[count][item] for item, count in enumerate(chosen.tolist())]


def _results(
    requests: Sequence[MarkdownsRequest], model: markdowns.Markdowns, answer: Answer
) -> list[Result]:
    assert isinstance(answer.season, Ladder)
    prices, sold = answer.season.steps(answer.stock)
    answer.details["steps"] = [
        _steps(ladder, units)
        for ladder, units in zip(answer.decision["prices"], sold.T.tolist(), strict=True)
    ]
    answer.refusals.append(unbounded(answer.terms, model.salvage, "salvage"))
    priced.check(answer, model.curve, model.prices, prices[0])
    for code, message, applies in (
        (
            "opening_price_sells_little",
            "Under 1% of sales are at the opening price. Set max_price to a price you would show.",
            sold[0] < 0.01 * answer.units["sold"],
        ),
        (
            "price_not_positive",
            "With a negative salvage the ladder reaches a price of zero or less.",
            prices[-1] <= 0,
        ),
    ):
        answer.notices.append(Notice(code, message, applies))
    return outputs.results(requests, answer)


def _steps(prices: list[float], sold: list[float]) -> list[Json]:
    return [
        {"price": price, "units": units, "revenue": price * units}
        for price, units in zip(prices, sold, strict=False)
    ]


def _seconds(request: MarkdownsRequest) -> float:
    steps = request.most_markdowns() + 1
    search = 6e-5 * steps**2 + 0.0005
    if request.markdowns.scheme == "optimal":
        search = steps * (0.0007 + 4e-6 * len(request.allowed_prices or ()) ** 2)
    if inputs.is_rugged(request.noise):
        search *= 15
    return inputs.search_seconds(
        request, search * (steps / 2 + 1 if _chooses_count(request) else 1), 2
    )


MODEL = Model(
    question="At what opening price, with which markdowns, and how many?",
    description="The price falls in planned steps, each drawing the shoppers who waited for it.",
    request=MarkdownsRequest,
    example={
        "id": "sandal",
        "cost": 3,
        "salvage": 2,
        "demand_curve": {"type": "linear", "intercept": 80, "slope": 8},
        "noise": {"distribution": "normal", "mean": 0, "sd": 4},
        "markdowns": {"scheme": "optimal", "count": 4},
        "order": {"pack_size": 1},
    },
    solve=_solve,
    seconds=_seconds,
    shape=_shape,
    has_batch=True,
    has_table=True,
)
