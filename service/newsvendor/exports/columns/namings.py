"""Which ideas in a header name each field. `vocabulary` has the words for the ideas."""

import re

from newsvendor.exports.columns.headers import Naming

# A code is safer than a name, which may change or be shared by variants.
ITEM = Naming(
    "item",
    "sku, item code, variant code; item, item name, item description; barcode",
    weak="items; name; listing code; description; code",
    allowed="item variant code sales name description sold",
    bears_strange_words=True,
)
CODE = Naming(
    "code",
    "sku, item code, variant code, barcode",
    weak="listing code, code",
    allowed="item variant code sales",
    bears_strange_words=True,
)
NAME = Naming(
    "name",
    "item, item name, item description",
    weak="items, name, description",
    allowed="name description sold",
    bears_strange_words=True,
)
VARIANT = Naming("variant", "variant, option value, size, colour", allowed="item name option value")
CATEGORY = Naming("category", "category, item type", allowed="item name code")
# Not an idea of the vocabulary, since a file with no other label has its items there.
STYLE = re.compile(r"style(name|code|id|no|nr|number|ref)?")
STORE = Naming(
    "store",
    "store, store code, store name",
    allowed="sales name",
    exact="store storeid storecode storeno storenumber shop location branch outlet site filiale",
    bears_strange_words=True,
)

# A night that passes midnight has one business date.
DATE = Naming(
    "date",
    "business date, business day;"
    "sales date, sold date, posted date, order date, purchase date, date, created, order time,"
    "sales time; day, week start, week, period; month, time, start date, sold",
    weak="paid; end date",
    hints="later, arrival, shipping",
    allowed="date time day week month year period start end order sales code",
    exact="date salesdate saledate transactiondate orderdate datum timestamp",
    bears_strange_words=True,
)
TIME = Naming("time", "time", allowed="order sales date", bears_strange_words=True)
YEAR, MONTH, WEEK, DAY = (
    Naming(idea, idea, allowed="date order sales code name")
    for idea in ("year", "month", "week", "day")
)
ORDER = Naming(
    "order",
    "order code, order, sales code, order name",
    weak="name",
    allowed="sales",
    bears_strange_words=True,
)
LINE = Naming("line", "order line code, order item code, line code", allowed="item sales")

UNITS = Naming(
    "units",
    "quantity sold, items sold, quantity net, quantity sales, unit sales, unit sold, quantity,"
    "count sold, item sold; amount sold, sold, sales count",
    weak="count; items, quantity shipping, quantity purchase",
    allowed="item items order line total net gross sold sales unit day count",
    exact="units unitssold quantitysold qtysold salesunits unitsales salesqty quantity qty",
    bears_strange_words=True,
)
TAKINGS = Naming(
    "takings",
    "net sales, net revenue, revenue, gross sales, line total, item total, total price,"
    "sales amount, sales value, sales, amount",
    weak="total, value",
    allowed="item line total net gross money amount value",
    bears_strange_words=True,
)
_OF_A_PRICE = "item unit variant net gross money current sales"
PRICE = Naming(
    "price",
    "price retail, price, price sales; retail",
    allowed=_OF_A_PRICE,
    bears_strange_words=True,
)

SOLD_OUT = Naming("sold_out", "sold_out", allowed="item status")
DAYS_OUT_OF_STOCK = Naming("days_out_of_stock", "sold_out days", allowed="quantity total")
CLOSED = Naming("closed", "closed", allowed="store day")
CLOSING_STOCK = Naming("closing_stock", "stock end, stock", allowed="quantity day")
OPENING_STOCK = Naming("opening_stock", "stock start", allowed="quantity day")
PROMOTION = Naming("promotion", "promotion", allowed="item day week status type name")
HOLIDAY = Naming("holiday", "holiday", allowed="public place day name")

STATUS = Naming(
    "status", "status", allowed="order item line paid shipping sales", bears_strange_words=True
)
ROW_TYPE = Naming("status", "type, movement, movement stock", allowed="order line sales type")
CANCELLED = Naming("status", "cancel", allowed="order item line date time reason status")
REFUNDED = Naming("status", "refund", allowed="order item line status")

# Of an item list.
COST = Naming(
    "cost",
    "cost, cost price, purchase price, purchase cost; supplier price, supplier cost",
    weak="last cost, last purchase price, later cost, cost gross, purchase price gross",
    allowed="item unit variant net money current value",
    bears_strange_words=True,
)
ON_HAND = Naming(
    "on_hand",
    "stock, current quantity; current; stock amount",
    allowed="item variant quantity count current total",
)
STOCK_IN_A_STORE = re.compile(r"current quantity \S|(in stock|on hand|available) ?\[", re.I)
SUPPLIER = Naming("supplier", "supplier", allowed="name main")
LIKE = Naming("like", "like", allowed="item sku code")
GOODS = Naming("goods", "goods", allowed="type")
DISCONTINUED = Naming("discontinued", "discontinued", weak="status, active", allowed="item date")
ORDER_TERMS = (
    Naming("salvage", "salvage", allowed="value price unit"),
    Naming("shortage_penalty", "shortage penalty", allowed="unit"),
    Naming("pack_size", "pack size, pack", allowed="quantity unit"),
    Naming("min_quantity", "least quantity, moq, least order", allowed="order purchase"),
    Naming("max_quantity", "most quantity, most order", allowed="order purchase"),
    Naming("fixed_cost", "fixed cost", allowed="order"),
)
_OF_A_TIME = "minutes hours days weeks months years periods working_days time day week month year"
TIMES = (
    Naming("lead_time", "lead_time", allowed=f"supplier shipping {_OF_A_TIME}"),
    Naming("shelf_life", "shelf_life", allowed=_OF_A_TIME),
    Naming("max_cover", "most cover", allowed=_OF_A_TIME),
    Naming("lead_time_sd", "lead_time deviation", allowed=_OF_A_TIME),
    Naming("review_period", "review", allowed=_OF_A_TIME),
)
SUPPLY = (
    *TIMES,
    Naming("holding_cost", "holding", allowed="cost unit"),
    Naming("on_order", "on_order", allowed="quantity stock"),
    Naming("listing_cost", "listing cost, listing fee, slotting", allowed="cost fee"),
    Naming("reserved", "reserved", allowed="quantity stock"),
    Naming("min_stock", "least stock, on_display", allowed="quantity"),
    Naming("service_level", "service_level"),
    Naming("short_chance", "short_chance"),
    Naming("short_share", "short_share"),
    Naming("case_cost", "pack cost, pack purchase price", allowed="unit price supplier net money"),
    Naming("exchange_rate", "exchange", allowed="money", bears_strange_words=True),
    Naming(
        "supplier_minimum",
        "least order value, least order amount, supplier least, mov",
        allowed="supplier order value amount money",
    ),
)
TAX_RATE = Naming("tax_rate", "tax_rate", weak="tax", allowed="sales")
LOT = Naming("lot", "lot", allowed="code name")
EXPIRES = Naming("expires", "expiry", allowed="date lot")
COMPONENTS = Naming("components", "components")
PREFERRED = Naming("preferred", "main", allowed="supplier")
CURRENCY = Naming("currency", "currency", allowed="cost purchase supplier code")
SUPPLIER_SKU = Naming(
    "supplier_sku",
    "supplier sku, supplier item code",
    allowed="code item",
    bears_strange_words=True,
)
BARCODE = Naming("barcode", "barcode", allowed="item variant code")
# Units per pack may only describe the item. A conversion factor is that of the row's quantity.
FACTOR = Naming("units_per_pack", "factor", allowed="unit")
PACK = Naming("units_per_pack", "pack size, quantity unit pack", allowed="unit")

# Of open orders. The date on which one was placed must not pass for that of its delivery, and what
# is still to come beats what was ordered.
ARRIVAL = Naming(
    "date",
    "arrival, shipping",
    allowed="date day time shipping order line current",
    bears_strange_words=True,
)
BARE_DATE = Naming("date", "date")
OUTSTANDING = Naming(
    "quantity",
    "outstanding, arrival, on_order",
    allowed="quantity count order item",
    bears_strange_words=True,
)
PACKS = Naming("quantity", "packs", allowed="quantity sold order")
CALLED_OFF = Naming("received", "cancel quantity")
UOM = Naming("uom", "uom", weak="unit", allowed="purchase order sales")
UNTIL = Naming("until", "end", allowed="date day")
RECEIVED = Naming("received", "received", allowed="quantity date packs item")
ORDER_STATUS = Naming(
    "status", "status", allowed="order line purchase shipping", bears_strange_words=True
)
REFERENCE = Naming("reference", "purchase code, order code, purchase, order", allowed="order code")
PLACED = Naming("placed", "created", allowed="date")
