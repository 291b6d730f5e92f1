"""A ladder of markdowns for each group of series, by the markdowns model."""

from dataclasses import replace

import numpy as np

from newsvendor.catalog import markdowns
from newsvendor.numeric import Array, divide, take
from newsvendor.planning.outlook.sections import Section
from newsvendor.planning.prices.offers import Offers
from newsvendor.planning.prices.steps import Steps
from newsvendor.solving import solver
from newsvendor.solving.entry import Json
from newsvendor.solving.inputs import column


def for_one_season(section: Section) -> Section:
    """A ladder meets one total of demand, with the stock left at its start and all open orders."""
    sold_before, items = np.zeros(len(section.items)), []
    for places, own in section.own:
        if (runs := own.outlook.runs) is not None:
            sold_before[places] = runs.mean[: runs.lead_in].sum(axis=0)
    for item, gone in zip(section.items, sold_before.tolist(), strict=True):
        supply, sold = item.supply, min(item.economics.figures.on_hand, round(gone))
        due = ((supply.schedule.timing.lead_time, supply.on_order),) * bool(supply.due)
        supply = replace(
            supply, window=section.usual.window, due=due, sold_before=sold, lots=(), owed=0.0
        )
        items.append(
            replace(item, economics=item.economics.changed(shortage_penalty=0.0), supply=supply)
        )
    return section.with_items(items)


def _requests(offers: Offers, leaders: list[int]) -> list[Json]:
    """Each group as one store of its mean size, since every store stocks for itself."""
    economics, scheme = [one.to_order for one in offers.section.items], offers.options.markdowns
    assert scheme is not None
    stores, (low, high) = offers.total(np.ones(len(economics))), offers.bounds
    on_hand = column([one.figures for one in economics], "on_hand")
    mean, sd, on_hand = (
        divide(offers.total(values), stores)
        for values in (*offers.section.prediction.moments, on_hand)
    )
    low, high = (np.where(low <= high, bound, offers.current) for bound in (low, high))
    return [
        {
            "cost": economics[at].cost,
            "salvage": economics[at].figures.salvage,
            "demand_curve": curve_through(offers.current[at], mean[at], offers.elasticity[at]),
            "noise": {"distribution": "gamma", "mean": 1, "sd": sd[at] / mean[at]},
            "min_price": low[at],
            "max_price": high[at],
            "markdowns": scheme,
            "order": {"on_hand": on_hand[at], "max_quantity": economics[at].figures.max_quantity},
        }
        for at in leaders
    ]


def curve_through(price: float, units: float, elasticity: float) -> Json:
    scale = float(units * np.float64(price) ** elasticity)
    return {"type": "isoelastic", "scale": scale, "elasticity": float(elasticity)}


def _on_labels(offers: Offers, at: int, ladder: list[float]) -> list[float]:
    """A markdown is dropped if, once rounded, it is no markdown or no better than salvage."""
    (low, high), prices = take(offers.bounds, np.array([at])), np.array(ladder)
    steps = Steps.near(np.abs(prices), offers.options.price_ending, offers.with_tax[at])
    labels = steps.nearest(prices).tolist()
    found = [float(np.clip(labels[0], low[0], high[0]) if low <= high else offers.current[at])]
    for price in labels[1:]:
        if max(offers.section.items[at].economics.figures.salvage, 0) < price < found[-1]:
            found.append(price)
    return found


def best_ladders(offers: Offers) -> tuple[Array, dict[int, str]]:
    """A short ladder repeats its last price. Also, by group, why the model has none."""
    member, movable = offers.groups.member, np.flatnonzero(offers.can_move)
    leaders = movable[np.unique(member[movable], return_index=True)[1]].tolist()
    ladders, refusals = {}, {}
    answers = solver.solve_items(markdowns.MODEL, _requests(offers, leaders))
    for at, answer in zip(leaders, answers, strict=True):
        if "error" in answer:
            refusals[int(member[at])] = answer["error"]["detail"]
        else:
            ladders[member[at]] = _on_labels(offers, at, answer["decision"]["prices"])
    steps = max(map(len, ladders.values()), default=1)
    own = (ladders.get(group, [price]) for group, price in zip(member, offers.current, strict=True))
    return np.array([one + one[-1:] * (steps - len(one)) for one in own]).T.copy(), refusals
