"""A buyer's own quantities, in place of the plan's."""

from collections.abc import Sequence

import numpy as np

from newsvendor.errors import InvalidRequestError
from newsvendor.numeric import Array
from newsvendor.planning.outlook.panels import Series
from newsvendor.solving.entry import Json
from newsvendor_schemas.files import PlanOptions

FIGURES = ("suggested_quantity", "profit_given_up")


def quantities(options: PlanOptions, series: Sequence[Series]) -> Array:
    """NaN where the plan's own stands."""
    given = {(one.item, one.store or ""): one.quantity for one in options.changes or ()}
    return np.array([given.get((one.shown, one.store), np.nan) for one in series])


def check_all_made(options: PlanOptions, results: Sequence[Json]) -> None:
    """A change that was passed over would send the wrong order."""
    unclaimed = {(one["item"], one["store"]) for one in results if "suggested_quantity" in one}
    for place, change in enumerate(options.changes or ()):
        if options.only_item in (None, change.item):
            if (change.item, change.store) not in unclaimed:
                message = "No order has this item and store, or an earlier change names it too."
                raise InvalidRequestError.at(f"changes.{place}.item", message)
            unclaimed.remove((change.item, change.store))
