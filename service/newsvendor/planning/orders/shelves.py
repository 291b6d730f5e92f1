"""Orders that need the shelf followed: lasting goods, and seasons whose stock comes and goes."""

from collections.abc import Sequence

import numpy as np

from newsvendor.forecasting.shape import LEVELS
from newsvendor.models.shared.season import Notice
from newsvendor.numeric import Array, total
from newsvendor.planning.orders import budget
from newsvendor.planning.orders.buyer import Buyer
from newsvendor.planning.orders.orders import Asked, Drawn, Orders, Projection
from newsvendor.planning.orders.restocking import Choice, Restocking, groups_of
from newsvendor.planning.outlook.coming import Forecast
from newsvendor.planning.outlook.runs import Runs
from newsvendor.planning.shop.items import Item
from newsvendor.planning.shop.schedule import Schedule
from newsvendor.planning.shop.timeline import Timeline, days_between

# With more distinct totals than this, their quantiles are kept instead.
_MOST_VALUES = 64


def decide(forecast: Forecast, buyer: Buyer, asked: Asked) -> list[Orders]:
    buyer = buyer.ordering(asked.shares_of(forecast.items))
    schedules = [item.supply.schedule for item in forecast.items]
    return [
        _of_group(forecast.of_some(places), buyer.of_some(places), schedules[places[0]], asked)
        for places in groups_of(schedules, lambda one: one.timing)
    ]


def _of_group(forecast: Forecast, buyer: Buyer, schedule: Schedule, asked: Asked) -> Orders:
    items, timing, timeline = forecast.items, schedule.timing, asked.timeline
    runs, holding_cost = (
        _runs(forecast, schedule, timeline),
        [one.supply.holding_cost for one in items],
    )
    steps_a_period = timeline.calendar.period_days if schedule.by_day else 1
    group = Restocking(timing, buyer, np.array(holding_cost) / steps_a_period)
    due = _due(items, timing.followed + 1)
    deliveries = due.copy()
    deliveries[0] += buyer.terms.on_hand
    if schedule.goods == "seasonal":
        choice = group.for_one_season(runs, deliveries, schedule.life)
    else:
        choice = group.for_the_long_run(runs, deliveries, 0, 0 * buyer.terms.on_hand)
    figures, claims = choice.figures(), []
    if asked.is_claiming:
        needs = choice.policy.needs.in_cycle
        claims = budget.claims_of(items, buyer, needs, choice.quantity, timing.keeps)
    lasts = Notice(
        "ordered_for_several_cycles",
        "Its pack, minimum or fixed cost makes this order last beyond the next one.",
        choice.policy.lots.is_lot & (choice.quantity > 0),
    )
    return Orders(
        forecast,
        figures,
        buyer.is_changed,
        [*buyer.notices(figures, items), lasts],
        claims,
        projection=_projection(choice, schedule, timeline) if "history" in asked.include else None,
        drawn=_drawn(choice, due) if {"demand", "request"} & set(asked.include) else None,
    )


def _runs(forecast: Forecast, schedule: Schedule, timeline: Timeline) -> Runs:
    """From the day on which the stock is counted, in the schedule's steps."""
    runs, periods = forecast.outlook.runs, forecast.window.with_lead_in.tolist()
    assert runs is not None
    if not schedule.by_day:
        return runs
    gone = days_between(timeline.calendar.coming(periods[0]), schedule.counted)
    return runs.by_day(np.array(list(map(timeline.days_in, periods))), gone)


def _due(items: Sequence[Item], steps: int) -> Array:
    """Open orders by step. The last step has all later ones too."""
    found = np.zeros((steps, len(items)))
    for at, item in enumerate(items):
        for step, quantity in item.supply.due:
            found[min(step, steps - 1), at] += quantity
    return found


def _projection(choice: Choice, schedule: Schedule, timeline: Timeline) -> Projection:
    steps = choice.policy.cycle.projection(choice.quantity)
    opening = np.array([one["stock"] for one in steps])
    closing = np.maximum(opening - [one["sales"] + one["waste"] for one in steps], 0)
    return Projection(schedule.dates(timeline), opening, closing)


def _drawn(choice: Choice, due: Array) -> Drawn:
    shelf = choice.policy.cycle.shelf
    runs = shelf.demand
    return Drawn(
        means=runs.mean(axis=1),
        variances=runs.var(axis=1),
        variance_until_the_end=total(runs[: shelf.timing.end]).var(axis=0),
        is_whole=(runs % 1 == 0).all(axis=(0, 1)),
        totals=list(map(_summed_up, choice.demand.T)),
        due=due,
        holding_cost=choice.policy.cycle.economics.holding_cost,
    )


def _summed_up(totals: Array) -> tuple[Array, Array | None]:
    values, counts = np.unique(totals, return_counts=True)
    if len(values) <= _MOST_VALUES:
        return values, counts / len(totals)
    return np.quantile(totals, LEVELS), None
