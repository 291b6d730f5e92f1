"""Many newsvendors under a budget and a capacity.

Put a price on each limit and the items separate. The best such prices give an upper bound and the
shadow prices; mixing the orders found on the way gives a plan. Where packs and other lumpy terms
leave a gap, a small integer program over the most movable items closes it, and real quantities
are then settled exactly.
"""

from dataclasses import dataclass

import numpy as np

from newsvendor.errors import InfeasibleError
from newsvendor.models.portfolio.core import good_enough, improve
from newsvendor.models.portfolio.items import Items, Plan
from newsvendor.numeric import Array, divide
from newsvendor.ordering.terms import round_down, round_up

_ROUNDS = 120
_PROHIBITIVE = 1e13


@dataclass(frozen=True)
class Allocation:
    plan: Plan
    shadow_prices: Array
    upper_bound: float


def allocate(items: Items, limits: Array) -> Allocation:
    """`limits` holds the budget and the capacity; an absent one is infinite."""
    free = items.best(np.zeros(2))
    if free.fits(limits) or not np.isfinite(free.total):
        return Allocation(free, np.zeros(2), free.total)
    is_set = np.isfinite(limits)
    corners = np.unique(np.array([[1, 1], [1, 0], [0, 1]]) * is_set, axis=0)
    leanest = [items.best(_PROHIBITIVE * corner) for corner in corners if corner.any()]
    fallback = next((plan for plan in reversed(leanest) if plan.fits(limits)), None)
    if fallback is None:
        least = np.min([plan.used for plan in leanest], axis=0)
        field = "budget" if least[0] > limits[0] else "capacity"
        raise InfeasibleError.at(
            field,
            "Stock on hand, fixed quantities and service floors already need "
            f"{leanest[-1].used[int(field == 'capacity')]:,.6g}. Raise it, or relax those.",
        )
    plans, shares, prices, bound = _price_limits(items, limits, [free, *leanest])
    plan = _shed(items, _mix(items, plans, shares, limits), fallback, limits)
    for _ in range(2):
        if bound - plan.total > good_enough(items) * abs(bound):
            plan, bound = improve(items, plan, free, limits, prices, bound)
            plan = _settle(items, plan, limits)
    return Allocation(plan, prices, max(bound, plan.total))


def _settle(items: Items, plan: Plan, limits: Array) -> Plan:
    """The best real quantities for a plan's lumpy choices. With those fixed, profit is concave."""
    if all(group.terms.pack_size is not None for group in items.groups):
        return plan
    groups = tuple(group.confined(plan.quantity[group.positions]) for group in items.groups)
    confined = Items(groups, items.count)
    plans, shares, _, _ = _price_limits(confined, limits, [confined.best(np.zeros(2)), plan])
    settled = items.plan(_mix(confined, plans, shares, limits).quantity)
    is_sound = settled.fits(limits) and items.allows(settled.quantity).all()
    return settled if is_sound and settled.total > plan.total else plan


def _price_limits(
    items: Items, limits: Array, plans: list[Plan]
) -> tuple[list[Plan], Array, Array, float]:
    """Column generation: mix the plans so far, price the limits, and plan again at those prices."""
    from scipy.optimize import linprog

    is_set = np.isfinite(limits)
    room = np.where(is_set, limits, 0)
    unit = np.maximum(np.where(room > 0, room, plans[0].used), 1e-100) / 1e3
    best_prices, bound = np.zeros(2), plans[0].total
    span = abs(bound) + abs(plans[-1].total) + 1e-100
    shares = np.eye(len(plans))[-1]
    for _ in range(_ROUNDS):
        scale = (abs(bound) + 1e-6 * span) / 1e3
        excess = np.array([(plan.used - room) / unit for plan in plans]).T[is_set]
        master = linprog(
            [(bound - plan.total) / scale for plan in plans],
            A_ub=excess,
            b_ub=np.zeros(len(excess)),
            A_eq=np.ones((1, len(plans))),
            b_eq=[1],
        )
        if master.x is None or master.fun is None:
            break
        shares, mixed, prices = np.maximum(master.x, 0), bound - master.fun * scale, np.zeros(2)
        prices[is_set] = np.maximum(-master.ineqlin.marginals, 0) * scale / unit[is_set]
        plan = items.best(prices)
        relaxed = plan.total + float(prices @ (room - plan.used))
        if relaxed <= bound:
            best_prices, bound = prices, relaxed
        if bound - mixed <= 2e-7 * scale:
            break
        # Plans that left the mix long ago only take up memory.
        keep = [at for at in range(len(plans)) if shares[at] > 0 or at >= len(plans) - 12]
        plans, shares = [*(plans[at] for at in keep), plan], np.append(shares[keep], 0)
    used = np.flatnonzero(shares > 1e-13)
    return [plans[at] for at in used], shares[used] / shares[used].sum(), best_prices, bound


def _on_packs(items: Items, quantity: Array) -> Array:
    """An average that is whole packs but for rounding becomes exactly so."""
    for group in items.groups:
        if (pack_size := group.terms.pack_size) is not None and group.terms.quantity is None:
            own = quantity[group.positions]
            down = round_down(own, pack_size)
            quantity[group.positions] = np.where(down == round_up(own, pack_size), down, own)
    return quantity


def _mix(items: Items, plans: list[Plan], shares: Array, limits: Array) -> Plan:
    """Average the plans. Where an average is not allowed, pick one plan's order instead."""
    quantities = np.stack([plan.quantity for plan in plans])
    mixed = items.plan(_on_packs(items, quantities[0] + shares @ (quantities - quantities[0])))
    uses = np.stack([plan.use for plan in plans])
    target, profit = np.tensordot(shares, uses, 1), shares @ [plan.profit for plan in plans]
    is_sound = items.allows(mixed.quantity) & (mixed.use[0] <= target[0] * (1 + 1e-9))
    is_sound &= mixed.profit >= profit - 1e-9 * (np.abs(profit) + target[0])
    quantity, drift = mixed.quantity.copy(), np.zeros(2)
    deviations = (uses - target) / np.maximum(limits, 1e-100)[:, None]
    for item in np.flatnonzero(~is_sound):
        # Choose so that the running use of each limit stays close to the mix's.
        options = drift + deviations[:, :, item]
        chosen = np.abs(options).sum(axis=1).argmin()
        quantity[item], drift = quantities[chosen, item], options[chosen]
    return items.trim(items.plan(quantity), limits)


def _shed(items: Items, plan: Plan, fallback: Plan, limits: Array) -> Plan:
    """Fall back to the leanest order for as few items as it takes, the least useful first."""
    if plan.fits(limits):
        return plan
    saved = plan.use - fallback.use
    relief = (saved / np.maximum(limits, 1e-100)[:, None]).sum(axis=0)
    order = np.argsort(divide(plan.profit - fallback.profit, relief, np.inf), kind="stable")
    fits = (plan.used[:, None] - np.cumsum(saved[:, order], axis=1) <= limits[:, None]).all(axis=0)
    quantity, dropped = plan.quantity.copy(), order[: fits.argmax() + 1]
    quantity[dropped] = fallback.quantity[dropped]
    shed = items.plan(quantity)
    return shed if shed.fits(limits) else fallback
