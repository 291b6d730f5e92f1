"""What an order does beyond its first sales, from rollouts of a dozen first orders."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from newsvendor.models.reorder.lots import Lots
from newsvendor.models.reorder.paths import FEW
from newsvendor.models.reorder.rollout import Rollout
from newsvendor.models.reorder.rule import Rule
from newsvendor.models.reorder.situation import Situation
from newsvendor.models.reorder.timing import NEAR_ORDERS, steps_of
from newsvendor.numeric import Array, Index, take

# The shelf is followed through this many orders, or more in steps, to see this many lots.
_FEWEST_ORDERS, _ORDERS_STEP, _LOTS_FOLLOWED = 6, 4, 3
# A lot lasts at least this many strides.
_STRIDES_A_LOT = 5
# An order that lasts this many review periods is a lot: the next chance to order is let pass.
CYCLES_IN_A_LOT = 1.5
# Goods that last up to this many review periods may be ordered in a rhythm, as lots are.
_SHORT_LIFE = 8
_RUNS, _RUNS_IF_BUMPY = 2 * FEW, 4 * FEW


@dataclass(frozen=True)
class Later:
    """Some items that are followed in the same steps, and the rule for their later orders.

    If later orders cannot make up exactly for a larger first one, its worth `is_bumpy`.
    """

    places: Index
    rollout: Rollout
    rule: Rule
    is_bumpy: bool

    def on(self, situation: Situation) -> "Later":
        """The same steps and rule, for these items among those of another situation."""
        is_all = len(self.places) == len(situation.mean_share)
        own = situation if is_all else take(situation, self.places)
        return replace(self, rollout=replace(self.rollout, situation=own))

    def rest(self, quantities: Array, per_sale: Array) -> Array:
        """The profit with each first order, but for its bill and its sales before the next."""
        rollout, own = self.rollout, quantities[:, self.places]
        situation, needs = rollout.situation, rollout.needs
        first_sales = per_sale[self.places] * needs.sold_on_runs(own)
        # The order is paid for by its mean share, so what came by luck is evened out.
        luck = situation.economics.cost * own * (needs.share.mean(axis=-1) - situation.mean_share)
        return np.asarray(rollout.profit(own, self.rule) - first_sales - luck)

    @property
    def safety_stock(self) -> Array:
        return np.asarray(np.maximum(self.rule.safety, 0) * self.rollout.restocker.sds[0])


def laters_of(situation: Situation) -> Iterator[Later]:
    timing, terms = situation.timing, situation.terms
    lots = Lots.of(situation, np.array([timing.lead_time, timing.end]))
    time_left = np.maximum(situation.shelf.ends - timing.lead_time, 0) / timing.review_period
    cycles = np.minimum(np.nan_to_num(lots.periods[0] / timing.review_period), time_left)
    strides = 2 ** np.floor(np.log2(np.maximum(cycles / _STRIDES_A_LOT, 1)))
    is_short_lived = 0 < timing.spare_life <= (_SHORT_LIFE - 1) * timing.review_period
    is_lot = cycles >= CYCLES_IN_A_LOT
    has_minimum = terms.min_quantity > (0 if terms.pack_size is None else terms.pack_size)
    has_rhythm = situation.pays_by_order | (has_minimum & is_lot) | is_short_lived
    is_bumpy = (has_rhythm | situation.has_unsure_supply) & (time_left > 1)
    followed = NEAR_ORDERS + np.minimum(_LOTS_FOLLOWED * np.maximum(cycles, 2), time_left) / strides
    orders = np.where(
        is_lot | has_rhythm, _ORDERS_STEP * np.ceil(followed / _ORDERS_STEP), _FEWEST_ORDERS
    )
    orders = np.where(time_left > 1, orders, 1)

    groups = defaultdict(list)
    for place, kind in enumerate(
        zip(orders, strides, is_bumpy, situation.pays_by_order, strict=True)
    ):
        groups[kind].append(place)
    for (count, stride, bumpy, _), places in groups.items():
        some = situation if len(groups) == 1 else take(situation, np.array(places))
        few = steps_of(timing, int(count), FEW, int(stride), starts_by_period=False)
        more = steps_of(timing, int(count), _RUNS_IF_BUMPY if bumpy else _RUNS, int(stride))
        ends = 2 * few.orders // 3 if few.orders > _FEWEST_ORDERS else 1
        lots = Lots.of(some, few.due)
        rule = Rollout(some, few, lots, ends).tuned_rule()
        yield Later(np.array(places), Rollout(some, more, lots, ends), rule, bool(bumpy))
