"""Orders for a range that has stock or caps, which the substitution model does not know."""

import numpy as np

from newsvendor.models.classic.season import Classic
from newsvendor.models.substitution.market import Market
from newsvendor.numeric import Array, Mask
from newsvendor.ordering.best import nearest_order
from newsvendor.ordering.terms import Terms

_SEASONS, _SWEEPS = 2048, 3
# An order is tried at none, and at these shares of its item's demand more or less.
_MOVES = np.array([0, -np.inf, -0.5, -0.25, -0.1, -0.04, 0.04, 0.1, 0.25, 0.5, 1])[:, None]


def improved(market: Market, listed: Mask, quantity: Array, money: Classic, terms: Terms) -> Array:
    """Each order in turn is made the best, given the others."""
    first = market.sample(_SEASONS, 0)[:, listed] * market.growth(listed)[listed]
    switching, at_stake = market.switching(listed), (money.price - money.salvage)[listed]
    found, demand = quantity.copy(), market.own_mean * market.growth(listed)
    for _ in range(_SWEEPS):
        wanted = (terms.on_hand + np.maximum(found + move * demand, 0) for move in _MOVES)
        tried = np.array([nearest_order(one, terms) for one in wanted])
        bills = terms.cost(tried) - money.salvage * tried
        for at, item in enumerate(np.flatnonzero(listed)):
            stock = np.tile((terms.on_hand + found)[listed], (len(tried), 1))
            stock[:, at] = terms.on_hand[item] + tried[:, item]
            short = np.maximum(first - stock[0], 0)
            more_short = np.maximum(first[:, at] - stock[:, [at]], 0) - short[:, at]
            final = first + short @ switching + more_short[..., None] * switching[at]
            sold = np.minimum(final, stock[:, None]).mean(axis=1)
            found[item] = tried[(sold @ at_stake - bills[:, item]).argmax(), item]
    return found
