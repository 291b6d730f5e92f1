"""What the assortment models share: products that are each a classic newsvendor."""

from dataclasses import dataclass

import numpy as np

from newsvendor.demand.cut import Demand
from newsvendor.models.classic.season import Classic
from newsvendor.models.shared.season import Lines, add_up
from newsvendor.numeric import ROUNDING, Array, Mask
from newsvendor.ordering.terms import round_down, round_up


@dataclass(frozen=True)
class Products:
    """`pack_size` and `quantity` are NaN where they are not given."""

    price: Array
    cost: Array
    salvage: Array
    listing_cost: Array
    pack_size: Array
    quantity: Array

    @property
    def are_alike(self) -> bool:
        """Whether all have the same economics and a free, real quantity."""
        money = (self.price, self.cost, self.salvage, self.listing_cost)
        is_free = np.isnan(self.pack_size).all() and np.isnan(self.quantity).all()
        return bool(is_free and not any(np.ptp(values) for values in money))

    def money(self, listed: Mask | bool, quantity: Array, sold: Array) -> Lines:
        return {
            "sales_revenue": self.price * sold,
            "salvage_revenue": self.salvage * (quantity - sold),
            "purchase_cost": -self.cost * quantity,
            "listing_cost": -self.listing_cost * listed,
        }

    def profit(self, demand: Demand, quantity: Array) -> Array:
        return add_up(self.money(True, quantity, demand.sold(quantity)))

    def best_quantity(self, demand: Demand) -> Array:
        quantity = Classic(demand, self.price, self.salvage).best_stock(self.cost)
        quantity = np.where(np.isnan(self.quantity), quantity, self.quantity)
        is_packed = ~np.isnan(self.pack_size) & np.isnan(self.quantity)
        if not is_packed.any():
            return quantity
        fewer, more = (
            np.where(is_packed, rounded(quantity, self.pack_size), quantity)
            for rounded in (round_down, round_up)
        )
        gain = self.profit(demand, more) - self.profit(demand, fewer)
        return np.where(gain > ROUNDING * self.price * more, more, fewer)


@dataclass(frozen=True)
class Range:
    """A range and what each product is expected to do."""

    products: Products
    listed: Mask
    quantity: Array
    demand: Array
    sold: Array
    in_stock: Array

    @property
    def money(self) -> Lines:
        return self.products.money(self.listed, self.quantity, self.sold)

    @property
    def expected_profit(self) -> float:
        return sum(float(line.sum()) for line in self.money.values())
