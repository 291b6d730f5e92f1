"""The stock that a complete assortment needs (Khouja, 2015, section 3)."""

from statistics import fmean

from newsvendor.errors import InvalidRequestError
from newsvendor.solving import outputs
from newsvendor.solving.entry import Json, Model
from newsvendor.solving.outputs import one_by_one
from newsvendor_schemas.complete_assortment import CompleteAssortmentRequest


def _solve(request: CompleteAssortmentRequest) -> Json:
    shelves: dict[str, list[dict[str, float]]] = {}
    for snapshot in request.snapshots:
        shelves.setdefault(snapshot.period, []).append(snapshot.stock)
    periods, levels, never_broke = [], [], False
    for period, stocks in shelves.items():
        variants = len({name for stock in stocks for name in stock})
        complete = [
            sum(one.values()) for one in stocks if len(one) == variants and min(one.values()) >= 1
        ]
        lowest = min(complete, default=None)
        periods.append({"period": period, "variants": variants, "lowest_complete_stock": lowest})
        levels += [] if lowest is None else [lowest]
        never_broke |= len(complete) == len(stocks)
    if not levels:
        message = "None has every variant in stock. Add snapshots from earlier in the season."
        raise InvalidRequestError.at("snapshots", message)
    warnings = {
        "never_complete": (
            len(levels) < len(periods),
            "A period that never had every variant in stock was left out.",
        ),
        "never_broken": (
            never_broke,
            "A period never ran out of any variant, so its level may be too high.",
        ),
    }
    return {
        "id": request.id,
        "model": request.path,
        "complete_assortment": fmean(levels),
        "periods": periods,
        "warnings": outputs.warnings_if(warnings),
    }


MODEL = Model(
    question="Below what stock do sizes and colours start to be missing?",
    description="Estimates complete_assortment from snapshots of each variant's stock.",
    request=CompleteAssortmentRequest,
    example={
        "snapshots": [
            {"period": "2025", "stock": {"S": 9, "M": 14, "L": 11}},
            {"period": "2025", "stock": {"S": 5, "M": 1, "L": 6}},
            {"period": "2025", "stock": {"S": 4, "M": 0, "L": 3}},
            {"period": "2026", "stock": {"S": 1, "M": 7, "L": 8}},
            {"period": "2026", "stock": {"S": 0, "M": 5, "L": 4}},
        ]
    },
    solve=one_by_one(_solve),
    seconds=lambda request: 1e-3 + 1e-5 * len(request.snapshots),
)
