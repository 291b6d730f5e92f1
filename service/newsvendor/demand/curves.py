"""Demand that depends on the price, and where to look for the best price."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from newsvendor.demand.atoms import Certain
from newsvendor.demand.cut import Demand
from newsvendor.demand.distribution import Distribution
from newsvendor.numeric import Array, Mask, divide, gather, lead, rank, spread, stack, thin

# Of the quantile marks: three standard deviations below and above.
_LOW, _HIGH = 2, 16
HIGHEST_PRICE = 1e15


@dataclass(frozen=True)
class Curve(ABC):
    noise: Distribution

    @abstractmethod
    def at(self, price: Array) -> Demand: ...

    @abstractmethod
    def price_for(self, units: Array, noise: Array) -> Array:
        """The price at which this draw of the noise gives this demand."""

    @abstractmethod
    def riskless_price(self, cost: Array) -> Array:
        """The best price if the noise were always at its mean."""

    @abstractmethod
    def trial_prices(self, cost: Array) -> Array:
        """Prices to try when the stock is chosen too."""

    @abstractmethod
    def price_span(self, stock: Array, leftover_value: Array, steps: int) -> tuple[Array, Array]:
        """Where the best `steps` falling prices for a given stock nearly always lie."""

    @property
    @abstractmethod
    def has_no_best_price(self) -> Mask:
        """Whether profit keeps rising with the price."""

    def without_noise(self) -> "Curve":
        return replace(self, noise=Certain(self.noise.mean))

    def warp(self, price: Array) -> Array:
        """Move to the scale on which trial prices are evenly spaced."""
        return price

    def unwarp(self, position: Array) -> Array:
        return position

    def between(self, low: Array, high: Array, count: int) -> Array:
        return self.unwarp(spread(self.warp(low), self.warp(high), count))

    @cached_property
    def _marks(self) -> Array:
        corners = thin(self.noise.corners, 48)
        return corners if self.noise.discrete else stack(self.noise.quantile_marks[::2], corners)

    def bends(self, stock: Array) -> Array:
        """The prices at which a notable draw of the noise just sells out the stock."""
        return self.price_for(stock, lead(self._marks, stock))

    def bends_near(self, price: Array, stock: Array, reach: int) -> Array:
        """The same for the `reach` corners of the noise on either side of a price."""
        demand, corners = self.at(price), self.noise.corners
        position = rank(corners, (stock - demand.shift) / demand.scale)
        around = np.clip(position + lead(np.arange(-reach, reach), position), 0, len(corners) - 1)
        return self.price_for(stock, gather(corners, around))


@dataclass(frozen=True)
class LinearCurve(Curve):
    intercept: Array
    slope: Array

    def at(self, price: Array) -> Demand:
        return Demand(self.noise, shift=self.intercept - self.slope * price)

    def price_for(self, units: Array, noise: Array) -> Array:
        price = divide(self.intercept + noise - units, self.slope, HIGHEST_PRICE)
        return np.clip(price, -HIGHEST_PRICE, HIGHEST_PRICE)

    def riskless_price(self, cost: Array) -> Array:
        return np.maximum((self.price_for(0 * cost, self.noise.mean) + cost) / 2, cost)

    def trial_prices(self, cost: Array) -> Array:
        top = self.price_for(0 * cost, self.noise.quantile_marks[_HIGH])
        chokes = super().bends(0 * cost)
        return stack(spread(cost, np.maximum(top, cost), 24), (chokes + cost) / 2)

    def price_span(self, stock: Array, leftover_value: Array, steps: int) -> tuple[Array, Array]:
        marks = self.noise.quantile_marks
        return self.price_for(stock, marks[_LOW]), self.price_for(0 * stock, marks[_HIGH])

    def bends(self, stock: Array) -> Array:
        return stack(super().bends(stock), super().bends(0 * stock))

    @property
    def has_no_best_price(self) -> Mask:
        return np.asarray(self.slope == 0)


@dataclass(frozen=True)
class IsoelasticCurve(Curve):
    scale: Array
    elasticity: Array

    def at(self, price: Array) -> Demand:
        level = np.exp(np.log(self.scale) - self.elasticity * self.warp(price))
        return Demand(self.noise, scale=np.clip(level, 1e-100, 1e100))

    def warp(self, price: Array) -> Array:
        return np.log(np.maximum(price, 1 / HIGHEST_PRICE))

    def unwarp(self, position: Array) -> Array:
        return np.exp(position)

    def price_for(self, units: Array, noise: Array) -> Array:
        ratio = divide(self.scale * np.maximum(noise, 0), units, np.inf)
        price = ratio ** (1 / np.maximum(self.elasticity, 1e-9))
        return np.clip(price, 1 / HIGHEST_PRICE, HIGHEST_PRICE)

    @cached_property
    def _markup(self) -> Array:
        """The riskless margin over cost, as a share of cost."""
        return divide(np.ones_like(self.scale), self.elasticity - 1, HIGHEST_PRICE)

    def riskless_price(self, cost: Array) -> Array:
        return np.clip(cost * (1 + self._markup), 1 / HIGHEST_PRICE, HIGHEST_PRICE)

    def trial_prices(self, cost: Array) -> Array:
        factors = np.array([*np.geomspace(0.1, 30, 24), 60, 150, 500, 3e3, 1e5, 1e8])[:, None]
        return np.asarray(np.maximum(cost, 1e-9) * (1 + factors * np.minimum(self._markup, 1e3)))

    def price_span(self, stock: Array, leftover_value: Array, steps: int) -> tuple[Array, Array]:
        marks, mean = self.noise.quantile_marks, Demand(self.noise).mean
        low = self.price_for(stock, np.maximum(marks[_LOW], mean / 20))
        ample = np.maximum(
            self.price_for(stock / 2, np.maximum(marks[_HIGH], mean)), leftover_value
        )
        # With ample stock, each best price is the riskless markup on the next one down.
        return low, np.minimum(ample * (1 + self._markup) ** steps, HIGHEST_PRICE)

    @property
    def has_no_best_price(self) -> Mask:
        return self.elasticity <= 1
