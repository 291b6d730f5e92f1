"""The size curve: how a style's demand is shared out over its sizes and colours.

A variant's weight is the product of a factor for each of its options, such as navy and m. Those
are learnt for the chain and then for narrower groups, from the periods in which it was in stock.
"""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from newsvendor.numeric import Array

_ROUNDS = 12
# Each factor starts at 1, with the weight of this many sales.
IMAGINED_SALES = {"chain": 2, "category": 10, "store": 40, "item": 12, "series": 50}
# The relative variance of a size's share from style to style. No style counts for more than that.
SHARE_VARIANCE = 0.15**2

# For each variant, the keys of its factors.
Keys = Sequence[Sequence[Hashable]]


def keyed(groups: Sequence[Hashable], options: Sequence[Sequence[str]]) -> Keys:
    return [[(group, one) for one in own] for group, own in zip(groups, options, strict=True)]


@dataclass(frozen=True)
class Factors:
    logs: dict[Hashable, float]

    @classmethod
    def learn(
        cls, keys: Keys, sold: Array, due: Callable[[Array], Array], imagined: float
    ) -> "Factors":
        """`due` gives what each variant would have sold, were its weight that many times larger."""
        places: dict[Hashable, int] = {}
        rows = [places.setdefault(key, len(places)) for own in keys for key in own]
        if not rows:
            return cls({})
        counts = list(map(len, keys))
        entries = np.ones(len(rows)), (rows, np.repeat(np.arange(len(keys)), counts))
        has_key: Any = sparse.csr_array(entries, shape=(len(places), len(keys)))
        logs = np.zeros(len(places))
        for _ in range(_ROUNDS * max(counts)):
            expected = due(np.exp(has_key.T @ logs))
            precision = 1 / (1 + SHARE_VARIANCE * expected)
            got = has_key @ (sold * precision) + imagined
            foreseen = has_key @ (expected * precision) + imagined * np.exp(logs)
            # All of a variant's factors move at once, so each takes its part of the step.
            logs += np.log(got / foreseen) / max(counts)
        return cls(dict(zip(places, logs.tolist(), strict=True)))

    def of(self, keys: Keys) -> Array:
        return np.exp([sum(self.logs.get(key, 0.0) for key in own) for own in keys])


@dataclass(frozen=True)
class SizeCurve:
    of_the_chain: Factors
    by_category: Factors

    @classmethod
    def learn(
        cls,
        categories: Sequence[Hashable],
        options: Sequence[Sequence[str]],
        sold: Array,
        due: Callable[[Array], Array],
    ) -> "SizeCurve":
        chain = Factors.learn(options, sold, due, IMAGINED_SALES["chain"])
        weights, keys = chain.of(options), keyed(categories, options)
        own = Factors.learn(keys, sold, lambda one: due(weights * one), IMAGINED_SALES["category"])
        return cls(chain, own)

    def weights(self, categories: Sequence[Hashable], options: Sequence[Sequence[str]]) -> Array:
        return self.of_the_chain.of(options) * self.by_category.of(keyed(categories, options))
