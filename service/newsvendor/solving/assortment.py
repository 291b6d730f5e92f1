"""What the models over many products share: products in, a range out."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from newsvendor.errors import NoFiniteAnswerError
from newsvendor.models.products import Products, Range
from newsvendor.models.shared.season import Lines, Notice, add_up
from newsvendor.numeric import Array, Mask, divide
from newsvendor.ordering.terms import round_down, round_up
from newsvendor.search.subsets import Rules
from newsvendor.solving import outputs
from newsvendor.solving.entry import Json
from newsvendor.solving.inputs import column
from newsvendor_schemas.assortment import AssortmentRequest


def rules_of(request: AssortmentRequest[Any]) -> Rules:
    must = np.array([product.must_be_listed for product in request.products])
    may = np.array([product.listed is not False for product in request.products])
    most = len(must) if request.max_products is None else request.max_products
    return Rules(must, may & ~must, most)


def products_of(request: AssortmentRequest[Any]) -> Products:
    given = request.products
    money = (
        column(given, name, getattr(request, name))
        for name in ("price", "cost", "salvage", "listing_cost")
    )
    barred = np.array([product.listed is False for product in given])
    quantity = np.where(barred, 0.0, column(given, "quantity", np.nan))
    products = Products(*money, column(given, "pack_size", np.nan), quantity)  # type: ignore[call-arg]
    endless = (products.salvage >= products.cost) & np.isnan(quantity)
    if endless.any():
        place = int(endless.argmax())
        is_own = given[place].salvage is not None or given[place].cost is not None
        raise NoFiniteAnswerError.at(
            f"products.{place}.salvage" if is_own else "salvage",
            "A leftover unit brings back at least what it cost, so there is no best order. "
            "Keep salvage below cost, or fix the product's quantity.",
        )
    return products


def decision(ids: list[str | None], listed: Mask, columns: Lines) -> Json:
    products = outputs.rows(
        {"id": ids, "listed": listed.tolist(), **columns}, np.ones(len(ids), bool)
    )
    return {"products": products}


def range_decision(request: AssortmentRequest[Any], chosen: Range, **more: Array) -> Json:
    columns = {
        "quantity": chosen.quantity,
        "expected_demand": chosen.demand,
        "expected_sales": chosen.sold,
        "expected_leftover": chosen.quantity - chosen.sold,
        "expected_profit": add_up(chosen.money),
    }
    return decision([product.id for product in request.products], chosen.listed, columns | more)


def totals(lines: Lines) -> dict[str, float]:
    return {name: float(values.sum()) + 0.0 for name, values in lines.items()}


def service(demand: Array, in_stock: Array, units: dict[str, float]) -> Json:
    return {
        "in_stock_probability": min(
            float(divide((demand * in_stock).sum(), demand.sum(), 1.0)), 1.0
        ),
        "fill_rate": min(units["sold"] / units["demand"], 1.0) if units["demand"] > 0 else 1.0,
    }


def warnings(notices: Sequence[Notice]) -> list[Json]:
    """One warning for each kind of notice that applies to any product."""
    merged = [Notice(one.code, one.message, np.array([one.applies.any()])) for one in notices]
    return outputs.warnings(merged, 1)[0]


def response(
    request: AssortmentRequest[Any],
    chosen: Range,
    demand: float,
    method: str,
    notices: Sequence[Notice],
    is_exact: bool = True,
    **more: Array,
) -> Json:
    """`demand` is what sales are measured against. `more` adds figures to each product."""
    products, sold = chosen.products, float(chosen.sold.sum())
    units = {
        "demand": demand,
        "sold": sold,
        "leftover": float((chosen.quantity - chosen.sold).sum()),
        "lost": max(demand - sold, 0.0),
    }
    is_open = np.isnan(products.quantity).any()
    is_given = not is_open and (method == "given" or not rules_of(request).free.any())
    is_proven = is_exact and method != "local_search"
    fewer, more_packs = (
        rounded(products.quantity, products.pack_size) for rounded in (round_down, round_up)
    )
    notices = [
        Notice(
            "not_worth_ordering",
            "No range does better than ordering nothing.",
            np.array([is_open and not chosen.quantity.any()]),
        ),
        Notice(
            "listed_without_stock",
            "A listed product gets no stock: it is forced, or only sends its shoppers to others.",
            chosen.listed & (chosen.quantity == 0),
        ),
        Notice(
            "order_terms_not_met",
            "A fixed quantity is not a whole number of packs.",
            fewer < more_packs,
        ),
        *notices,
    ]
    return {
        "id": request.id,
        "model": request.path,
        "decision": range_decision(request, chosen, **more),
        "expected_profit": chosen.expected_profit + 0.0,
        "breakdown": totals(chosen.money),
        "units": units,
        "service": service(chosen.demand, chosen.in_stock, units),
        "optimality": "evaluated" if is_given else "proven" if is_proven else "searched",
        "method": method,
        "warnings": warnings(notices),
    }


def curve(best_by_size: dict[int, float]) -> list[Json]:
    return [{"size": size, "expected_profit": profit} for size, profit in best_by_size.items()]


def comparison(name: str, other: Json, profit: float, answer: Json) -> Json:
    return {
        "name": name,
        "decision": other,
        "expected_profit": profit,
        "profit_given_up": answer["expected_profit"] - profit,
    }
