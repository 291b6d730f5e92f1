"""The rule for later orders, and the search for its two settings."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

import numpy as np

from newsvendor.numeric import Array, pick, stack

_SAFETIES = np.array([-np.inf, -0.9, 0.0, 0.9, 1.8, 2.8, 4.0])
# Each round tries these steps from the best so far: in safety, and as a factor on the stretch.
_FINER = [(-0.5, 1), (-0.22, 1), (0.22, 1), (0.5, 1)]
_OTHER_LOTS = [step for step in product((-0.6, 0, 0.6), (0.5, 1, 1.6, 2.5)) if step != (0, 1)]
_FINER_LOTS = [(-0.3, 1), (0.3, 1), (0, 0.78), (0, 1.25), (-0.3, 1.25), (0.3, 0.78)]


@dataclass(frozen=True)
class Rule:
    """Order when mean demand would leave less than `safety` standard deviations in stock.

    Fill up to that, and add the rest of a lot times `stretch`. A safety of minus infinity never
    orders.
    """

    safety: Array
    stretch: Array


def best_rule(profit_of: Callable[[Rule], Array], count: int, pays_by_order: bool) -> Rule:
    """For each of `count` items. The stretch matters only where an order has a cost of its own."""
    safety = _SAFETIES[:, None] + np.zeros(count)
    tried = Rule(safety, np.ones(safety.shape))
    profits = profit_of(tried)
    for steps in (_OTHER_LOTS, _FINER_LOTS) if pays_by_order else (_FINER,):
        best, (more, factor) = profits.argmax(axis=0), np.array(steps).T[..., None]
        near = Rule(pick(tried.safety, best) + more, pick(tried.stretch, best) * factor)
        tried = Rule(stack(tried.safety, near.safety), stack(tried.stretch, near.stretch))
        profits = stack(profits, profit_of(near))
    best = profits.argmax(axis=0)
    return Rule(pick(tried.safety, best), pick(tried.stretch, best))
