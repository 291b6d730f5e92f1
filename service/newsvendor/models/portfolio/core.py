"""An integer program over the items of a portfolio that are cheapest to move."""

from dataclasses import dataclass

import numpy as np

from newsvendor.models.portfolio.items import Group, Items, Plan
from newsvendor.numeric import Array, Index, spread, stack, take
from newsvendor.ordering.terms import round_down

_CORE_ITEMS = 60
_PACK_REACH = 100
_NEAR = np.array([0, *(side * step for side in (-1, 1) for step in np.geomspace(0.002, 0.5, 9))])
_SMALL = 30


def good_enough(items: Items) -> float:
    """The gap, as a share of profit, at which the search stops."""
    return 1e-8 if items.count <= _SMALL else 3e-5


@dataclass(frozen=True)
class _Option:
    """One order for an item. Options of one `piece` may be blended; a piece of None may not."""

    item: int
    piece: int | None
    quantity: float
    profit: float
    use: Array


def improve(
    items: Items, plan: Plan, free: Plan, limits: Array, prices: Array, bound: float
) -> tuple[Plan, float]:
    """A plan that is no worse, and a bound that is no looser. `free` is the plan with no limits."""
    core = _core(items, plan, prices)
    worth = plan.profit - prices @ plan.use
    # An option that loses more than the gap at the shadow prices cannot be in a better plan.
    floor = worth - (bound - plan.total) * (1 + 1e-9) - 1e-12 * abs(bound)
    options, is_complete = [], len(core) == items.count
    for group in items.groups:
        inside = np.flatnonzero(np.isin(group.positions, core))
        if len(inside):
            found, covers_all = _options(take(group, inside), plan, free)
            options += [
                option
                for option in found
                if option.piece is not None
                or option.profit - prices @ option.use >= floor[option.item]
            ]
            is_complete &= covers_all
    room = limits - plan.used + plan.use[:, core].sum(axis=1)
    weights, is_optimal = _solve(options, core, room, plan, good_enough(items))
    if weights is None:
        return plan, bound
    quantity = plan.quantity.copy()
    chosen: dict[int, list[tuple[float, _Option]]] = {}
    for option, weight in zip(options, weights, strict=True):
        if weight > 1e-9:
            chosen.setdefault(option.item, []).append((weight, option))
    for item, parts in chosen.items():
        leader = max(parts, key=lambda part: part[0])[1]
        blend = [
            part for part in parts if leader.piece is not None and part[1].piece == leader.piece
        ]
        quantity[item] = leader.quantity + sum(
            weight * (option.quantity - leader.quantity) for weight, option in blend
        )
    better = items.trim(items.plan(quantity), limits)
    if not (better.fits(limits) and items.allows(better.quantity).all()):
        return plan, bound
    best = max(plan, better, key=lambda one: one.total)
    return best, best.total if is_complete and is_optimal else bound


def _core(items: Items, plan: Plan, prices: Array) -> Index:
    """The items with the best moves up, and the best moves down, at the shadow prices."""
    if items.count <= _CORE_ITEMS:
        return np.arange(items.count)

    def gains(group: Group) -> Array:
        now, terms = plan.quantity[group.positions], group.terms
        step = (
            0.02 * now + 1e-3 * group.season.demand.mean
            if terms.pack_size is None
            else terms.pack_size
        )
        moved = np.stack([np.maximum(now + step, terms.min_quantity), now - step])
        moved = np.where(moved < terms.min_quantity, 0, moved)
        worth = group.season.profit(moved, terms) - np.tensordot(prices, group.use(moved), 1)
        return np.where(group.allows(moved) & (moved != now), worth, -np.inf)

    chosen = []
    for losses in plan.profit - prices @ plan.use - items.collect(gains):
        order = np.argsort(losses, kind="stable")
        # A few of each run of identical items are enough; the program needs variety.
        repeats = np.arange(items.count) - np.searchsorted(losses[order], losses[order])
        chosen.append(order[repeats < 8][: _CORE_ITEMS // 2])
    return np.unique(np.concatenate(chosen))


def _options(group: Group, plan: Plan, free: Plan) -> tuple[list[_Option], bool]:
    """Orders worth trying for each item, and whether they are all that could be best."""
    terms, now = group.terms, plan.quantity[group.positions]
    peak = group.season.best_stock(terms.unit_costs.min(axis=0)) - terms.on_hand
    top = np.maximum(free.quantity[group.positions], np.minimum(peak, terms.max_quantity))
    if terms.pack_size is None:
        trials, covers_all = now + _NEAR[:, None] * np.maximum(now, top / 4), False
    else:
        trials = now + np.arange(-_PACK_REACH, _PACK_REACH + 1)[:, None] * terms.pack_size
        covers_all = bool(np.all((trials[0] <= 0) & (trials[-1] >= top + terms.pack_size)))
    trials = stack(trials, spread(0 * top, top, 13), terms.starts, 0 * now[None])
    lists: list[tuple[int | None, Array]] = [(None, np.stack([now, 0 * now]))]
    if terms.quantity is None:
        for place, tier in enumerate(terms.tiers(group.min_stock)):
            near = np.clip(trials, tier.least, tier.most)
            if terms.pack_size is None:
                lists.append((place, np.where(tier.is_open, near, np.nan)))
            else:
                lists.append((None, round_down(near + terms.pack_size / 2, terms.pack_size)))
    options = {}
    for piece, quantities in lists:
        profits, uses = group.season.profit(quantities, terms), group.use(quantities)
        if piece is not None:
            # A blend pays the fixed cost however small it is.
            profits = profits - terms.fixed_cost * (quantities == 0)
        for row, column in zip(
            *(group.allows(quantities) & np.isfinite(profits)).nonzero(), strict=True
        ):
            key = int(group.positions[column]), piece, float(quantities[row, column])
            options[key] = _Option(*key, float(profits[row, column]), uses[:, row, column])
    return list(options.values()), covers_all or terms.quantity is not None


def _solve(
    options: list[_Option], core: Index, room: Array, plan: Plan, gap: float
) -> tuple[Array | None, bool]:
    from scipy.optimize import Bounds, LinearConstraint, milp
    from scipy.sparse import lil_array

    rows = {item: row for row, item in enumerate(core.tolist())}
    keys = dict.fromkeys((one.item, one.piece) for one in options if one.piece is not None)
    pieces = {key: place for place, key in enumerate(keys)}
    count, width = len(options), len(options) + len(pieces)
    # Each item takes a total weight of one, and each piece a total weight of zero or one.
    structure = lil_array((len(rows) + len(pieces), width))
    for column, option in enumerate(options):
        structure[rows[option.item], column] = 1
        if option.piece is not None:
            structure[len(rows) + pieces[option.item, option.piece], column] = 1
    for place in pieces.values():
        structure[len(rows) + place, count + place] = -1
    totals = np.append(np.ones(len(rows)), np.zeros(len(pieces)))
    uses = np.zeros((2, width))
    uses[:, :count] = np.array([option.use for option in options]).T
    unit = np.maximum(np.minimum(np.abs(room), uses.sum(axis=1)), 1e-6 * uses.max() + 1e-100) / 1e4
    profits = np.array([option.profit for option in options])
    scale = (np.abs(plan.profit[core]).sum() + 1e-6 * np.abs(profits).max() + 1e-100) / 1e4
    found = milp(
        np.append(-profits / scale, np.zeros(len(pieces))),
        integrality=np.array([one.piece is None for one in options] + [True] * len(pieces), int),
        bounds=Bounds(0, 1),
        constraints=[
            LinearConstraint(structure.tocsr(), totals, totals),
            LinearConstraint(uses / unit[:, None], -np.inf, room / unit),
        ],
        # A limit on nodes, not on time, keeps the answer the same on every machine.
        options={
            "node_limit": 3000 if len(core) <= _SMALL else 100,
            "mip_rel_gap": min(gap * abs(plan.total) / scale / 1e4, 1e-3),
        },
    )
    is_optimal = found.status == 0 and len(plan.quantity) <= _SMALL
    return None if found.x is None else found.x[:count], is_optimal
