"""The prices that a shop would write on a label."""

from dataclasses import dataclass

import numpy as np

from newsvendor.numeric import Array

# Prices between these go in cents. Others keep three digits.
_IN_CENTS = (0.2, 100)
_DIGITS, _SLACK = 10, 1e-7


@dataclass(frozen=True)
class Steps:
    """Every price is `ending` and a whole number of `size`, once it is multiplied `with_tax`."""

    ending: float
    size: Array
    with_tax: Array | float

    @classmethod
    def near(cls, price: Array, ending: float | None, with_tax: Array | float = 1.0) -> "Steps":
        price = price * with_tax
        if ending is None:
            is_in_cents = (price >= _IN_CENTS[0]) & (price < _IN_CENTS[1])
            sizes = np.where(is_in_cents, 0.01, 10 ** (np.floor(np.log10(price)) - 2))
            return cls(0.0, sizes, with_tax)
        size = 10 ** (np.floor(np.log10(ending)) + 1) if ending else 1.0
        return cls(ending, np.full(price.shape, size), with_tax)

    def _count(self, price: Array) -> Array:
        return (price * self.with_tax - self.ending) / self.size

    def _price(self, count: Array) -> Array:
        return np.round(self.ending + count * self.size, _DIGITS) / self.with_tax

    def nearest(self, price: Array) -> Array:
        return self._price(np.round(self._count(price)))

    def up(self, price: Array) -> Array:
        return self._price(np.ceil(self._count(price) - _SLACK))

    def down(self, price: Array) -> Array:
        return self._price(np.floor(self._count(price) + _SLACK))
