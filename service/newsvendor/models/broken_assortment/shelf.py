"""How a broken assortment of B units sells at full price (Khouja, 2015).

The first y shoppers buy S(y) = min(B, (1 - β)·y + K·(1 - exp(-λ·y))). The share β are `choosy`,
K = (B - 1 + β)⁺ units are `matchable`, and the `rate` λ is β·ln(s / (s - 1)).
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from newsvendor.numeric import Array, divide

NEVER = 1e30


def fading_length(rate: Array) -> Array:
    """The y after which exp(-rate·y) is below 1e-13; zero where nothing fades."""
    return divide(np.full_like(rate, 30), rate)


@dataclass(frozen=True)
class Shelf:
    """The broken assortment of `size` units, and how it sells at full price."""

    size: Array
    choosy: Array
    rate: Array

    @cached_property
    def matchable(self) -> Array:
        return np.maximum(self.size - 1 + self.choosy, 0)

    @cached_property
    def sold_out_after(self) -> Array:
        """The y at which S(y) reaches B."""
        easy = 1 - self.choosy
        ratio = divide(self.matchable * self.rate, easy)
        lambert = special.wrightomega(np.log(ratio) - self.rate)
        shoppers = divide(self.size - self.matchable, easy) + divide(lambert, self.rate)
        shoppers = np.where(self.rate > 0, shoppers, self.size)
        return np.where((easy > 0) | (self.size == 0), shoppers, NEVER)

    @cached_property
    def settled_after(self) -> Array:
        """The y after which S(y) no longer grows."""
        faded = np.where(self.choosy < 1, NEVER, fading_length(self.rate))
        return np.minimum(self.sold_out_after, faded)

    def sales(self, shoppers: Array) -> Array:
        matched = -self.matchable * np.expm1(-self.rate * shoppers)
        return np.minimum(self.size, (1 - self.choosy) * shoppers + matched)

    def slows_to(self, pace: Array) -> Array:
        """The y at which the slope of S falls to `pace`."""
        fading = divide(self.matchable * self.rate, pace - 1 + self.choosy, np.inf)
        shoppers = divide(np.log(np.maximum(fading, 1)), self.rate, np.inf)
        return np.minimum(shoppers, self.sold_out_after)

    def latest_wait(self, shoppers: Array) -> Array:
        """The longest wait after which a discount still clears the shelf: y + B - S(y) = Y."""
        # In w = λ·y: slope·w - K·(1 - exp(-w)) = Y - B. A Padé bound starts Newton from above.
        spare, slope = np.maximum(shoppers - self.size, 0), divide(self.choosy, self.rate, 1.0)
        linear = 2 * (slope - self.matchable) - spare
        root = np.sqrt(linear * linear + 8 * slope * spare)
        scaled = np.where(
            linear > 0, divide(4 * spare, root + linear), (root - linear) / (2 * slope)
        )
        for _ in range(4):
            faded = np.expm1(-scaled)
            excess = slope * scaled + self.matchable * faded - spare
            scaled = scaled - divide(excess, slope - self.matchable * (1 + faded))
        return divide(scaled, self.rate)
