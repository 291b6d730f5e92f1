"""A plan's item list."""

from dataclasses import dataclass, field

from newsvendor.catalog.columns import Headers, Records
from newsvendor.catalog.parsing import validate
from newsvendor.catalog.table import ITEM_NAMES
from newsvendor.errors import InvalidRequestError, NewsvendorError
from newsvendor.planning.exports.sales import STORE_NAMES
from newsvendor.tables import reading
from newsvendor_schemas.files import FileOptions, PlanItem

_ALIASES = {
    "item": ITEM_NAMES,
    "store": STORE_NAMES,
    "price": "sellingprice retailprice unitprice saleprice salesprice preis",
    "cost": "unitcost costprice purchasecost purchaseprice kosten",
    "salvage": "salvagevalue salvageprice",
    "pack_size": "pack casepack casesize",
    "on_hand": "stock stockonhand inventory",
    "min_quantity": "moq minorder minimumorder",
}
_EXPECTED = "An item list needs the columns item, price and cost."


@dataclass
class ItemList:
    """`rows` maps an item, and a store or "" for every store, to its economics or its error."""

    rows: dict[tuple[str, str], PlanItem | str] = field(default_factory=dict)
    bad_rows: list[tuple[int, str]] = field(default_factory=list)
    ignored_columns: list[str] = field(default_factory=list)

    @property
    def ids(self) -> set[str]:
        return {item for item, _ in self.rows}

    def find(self, item: str, store: str) -> PlanItem | str:
        found = self.rows.get((item, store)) or self.rows.get((item, ""))
        return found or "It has sales, but is not in the item list."


def read_items(data: bytes, options: FileOptions) -> ItemList:
    headers = Headers.of(PlanItem, _ALIASES)
    sheet = reading.read(data, options, headers.score, _EXPECTED)
    records = Records.of(sheet, headers, options.decimal)
    places = {one.name: place for place, one in enumerate(records.matched) if one}
    for name in ("item", "price", "cost"):
        if name not in places:
            raise InvalidRequestError.at(name, f"No column gives this field. {_EXPECTED}")
    found = ItemList(ignored_columns=records.ignored)
    for number, echo, given in zip(
        sheet.row_numbers.data, records.echoes(), records.requests(), strict=True
    ):
        key = echo[places["item"]], (echo[places["store"]] if "store" in places else "") or ""
        try:
            found.rows[key] = _checked(given, found.rows.get(key))
        except NewsvendorError as error:
            found.bad_rows.append((number, error.message))
            if key[0] is not None:
                found.rows[key] = f"Row {number} of the item list: {error.message}"
    return found


def _checked(given: object, earlier: PlanItem | str | None) -> PlanItem:
    if isinstance(given, NewsvendorError):
        raise given
    item = validate(PlanItem, given)
    if earlier not in (None, item):
        raise InvalidRequestError.at("item", "An earlier row gives other figures for it.")
    if item.max_quantity is None and item.salvage >= item.cost:
        raise InvalidRequestError.at("salvage", "Must be below cost, or set max_quantity.")
    if item.max_quantity is not None and item.max_quantity < item.min_quantity:
        raise InvalidRequestError.at("max_quantity", "Must be at least min_quantity.")
    return item
