"""An integer program over the items of a portfolio that are cheapest to move."""

from dataclasses import dataclass

import numpy as np

from newsvendor.models.portfolio.items import Group, Items, Plan
from newsvendor.numeric import Array, Index, spread, stack, take
from newsvendor.ordering.terms import round_down

_CORE_ITEMS = 60
_PACK_REACH = 100
_NEAR = np.array([0, *(side * step for side in (-1, 1) for step in np.geomspace(0.002, 0.5, 9))])
_EVEN_TRIALS = 25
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
            part = take(group, inside)
            now = plan.quantity[part.positions]
            trials, covers_all = _trials(part, now, free.quantity[part.positions], prices)
            options += [
                option
                for option in _options(part, now, trials)
                if option.piece is not None
                or option.profit - prices @ option.use >= floor[option.item]
            ]
            is_complete &= covers_all or part.terms.quantity is not None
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
        # A jump to another tier, or to nothing, may cost less than a small step does.
        peaks = group.season.best_stock(group.priced_costs(prices))
        jumps = [tier.neighbours(peaks[[at]]) for at, tier in enumerate(terms.tiers())]
        moved = stack(moved, 0 * now[None], *jumps)
        worth = group.season.profit(moved, terms) - np.tensordot(prices, group.use(moved), 1)
        worth = np.where(group.allows(moved), worth, -np.inf)
        sides = moved > now + step / 2, moved < now - step / 2
        return np.stack([np.where(side, worth, -np.inf).max(axis=0) for side in sides])

    chosen = []
    for losses in plan.profit - prices @ plan.use - items.collect(gains):
        order = np.argsort(losses, kind="stable")
        # A few of each run of identical items are enough; the program needs variety.
        repeats = np.arange(items.count) - np.searchsorted(losses[order], losses[order])
        chosen.append(order[repeats < 8][: _CORE_ITEMS // 2])
    return np.unique(np.concatenate(chosen))


def _trials(group: Group, now: Array, free: Array, prices: Array) -> tuple[Array, bool]:
    """Quantities worth trying for each item, and whether they are all that could be best."""
    terms, season = group.terms, group.season
    peak = season.best_stock(terms.unit_costs.min(axis=0)) - terms.on_hand
    top = np.maximum(free, np.minimum(peak, terms.max_quantity))
    if terms.pack_size is None:
        # Another tier's best order lies near its peak at the shadow prices.
        peaks = season.best_stock(group.priced_costs(prices)) - terms.on_hand
        centres, covers_all = (now, *np.clip(peaks, 0, top)), False
        trials = stack(*(one + _NEAR[:, None] * np.maximum(one, top / 4) for one in centres))
    else:
        trials = now + np.arange(-_PACK_REACH, _PACK_REACH + 1)[:, None] * terms.pack_size
        covers_all = bool(np.all((trials[0] <= 0) & (trials[-1] >= top + terms.pack_size)))
    return stack(trials, spread(0 * top, top, _EVEN_TRIALS), terms.starts), covers_all


def _options(group: Group, now: Array, trials: Array) -> list[_Option]:
    terms, season = group.terms, group.season
    lists: list[tuple[int | None, Array, Array, Array]] = []

    def add_whole(quantities: Array) -> None:
        lists.append((None, quantities, season.profit(quantities, terms), group.use(quantities)))

    add_whole(np.stack([now, 0 * now]))
    for place, tier in enumerate(terms.tiers(group.min_stock) if terms.quantity is None else ()):
        near = np.clip(trials, tier.least, tier.most)
        if terms.pack_size is not None:
            add_whole(round_down(near + terms.pack_size / 2, terms.pack_size))
            continue
        # A blend pays its own tier's costs, even where an end of the tier would pay less: at the
        # next price break, or at zero with no fixed cost.
        stock = np.where(tier.is_open, terms.on_hand + near, np.nan)
        uses = np.stack([tier.cost(stock) - terms.fixed_cost, group.space * stock])
        lists.append((place, near, season.value(stock, tier.cost(stock)), uses))
    options = {}
    for piece, quantities, profits, uses in lists:
        usable = group.allows(quantities) & np.isfinite(profits)
        for row, column in zip(*usable.nonzero(), strict=True):
            key = int(group.positions[column]), piece, float(quantities[row, column])
            options[key] = _Option(*key, float(profits[row, column]), uses[:, row, column])
    return list(options.values())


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
