"""One limit on the money for all of a plan's orders, given to the units that are worth most."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from newsvendor.errors import InfeasibleError, InvalidRequestError
from newsvendor.numeric import ROUNDING, Array, Index, divide, pick, spread, stack, take
from newsvendor.ordering.best import Objective
from newsvendor.ordering.terms import Terms, round_down, round_up
from newsvendor.planning.shop.items import Item

# An item, its store, and the number of its delivery.
DeliveryKey = tuple[str, str, int]
# The most that each may order.
Allotted = dict[DeliveryKey, float]

_CANDIDATES = 64
_HALVINGS = 80
# The integer program weighs this many other candidates, and stops after this many nodes.
_MOST_MOVES, _MOST_NODES = 600, 200
_MOST_TOP_UPS = 50


@dataclass(frozen=True)
class Worths:
    """For some orders, a list of allowed `quantities` with what each is worth over the first.

    The first is the least that may be ordered, and the last what is wanted with no budget. The
    second is the least that is anything, and any whole number of packs beyond that is allowed too.
    `spend` is what each costs, and `cost` the most that a further unit does.
    """

    keys: list[DeliveryKey]
    quantities: Array
    gains: Array
    spend: Array
    cost: Array
    pack_size: Array

    @classmethod
    def of(
        cls,
        items: Sequence[Item],
        delivery: int,
        worth: Objective,
        terms: Terms,
        floor: Array,
        wanted: Array,
    ) -> "Worths":
        assert terms.pack_size is not None
        is_ordered = (wanted > 0) & np.array([not item.error for item in items])
        for item in (item for item, own in zip(items, is_ordered, strict=True) if own):
            if not item.economics.has_money:
                message = f"It needs each item's price and cost, and {item.series.item} lacks one."
                raise InvalidRequestError.at("budget", message)
        (tier,) = terms.at_first_cost.tiers(np.maximum(floor, terms.on_hand + terms.pack_size / 2))
        smallest = np.where(tier.is_open, np.minimum(tier.least, wanted), wanted)
        some = round_down(
            spread(smallest, wanted, _CANDIDATES) + terms.pack_size / 2, terms.pack_size
        )
        for start in round_up(terms.starts[1:], terms.pack_size):
            # The first candidate at a price break or beyond it moves onto the break.
            is_beyond = (some >= start) & (start > smallest) & (start < wanted)
            some = np.where(is_beyond & (np.cumsum(is_beyond, axis=0) == 1), start, some)
        some[-1] = wanted
        quantities = stack((smallest * (floor > terms.on_hand))[None], some)
        values = worth.value(terms.on_hand + quantities, terms.cost(quantities))
        keys = [
            (*item.series.key, delivery) for item, own in zip(items, is_ordered, strict=True) if own
        ]
        spend = terms.purchase_cost(quantities)
        columns = quantities, values - values[0], spend, terms.unit_costs[0], terms.pack_size
        return cls(keys, *(one[..., is_ordered] for one in columns))

    @classmethod
    def join(cls, parts: Sequence["Worths"]) -> "Worths":
        """In the order of the keys, however they were cut up."""
        keys = [key for part in parts for key in part.keys]
        order = sorted(range(len(keys)), key=keys.__getitem__)
        columns = (
            np.concatenate([getattr(part, name) for part in parts], axis=-1)[..., order]
            for name in ("quantities", "gains", "spend", "cost", "pack_size")
        )
        return cls(sorted(keys), *map(np.ascontiguousarray, columns))

    @cached_property
    def _places(self) -> dict[DeliveryKey, int]:
        return {key: place for place, key in enumerate(self.keys)}

    def of_keys(self, keys: Sequence[DeliveryKey]) -> "Worths":
        known = [key for key in keys if key in self._places]
        return replace(
            take(self, np.array([self._places[key] for key in known], np.intp)), keys=known
        )


def share_out(parts: Sequence[Worths], budget: float) -> Allotted:
    worths = Worths.join(parts)
    spend, room = worths.spend, budget * (1 + ROUNDING)
    quantity = worths.quantities[-1]
    if (least := spend[0].sum()) > room:
        message = f"The service level alone needs {least:,.6g}. Raise the budget, or lower that."
        raise InfeasibleError.at("budget", message)
    if spend[-1].sum() > room:
        price = _price_of_money(worths, room)
        chosen = _improved(worths, (worths.gains - price * spend).argmax(axis=0), price, room)
        quantity = _topped_up(worths, chosen, room)
    return dict(zip(worths.keys, quantity.tolist(), strict=True))


def _price_of_money(worths: Worths, room: float) -> float:
    """The least return on money that keeps every order's own best choice within the budget."""
    spend = worths.spend
    low, high = 0.0, 2 * float(divide(worths.gains, spend - spend[0]).max()) + 1
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        fits = pick(spend, (worths.gains - middle * spend).argmax(axis=0)).sum() <= room
        low, high = (low, middle) if fits else (middle, high)
    return high


def _improved(worths: Worths, chosen: Index, price: float, room: float) -> Index:
    """Packs and fixed costs leave money over, so the cheapest moves are weighed together."""
    from scipy.optimize import Bounds, LinearConstraint, milp
    from scipy.sparse import csr_array

    spend, gains = (
        worths.spend - pick(worths.spend, chosen),
        worths.gains - pick(worths.gains, chosen),
    )
    left = room - pick(worths.spend, chosen).sum()
    losses = price * spend - gains
    is_new = np.diff(worths.quantities, axis=0, prepend=-1) > 0
    rows, orders = np.nonzero(is_new & (spend != 0) & (losses <= price * left))
    cheapest = np.argsort(losses[rows, orders], kind="stable")[:_MOST_MOVES]
    rows, orders = rows[cheapest], orders[cheapest]
    if not len(rows):
        return chosen
    spend, gains = spend[rows, orders], gains[rows, orders]
    owners = np.unique(orders, return_inverse=True)[1]
    unit = np.abs(spend).max()
    found = milp(
        -gains / (np.abs(gains).max() or 1),
        integrality=np.ones(len(rows), int),
        bounds=Bounds(0, 1),
        constraints=[
            LinearConstraint(csr_array((np.ones(len(rows)), (owners, np.arange(len(rows))))), 0, 1),
            LinearConstraint(spend[None] / unit, -np.inf, left / unit),
        ],
        # A limit on nodes, not on time, keeps the answer the same on every machine.
        options={"node_limit": _MOST_NODES},
    )
    is_taken = np.zeros(len(rows), dtype=bool) if found.x is None else found.x > 0.5
    if spend[is_taken].sum() > left or gains[is_taken].sum() <= 0:
        return chosen
    better = chosen.copy()
    better[orders[is_taken]] = rows[is_taken]
    return better


def _topped_up(worths: Worths, chosen: Index, room: float) -> Array:
    """What is still left buys packs between two candidates, where they earn most."""
    quantity, following = pick(worths.quantities, chosen), np.minimum(chosen + 1, _CANDIDATES)
    gap = (pick(worths.quantities, following) - quantity) * (quantity > 0)
    gain = pick(worths.gains, following) - pick(worths.gains, chosen)
    returns = divide(gain, gap * worths.cost)
    saved = quantity @ worths.cost - pick(worths.spend, chosen).sum()
    for order in np.argsort(-returns, kind="stable")[:_MOST_TOP_UPS]:
        if returns[order] > 0:
            affordable = (room + saved - quantity @ worths.cost) / worths.cost[order]
            more = min(max(affordable, 0), gap[order])
            quantity[order] = round_down(quantity[order] + more, worths.pack_size[order])
    return quantity
