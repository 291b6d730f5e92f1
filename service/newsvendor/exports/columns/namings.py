"""Which ideas in a header name each field. `vocabulary` has the words for the ideas."""

import re

from newsvendor.exports.columns.headers import Naming

# Below this a header hints at a field, and using it is a guess to warn of.
CONVINCING = 50
# The score of a column that only its contents speak for.
BY_CONTENTS = 30

# A code is safer than a name, which may change or be shared by variants.
CODE = Naming(
    {
        "sku": 96,
        "item code": 92,
        "variant code": 88,
        "barcode": 72,
        "listing code": 66,
        "code": 58,
    },
    "item variant code sales",
)
NAME = Naming(
    {
        "item": 86,
        "item name": 85,
        "item description": 80,
        "items": 70,
        "name": 68,
        "description": 64,
    },
    "name description sold",
)
VARIANT = Naming(
    {"variant": 90, "option value": 85, "size": 60, "colour": 60}, "item name option value"
)
STORE = Naming(
    {"store": 100, "store code": 95, "store name": 90},
    "sales name",
    "store storeid storecode storeno storenumber shop location branch outlet site filiale",
)

DATE = Naming(
    {
        "date": 100,
        "sales date": 98,
        "sold date": 98,
        "business date": 97,
        "business day": 96,
        "order date": 95,
        "purchase date": 94,
        "created": 92,
        "order time": 90,
        "sales time": 90,
        "day": 84,
        "week start": 82,
        "week": 81,
        "period": 80,
        "month": 76,
        "time": 74,
        "start date": 72,
        "sold": 70,
        "paid": 62,
        "end date": 60,
        "later": 45,
        "shipping": 45,
    },
    "date time day week month year period start end order sales code",
    "date salesdate saledate businessdate transactiondate orderdate datum timestamp",
)
TIME = Naming({"time": 100}, "order sales date")
YEAR, MONTH, WEEK, DAY = (
    Naming({idea: 100}, "date order sales code name") for idea in ("year", "month", "week", "day")
)
ORDER = Naming(
    {"order code": 100, "order": 90, "sales code": 85, "order name": 80, "name": 55}, "sales"
)

UNITS = Naming(
    {
        "quantity sold": 100,
        "items sold": 99,
        "quantity net": 99,
        "quantity sales": 97,
        "unit sales": 96,
        "unit sold": 96,
        "quantity": 94,
        "count sold": 90,
        "item sold": 88,
        "amount sold": 80,
        "sold": 78,
        "sales count": 76,
        "count": 66,
        "items": 55,
        "quantity shipping": 55,
        "sales": 52,
        "quantity purchase": 52,
        "amount": 30,
    },
    "item items order line total net gross sold sales",
    "units unitssold quantitysold qtysold salesunits unitsales salesqty quantity qty",
)
TAKINGS = Naming(
    {
        "net sales": 100,
        "net revenue": 100,
        "revenue": 94,
        "gross sales": 92,
        "line total": 90,
        "item total": 90,
        "total price": 88,
        "sales amount": 88,
        "sales value": 88,
        "sales": 84,
        "amount": 80,
        "total": 70,
        "value": 65,
    },
    "item line total net gross money amount value",
)
PRICE = Naming(
    {
        "price retail": 100,
        "price": 99,
        "price sales": 92,
        "retail": 85,
    },
    "item unit variant net gross money current sales",
)
# WooCommerce calls the price that was charged Item Cost.
PRICE_CHARGED = Naming(PRICE.patterns | {"item cost": 55}, PRICE.allowed)

SOLD_OUT = Naming({"sold_out": 100}, "item status")
CLOSED = Naming({"closed": 100}, "store day")
CLOSING_STOCK = Naming({"stock end": 100, "stock": 90}, "quantity day")
OPENING_STOCK = Naming({"stock start": 100}, "quantity day")

PROMOTION = Naming({"promotion": 100}, "item day week status type name")
HOLIDAY = Naming({"holiday": 100}, "public place day name")
CATEGORY = Naming({"category": 100, "item type": 70}, "item name code")
# Not an idea of the vocabulary, since a file with no other label has its items there.
STYLE = re.compile(r"style(name|code|id|no|nr|number|ref)?")
LIKE = Naming({"like": 100}, "item sku code")

STATUS = Naming({"status": 100}, "order item line paid shipping sales")
ROW_TYPE = Naming({"type": 100}, "order line sales")
CANCELLED = Naming({"cancel": 100}, "order item line date time reason status")
REFUNDED = Naming({"refund": 100}, "order item line status")

COST = Naming(
    {
        "cost": 100,
        "cost price": 99,
        "purchase price": 97,
        "purchase cost": 97,
        "supplier price": 85,
        "supplier cost": 85,
        "later cost": 70,
        "later purchase price": 70,
    },
    "item unit variant net money current value",
)
ON_HAND = Naming(
    {"stock": 100, "current quantity": 90, "current": 70, "stock amount": 60},
    "item variant quantity count current total",
)
STOCK_IN_A_STORE = re.compile(r"current quantity \S|(in stock|on hand|available) ?\[", re.I)
ORDER_TERMS = {
    "salvage": Naming({"salvage": 100}, "value price unit"),
    "shortage_penalty": Naming({"shortage penalty": 100}, "unit"),
    "pack_size": Naming({"pack size": 100, "pack": 90}, "quantity unit"),
    "min_quantity": Naming({"least quantity": 100, "moq": 95, "least order": 90}, "order purchase"),
    "max_quantity": Naming({"most quantity": 100, "most order": 90}, "order purchase"),
    "fixed_cost": Naming({"fixed cost": 100}, "order"),
}
