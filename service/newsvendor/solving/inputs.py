"""From the requests of one group to arrays. A `shape` says which requests may share arrays."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from operator import attrgetter
from typing import Any

import numpy as np

from newsvendor.demand import families
from newsvendor.demand.atoms import Empirical
from newsvendor.demand.bounded import Piecewise
from newsvendor.demand.counts import atom_count
from newsvendor.demand.distribution import Distribution
from newsvendor.numeric import Array, power_of_two
from newsvendor.ordering.terms import Terms
from newsvendor_schemas.order import ItemRequest, OrderTerms

_NO_TERMS = OrderTerms()


def column(requests: Sequence[Any], field: str, missing: float | None = None) -> Array:
    """One dotted field of every request, with `missing` in place of None."""
    values = list(map(attrgetter(field), requests))
    if missing is not None:
        values = [missing if value is None else value for value in values]
    return np.array(values, dtype=float)


def table(lists: Sequence[Sequence[float]]) -> Array:
    """Lists of one length, as an array of shape (entries, items)."""
    return np.ascontiguousarray(np.array(lists, dtype=float).reshape(len(lists), -1).T)


def grouped(entries: Sequence[Any], shape: Callable[[Any], Hashable]) -> list[list[int]]:
    """The positions of the entries, grouped by shape."""
    groups: defaultdict[Hashable, list[int]] = defaultdict(list)
    for position, entry in enumerate(entries):
        groups[shape(entry)].append(position)
    return list(groups.values())


def distribution_shape(given: Any) -> tuple[str, int]:
    family = given.distribution
    if family == "empirical":
        return family, power_of_two(len(set(given.values)))
    if family == "quantiles":
        return family, len(given.levels)
    values = given.__dict__
    return family, families.regime(family, *[values[name] for name in families.PARAMETERS[family]])


def node_count(given: Any) -> int:
    """Roughly how many terms an expectation over this distribution has."""
    family, size = distribution_shape(given)
    if family == "empirical":
        return size
    if family == "quantiles":
        return 16 * (size + 1)
    if family in ("poisson", "negative_binomial") and size != families.CERTAIN:
        is_poisson = family == "poisson" or size == families.NEAR_LIMIT
        sd = np.sqrt(given.mean) if is_poisson else given.sd
        return atom_count(np.array(given.mean), np.array(sd))
    return 48


def is_rugged(given: Any) -> bool:
    """Whether searches over this distribution take their full effort."""
    return given.distribution in ("empirical", "quantiles", "poisson", "negative_binomial")


def summed_shape(given: Any) -> Hashable:
    """The shape of a distribution for a model that sums over its points."""
    return distribution_shape(given), node_count(given)


def distribution(given: Sequence[Any]) -> Distribution:
    family = given[0].distribution
    if family == "empirical":
        return Empirical.from_lists([one.values for one in given], [one.weights for one in given])
    if family == "quantiles":
        return Piecewise.through(
            table([one.levels for one in given]), table([one.values for one in given])
        )
    parameters = [column(given, name) for name in families.PARAMETERS[family]]
    return families.build(family, distribution_shape(given[0])[1], *parameters)


def summed(requests: Sequence[Any], field: str) -> Distribution:
    """One field's distribution, for requests that share its `summed_shape`."""
    return distribution(list(map(attrgetter(field), requests))).tabulated()


def terms_shape(order: OrderTerms | None) -> Hashable:
    if order is None:
        return None
    return order.pack_size is None, order.quantity is None, len(order.price_breaks or ())


def item_shape(request: ItemRequest[Any]) -> Hashable:
    """The part of a shape that every single-item model has."""
    return terms_shape(request.order), request.include


def search_seconds(request: ItemRequest[Any], search: float, rules: int) -> float:
    """The work of a request whose search takes `search` a tier, with `rules` to compare."""
    searches = 1 + rules * ("comparisons" in request.include)
    return search * searches * tier_count(request) + 0.02 * ("risk" in request.include)


def tier_count(request: ItemRequest[Any]) -> int:
    return 1 + len((request.order or _NO_TERMS).price_breaks or ())


def terms(requests: Sequence[ItemRequest[Any]]) -> Terms:
    cost = column(requests, "cost")
    if requests[0].order is None:
        return Terms.plain(cost)
    orders = [request.order or _NO_TERMS for request in requests]
    breaks = [order.price_breaks or () for order in orders]
    starts = table([[0.0, *(step.from_quantity for step in steps)] for steps in breaks])
    costs = table([[0.0, *(step.cost for step in steps)] for steps in breaks])
    costs[0] = cost
    return Terms(
        starts=starts,
        unit_costs=costs,
        incremental=np.array([order.price_break_kind == "incremental" for order in orders]),
        on_hand=column(orders, "on_hand"),
        min_quantity=column(orders, "min_quantity"),
        max_quantity=column(orders, "max_quantity", np.inf),
        fixed_cost=column(orders, "fixed_cost"),
        pack_size=None if orders[0].pack_size is None else column(orders, "pack_size"),
        quantity=None if orders[0].quantity is None else column(orders, "quantity"),
    )
