"""The markdown schemes: how an opening price becomes a ladder."""

from dataclasses import dataclass, replace

import numpy as np

from newsvendor.models.markdowns.free_ladder import FreeLadder
from newsvendor.models.markdowns.ladder import Ladder
from newsvendor.models.shared.price_choice import PriceChoice, riskless_price
from newsvendor.models.shared.season import Answer, Comparison
from newsvendor.numeric import Array, Index, lead, stack
from newsvendor.ordering.best import best_order
from newsvendor.ordering.terms import JUST_SHORT, Terms
from newsvendor.search.maximise import RUGGED, Effort

_SEVERAL_PEAKS = Effort(beam=3, wide_rounds=2, narrow_rounds=5)
_TIE = 1e-9


@dataclass(frozen=True)
class Markdowns(PriceChoice):
    """`discounts` belongs to the percentages scheme, `menu` to optimal, and `later` to prices."""

    salvage: Array
    cost_each: Array
    scheme: str
    count: int
    discounts: Array | None = None
    menu: Array | None = None
    later: Array | None = None

    @property
    def effort(self) -> Effort:
        # Each step can have a peak of its own, and a step that is dropped makes a jump.
        return _SEVERAL_PEAKS if self._is_smooth else RUGGED

    @property
    def _is_smooth(self) -> bool:
        return self.curve.noise.is_smooth and self.discounts is None

    @property
    def width(self) -> int:
        return self.count + 1

    @property
    def _remaining(self) -> Array:
        """For each step, the share of the way from salvage up to the opening price."""
        return 1 - np.arange(self.count + 1) / (self.count + 1)

    def at(self, price: Array) -> Ladder:
        salvage, remaining = self.salvage, lead(self._remaining, price)[1:]
        if self.later is not None:
            later = lead(self.later, price) + 0 * price
        elif self.discounts is not None:
            later = price * (1 - lead(self.discounts, price))
            later = np.where(later > salvage + 1e-12 * np.abs(salvage), later, np.inf)
        elif self.scheme == "geometric":
            later = salvage * (price / salvage) ** remaining
        else:
            later = salvage + (price - salvage) * remaining
        prices = np.minimum.accumulate(stack(price[None], later), axis=0)
        return Ladder(self.curve, prices, salvage, self.cost_each)

    def leftover_value(self, stock: Array) -> Array:
        return self.salvage

    def openings(self, selling_prices: Array) -> Array:
        salvage, remaining = self.salvage, lead(self._remaining, selling_prices)
        if self.discounts is not None:
            kept = 1 - stack(0 * self.discounts[:1], self.discounts)
            found = selling_prices / lead(kept, selling_prices)
            # Profit jumps where a step rises above salvage and is no longer dropped.
            edges = stack(salvage / kept, salvage / kept * (1 + JUST_SHORT))
            return stack(*found, edges)
        if self.scheme == "geometric":
            found = salvage * np.maximum(selling_prices / salvage, 1) ** (1 / remaining)
        else:
            found = salvage + (selling_prices - salvage) / remaining
        if not self._is_smooth or self.count < 2:
            return stack(*found)
        # The steps' lists overlap so much that every other price of each will do.
        return stack(*(prices[step % 2 :: 2] for step, prices in enumerate(found)), found[-1, -1:])


def solve(model: Markdowns, terms: Terms) -> Answer:
    is_free = model.scheme == "optimal" and model.count > 0
    if is_free:
        quantity, season = _free(model, terms)
    else:
        quantity, price = model.decide(terms)
        season = model.at(price)
    is_given = model.prices.is_fixed and not is_free
    answer = Answer(season, terms, quantity, is_given, lambda: _comparisons(model, answer, season))
    answer.chose_more_than_quantity = not is_given
    answer.decision["prices"] = _distinct(season.prices)
    return answer


def solve_counts(model: Markdowns, terms: Terms) -> tuple[dict[int, Answer], Index]:
    """Answers for some counts up to the model's, and each item's smallest best count.

    With free prices, fewer markdowns save their cost and can gain nothing else. That rules most
    counts out unsolved.
    """
    counts = np.arange(model.count + 1)[:, None]
    profits = np.full((len(counts), len(model.salvage)), -np.inf)
    ceilings, answers = -profits, {}
    for count in dict.fromkeys([model.count, max(model.count - 1, 0), *_by_halves(model.count)]):
        is_open = ceilings[count] >= _near(profits.max(axis=0))
        if is_open.any():
            answers[count] = solve(replace(model, count=count), terms)
            profits[count, is_open] = np.fmax(answers[count].expected_profit, -np.inf)[is_open]
            if model.scheme == "optimal" and model.menu is None:
                ceiling = profits[count] + model.cost_each * (count - counts)
                is_bounded = (counts < count) & np.isfinite(ceiling)
                ceilings = np.where(is_bounded, np.minimum(ceilings, ceiling), ceilings)
    return answers, (profits >= _near(profits.max(axis=0))).argmax(axis=0)


def _near(best: Array) -> Array:
    return best - _TIE * np.abs(best)


def _by_halves(count: int) -> list[int]:
    """The numbers below `count`, coarsely first: for 8, they start 4, 2, 6."""
    return sorted(range(count), key=lambda number: -(number & -number))


def _free(model: Markdowns, terms: Terms) -> tuple[Array, Ladder]:
    free = FreeLadder(
        model.curve, model.prices, model.menu, model.salvage, model.cost_each, model.count
    )
    quantity = best_order(free, terms)
    stock = terms.on_hand + quantity
    # With nothing to sell every ladder ties; name the one that suits a likely demand.
    likely = model.curve.at(riskless_price(model.curve, model.prices, terms.unit_costs[0])).mean
    prices = free.best_ladder(np.where(stock > 0, stock, np.maximum(likely, 1e-6)))[0]
    return quantity, Ladder(model.curve, prices, model.salvage, model.cost_each)


def _distinct(prices: Array) -> list[list[float]]:
    return [list(dict.fromkeys(ladder)) for ladder in prices.T.tolist()]


def _comparisons(model: Markdowns, answer: Answer, season: Ladder) -> list[Comparison]:
    terms = replace(answer.terms, quantity=None)
    plain = replace(model, scheme="linear", discounts=None, menu=None, later=None)
    positive = np.where(model.salvage > 0, model.salvage, np.nan)
    geometric = replace(plain, scheme="geometric", salvage=positive)
    certain = replace(season, curve=model.curve.without_noise())
    quantity = best_order(certain, terms)
    riskless = certain.profit(quantity, terms)
    return [
        solve(replace(plain, count=0), terms).as_rule("no_markdowns"),
        solve(plain, terms).as_rule("linear"),
        solve(geometric, terms).as_rule("geometric", model.salvage > 0),
        Comparison(
            "riskless",
            {"quantity": quantity, **answer.decision},
            season.profit(quantity, terms),
            details={
                "riskless_profit": riskless,
                "cost_of_uncertainty": riskless - answer.expected_profit,
            },
        ),
    ]
