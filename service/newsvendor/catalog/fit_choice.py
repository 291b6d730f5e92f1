"""Logit preferences from sales."""

import numpy as np

from newsvendor.errors import InvalidRequestError, LimitExceededError
from newsvendor.fitting import logit
from newsvendor.solving import outputs
from newsvendor.solving.entry import Json, Model
from newsvendor.solving.inputs import column
from newsvendor.solving.outputs import one_by_one
from newsvendor_schemas import limits
from newsvendor_schemas.fit_choice import FitChoiceRequest


def _solve(request: FitChoiceRequest) -> Json:
    ids = list(dict.fromkeys(name for period in request.periods for name in period.sales))
    if len(ids) > limits.CHOICE_PRODUCTS:
        raise LimitExceededError.at(
            "periods", f"Over the limit of {limits.CHOICE_PRODUCTS:,} products."
        )
    given = np.array(
        [[period.sales.get(name, np.nan) for name in ids] for period in request.periods]
    )
    sales, offered = np.nan_to_num(given), ~np.isnan(given)
    sells, share = sales.any(axis=0), request.purchase_share
    customers = column(request.periods, "customers") if share is None else None
    if customers is None and not logit.are_linked(offered[sales.any(axis=1)][:, sells]):
        message = (
            "Some products were never on offer beside the others. Give customers in every period."
        )
        raise InvalidRequestError.at("periods", message)
    if customers is not None and customers.sum() <= sales.sum():
        message = (
            "Everyone bought, so the pull of buying nothing is unknown. Count those who left too."
        )
        raise InvalidRequestError.at("periods", message)
    preference, error = np.zeros((2, len(ids)))
    try:
        preference[sells], error[sells] = logit.preferences(
            sales[:, sells], offered[:, sells], customers
        )
    except np.linalg.LinAlgError:
        raise outputs.OVERFLOW from None
    if share is not None:
        preference, error = (values * share / (1 - share) for values in (preference, error))
        attraction = offered @ preference
        customers = (sales.sum(axis=1) * (1 + 1 / attraction))[attraction > 0]
    assert customers is not None
    warnings = {
        "no_sales": (not sells.all(), "A product that never sold gets a preference of 0."),
        "preference_uncertain": (
            bool((error > preference / 3).any()),
            "Some standard errors are over a third of their preference. Add periods.",
        ),
    }
    return {
        "id": request.id,
        "model": request.path,
        "products": [
            {"id": name, "preference": value}
            for name, value in zip(ids, preference.tolist(), strict=True)
        ],
        "no_purchase_preference": 1.0,
        "customers": float(customers.mean()),
        "standard_errors": dict(zip(ids, error.tolist(), strict=True)),
        "warnings": outputs.warnings_if(warnings),
    }


MODEL = Model(
    question="How much do shoppers like each variant?",
    description="Estimates logit preferences from sales under the ranges that were on offer.",
    request=FitChoiceRequest,
    example={
        "periods": [
            {"customers": 400, "sales": {"black": 160, "white": 98, "navy": 45}},
            {"customers": 380, "sales": {"black": 175, "white": 101}},
            {"customers": 420, "sales": {"white": 170, "navy": 88}},
        ]
    },
    solve=one_by_one(_solve),
    seconds=lambda request: 0.05 + 1e-3 * len(request.periods),
)
