"""Tables and plans: the routes that read people's files."""

from string import digits
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator
from pydantic_core import PydanticCustomError

from newsvendor_schemas import limits
from newsvendor_schemas.answers import Notice
from newsvendor_schemas.base import (
    Date,
    Id,
    InnerShare,
    Input,
    NonNegative,
    NotBoolean,
    Number,
    Output,
    PackSize,
    Separated,
    Share,
    either,
    listing,
    object_from_text,
    refuse,
)
from newsvendor_schemas.demand import Distribution
from newsvendor_schemas.forecasts import Country, ForecastHistory, StockPath
from newsvendor_schemas.purchase_orders import AwaitedOrder, PurchaseOrder
from newsvendor_schemas.reading import Doubt, Names, Reading
from newsvendor_schemas.records import FutureRecord, ItemRecord, OpenOrderRecord, SaleRecord
from newsvendor_schemas.records import Goods as Goods

MEDIA_TYPES = {
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "json": "application/json",
    "zip": "application/zip",
}

Periods = Annotated[int, Field(ge=0, le=limits.HORIZON_PERIODS), NotBoolean]

SalesField = Literal[
    "date",
    "year",
    "month",
    "week",
    "day",
    "time",
    "store",
    "item",
    "name",
    "variant",
    "style",
    "category",
    "units",
    "units_per_pack",
    "uom",
    "price",
    "takings",
    "order",
    "line",
    "status",
    "sold_out",
    "days_out_of_stock",
    "closing_stock",
    "opening_stock",
    "closed",
    "promotion",
    "holiday",
    "ignored",
]
ItemField = Literal[
    "item",
    "name",
    "variant",
    "style",
    "category",
    "like",
    "store",
    "price",
    "cost",
    "salvage",
    "shortage_penalty",
    "pack_size",
    "on_hand",
    "min_quantity",
    "max_quantity",
    "fixed_cost",
    "supplier",
    "lead_time",
    "holding_cost",
    "shelf_life",
    "on_order",
    "listing_cost",
    "goods",
    "max_cover",
    "discontinued",
    "reserved",
    "min_stock",
    "lot",
    "expires",
    "components",
    "service_level",
    "review_period",
    "lead_time_sd",
    "short_chance",
    "short_share",
    "case_cost",
    "currency",
    "exchange_rate",
    "tax_rate",
    "preferred",
    "supplier_sku",
    "barcode",
    "supplier_minimum",
    "ignored",
]
FutureField = Literal[
    "date",
    "item",
    "store",
    "promotion",
    "holiday",
    "price",
    "closed",
    "supplier",
    "until",
    "ignored",
]
OpenOrderField = Literal[
    "item",
    "store",
    "quantity",
    "date",
    "reference",
    "status",
    "received",
    "placed",
    "uom",
    "units_per_pack",
    "ignored",
]


_FromText = object_from_text('{"item": "SKU"}')
_ReadingFromText = object_from_text('{"repeated_rows": "drop"}')


class FileOptions(Input):
    """How to read a file that does not say for itself."""

    decimal: Literal["point", "comma"] | None = None
    """The decimal mark, where a number such as 1,234 could be read in two ways."""
    date_order: Literal["day_first", "month_first"] | None = None
    """The order, where a date such as 03/04/2026 could be read in two ways."""
    encoding: Annotated[str, Field(max_length=40)] | None = None
    """The text encoding, if it is not UTF-8, UTF-16 or Windows-1252."""
    sheet: Annotated[str, Field(max_length=100)] | None = None
    """The Excel sheet to read. Left out, the first with the expected columns."""


class TableResponse(Output):
    """A table's results as JSON."""

    results: list[dict[str, Any]]
    """Each input row, with its result columns, its warnings and an error column."""
    solved: int
    """How many rows have an answer."""
    failed: int
    """How many rows have an error."""


class OrderChange(Input):
    """A quantity to order in place of the plan's own."""

    item: Id
    """The item, as the results name it."""
    store: Id | None = None
    """The store, as the results name it."""
    quantity: NonNegative
    """How many to order, in units."""


_ChangesFromText = object_from_text('[{"item": "bun", "quantity": 24}]', "list")
_SentFromText = object_from_text('[{"item": "bun", "quantity": 24, "date": "2026-04-02"}]', "list")


def _ending_in_digits(number: str) -> str:
    if not number.endswith(tuple(digits)):
        raise PydanticCustomError("rule", "Must end in a digit, such as PO-0041.")
    return number


class PlanOptions(FileOptions):
    """What the orders must cover."""

    goods: Goods | None = None
    """Whether the goods keep and are reordered, are ordered for each period, or are bought once."""
    today: Date | None = None
    """The day of the order. Stock is counted before its sales. Left out, it follows the export."""
    periods: Annotated[Periods, Field(ge=1)] = 1
    """How many periods of the export, usually days, one order covers."""
    start: Date | None = None
    """The first period that the order covers. Left out, the first from today with a store open."""
    backtest: Periods = 0
    """How many past orders to replay, to see what they would have earned. 0 for none."""
    margin: InnerShare | None = None
    """For items with no cost, the share of the price that is profit, from 0 to 1."""
    service_level: InnerShare | None = None
    """The least chance of not selling out, from 0 to 1. With no cost, it alone sets the order."""
    max_cover: Annotated[float, Field(gt=0, le=limits.SHELF_LIFE), NotBoolean] | None = None
    """The most stock to have when an order arrives, with that order, in periods of demand."""
    lead_time: Periods | None = None
    """For items that give none, the wait for a delivery, in periods."""
    holding_rate: Annotated[float, Field(gt=0, le=100), NotBoolean] | None = None
    """For items with no holding cost, its yearly share of the cost, such as 0.25."""
    budget: NonNegative | None = None
    """The most to spend on the goods of all the orders, in money."""
    country: Country | None = None
    """A country, or one with its region such as DE-BW, whose public holidays count."""
    drivers: Annotated[tuple[Id, ...], listing(limits.DRIVERS, 0), Separated] = ()
    """Headers, separated by commas, of further columns that are known in advance."""
    include: Annotated[
        tuple[Literal["demand", "history", "request", "purchase_orders"], ...],
        listing(4, 0),
        Separated,
    ] = ()
    """Extras, separated by commas: demand, history, request; purchase_orders with no supplier."""
    only_item: Id | None = None
    """Answer for this item alone, as the results name it. Its figures stay the same."""
    changes: Annotated[
        Annotated[list[OrderChange], listing(limits.BATCH_ITEMS, 0)] | None, _ChangesFromText
    ] = None
    """Your own quantities for some orders. JSON text in a form."""
    sent_orders: Annotated[
        Annotated[list[OpenOrderRecord], listing(limits.BATCH_ITEMS, 0)] | None, _SentFromText
    ] = None
    """Orders that you have sent. Those that the files have too count once. JSON text in a form."""
    buyer: Annotated[str, Field(max_length=500)] | None = None
    """Your name and address, for the head of each purchase order."""
    currency: Annotated[str, Field(max_length=20)] | None = None
    """The shop's currency, such as EUR, for the head of each purchase order."""
    first_order_number: Annotated[Id, AfterValidator(_ending_in_digits)] | None = None
    """The number of the first purchase order, such as PO-0041. Left out, it is made from today."""
    purchase_order: Id | None = None
    """With Excel: the number of the one purchase order to write, in place of the plan."""
    for_people: bool = False
    """With CSV or Excel: fewer columns of orders, with plain headers and rounded figures."""
    columns: Annotated[dict[SalesField, Names] | None, _FromText] = None
    """The export's header or headers for any field, to overrule a guess. Empty for none."""
    item_columns: Annotated[dict[ItemField, Names] | None, _FromText] = None
    """The same for the item list."""
    future_columns: Annotated[dict[FutureField, Names] | None, _FromText] = None
    """The same for the file of what is planned."""
    open_order_columns: Annotated[dict[OpenOrderField, Names] | None, _FromText] = None
    """The same for the open orders."""
    reading: Annotated[Reading, _ReadingFromText] = Field(default_factory=Reading)
    """Answers to doubts that are not about columns. JSON text in a form."""
    strict: bool = False
    """Whether to refuse the plan, with every cause, if it has a doubt or a bad row."""
    id: Id | None = None
    """Your own name for this run."""


_TextOrRecords = either("Must be a file's text, or a list of records.")


class PlanFiles(Input):
    """A plan's files, each as the text of a CSV file or as a list of records."""

    sales: Annotated[str | list[SaleRecord], _TextOrRecords]
    """The sales export as it was downloaded, or its records."""
    items: Annotated[str | list[ItemRecord] | None, _TextOrRecords] = None
    """The item list: item, price and cost. Not needed with margin or service_level."""
    future: Annotated[str | list[FutureRecord] | None, _TextOrRecords] = None
    """What is planned: date, optionally item and store, and drivers or closed."""
    open_orders: Annotated[str | list[OpenOrderRecord] | None, _TextOrRecords] = None
    """Deliveries to come: item, optionally store, quantity and date."""


class PlanRequest(PlanFiles, PlanOptions):
    """A plan in JSON, in place of a multipart upload."""


class DecisionOptions(PlanOptions):
    """What a plan takes when it decides more than the orders."""

    backtest: Periods = 0
    """Must be 0. Past sales do not show what another price or range would have sold."""

    @model_validator(mode="after")
    def _check_backtest(self) -> Self:
        if self.backtest:
            refuse(
                "backtest", "Past sales cannot score another price or range. Backtest with plan."
            )
        if self.changes:
            refuse("changes", "Only plan takes your own quantities.")
        return self


class PlanItem(Input):
    """One row of an item list."""

    item: Id
    store: Id | None = None
    name: str | None = None
    category: str | None = None
    like: Id | None = None
    price: NonNegative | None = None
    cost: NonNegative | None = None
    salvage: Number = 0.0
    shortage_penalty: NonNegative = 0.0
    pack_size: PackSize | None = None
    on_hand: NonNegative = 0.0
    min_quantity: NonNegative = 0.0
    max_quantity: NonNegative | None = None
    fixed_cost: NonNegative = 0.0
    supplier: str | None = None
    lead_time: NonNegative | None = None
    lead_time_days: NonNegative | None = None
    shelf_life: NonNegative | None = None
    shelf_life_days: NonNegative | None = None
    holding_cost: NonNegative = 0.0
    on_order: NonNegative = 0.0
    listing_cost: NonNegative = 0.0
    goods: Goods | None = None
    max_cover: NonNegative | None = None
    max_cover_days: NonNegative | None = None
    discontinued: bool = False
    reserved: NonNegative = 0.0
    min_stock: NonNegative = 0.0
    service_level: InnerShare | None = None
    lead_time_sd: NonNegative | None = None
    lead_time_sd_days: NonNegative | None = None
    short_chance: Share = 0.0
    short_share: Share = 0.0
    review_period: NonNegative | None = None
    review_period_days: NonNegative | None = None
    has_working_days: bool = False
    currency: str | None = None
    exchange_rate: NonNegative | None = None
    tax_rate: NonNegative = 0.0
    supplier_sku: str | None = None
    barcode: str | None = None
    supplier_minimum: NonNegative = 0.0

    @property
    def label_price(self) -> float | None:
        """The price with its tax."""
        return self.price and self.price * (1 + self.tax_rate)


class Delivery(Output):
    """One period's order of fresh goods."""

    date: Date
    """The period in which it is sold."""
    quantity: float
    """How many to order, in units."""


class Reasons(Output):
    """Signed lines that add up to a reorder's quantity."""

    demand: float
    """What is expected to sell from its arrival until the next delivery, in units."""
    safety_stock: float
    """What is kept beyond that, since demand is unsure, in units."""
    stock_at_arrival: float
    """The stock that will still be there, in units."""
    open_orders: float
    """Open orders that come after it, but before the next delivery, in units."""
    expiring: float
    """What of that stock will expire unsold before the next delivery, in units."""
    surplus: float
    """By how much the rest of it is more than is needed, since no order is negative, in units."""
    not_worth_it: float
    """What is needed, but would not pay, in units."""
    minimum: float
    """What the minimum order adds, or puts off, in units."""
    lots: float
    """What ordering in lots, for a fixed cost or a discount, adds or puts off, in units."""
    packs: float
    """What whole packs add or take, in units."""
    service_level: float
    """What the service level adds, in units."""
    max_quantity: float
    """What the largest allowed order takes, in units."""
    max_cover: float
    """What max_cover takes, in units."""
    budget: float
    """What the budget takes, in units."""
    change: float
    """What your own quantity adds or takes, in units."""


class PlannedOrder(Output):
    """The order for one item in one store. With an error, it has no figures."""

    item: str
    """The item's id."""
    store: str | None
    """The store's id, if the export names stores."""
    name: str | None = None
    """The item's name, if either file gives one beside its id."""
    quantity: float | None
    """How many to order, in units."""
    expected_profit: float | None
    """Its expected profit, in money; null where the price or the cost is unknown."""
    expected_demand: float | None
    """The forecast's mean, in units."""
    demand_sd: float | None
    """The forecast's standard deviation, in units."""
    expected_sales: float | None
    """Expected sales, in units."""
    expected_leftover: float | None
    """The expected leftover, in units."""
    in_stock_probability: float | None
    """The chance of not selling out, from 0 to 1."""
    fill_rate: float | None
    """The share of demand served, from 0 to 1."""
    goods: str | None = None
    """How it was decided: as lasting, fresh or seasonal goods."""
    deliveries: list[Delivery] | None = None
    """For fresh goods: the order for each period. The other figures are their totals."""
    supplier: str | None = None
    """Whom to order from, if the item list says."""
    unit_cost: float | None = None
    """What one unit costs, in money per unit; null where it is unknown."""
    pack_size: float | None = None
    """The item list's pack, in units."""
    category: str | None = None
    """Its category in the item list, or else in the export."""
    style: str | None = None
    """The style of which it is a size or a colour."""
    on_hand: float | None = None
    """The stock that it was taken to have now, in units."""
    recent_sales: float | None = None
    """What sold in as many like periods, on average over the last four, in units."""
    suggested_quantity: float | None = None
    """Where changes set the quantity: the plan's own, in units."""
    profit_given_up: float | None = None
    """Where changes set the quantity: what that costs, later cycles included, in money."""
    on_order: float | None = None
    """For a reorder: the earlier orders that are still to come, in units."""
    arrives: Date | None = None
    """For a reorder: the first period in which it can be sold. Its figures run from then."""
    stock_at_arrival: float | None = None
    """For a reorder: the stock expected then, without this order, in units."""
    expected_waste: float | None = None
    """For a reorder: how much of it is expected to expire unsold, in units."""
    sell_out_before_arrival: float | None = None
    """For a reorder: the chance of losing a sale before it arrives, from 0 to 1."""
    order_gain: float | None = None
    """What this order earns over not ordering now, in money. Stock already owned adds nothing."""
    reasons: Reasons | None = None
    """For a reorder: what makes up its quantity."""
    cover: float | None = None
    """For a reorder: how long it and the stock last from then, in periods; null if for ever."""
    runs_out: Date | None = None
    """For a reorder: when the shelf would likely be empty with no order, if within a year."""
    expected_unsold: float | None = None
    """For a reorder: how much of it is expected never to sell, in units."""
    excess_units: float | None = None
    """For a reorder: the stock that will not sell within half a year or its life, in units."""
    excess_value: float | None = None
    """For a reorder: what that stock cost, in money."""
    last_sold: Date | None = None
    """For a reorder: the date of the item's last sale; null if it has none."""
    demand: Distribution | None = None
    """If included: the forecast, ready to paste into any model."""
    history: ForecastHistory | None = None
    """If included: recent sales, the forecast by period, and each effect."""
    projection: StockPath | None = None
    """With history: the stock to expect, period by period."""
    request: dict[str, Any] | None = None
    """If included: a request with its figures, for the model that request_model names."""
    request_model: str | None = None
    """With request: the model that takes it, such as newsvendor or reorder."""
    request_assumed: list[str] | None = None
    """With a style's request: its fields that the files cannot give, and that were assumed."""
    backtest: dict[str, float] | None = None
    """With a backtest: how many orders were replayed, and each rule's profit in money."""
    warnings: list[Notice]
    """Things to check before you order."""
    error: str | None
    """Why there is no order."""
    error_code: str | None = None
    """With an error: a stable name for its kind."""


class BadRow(Output):
    """A row that could not be used."""

    file: str
    """The file that it is in."""
    row: int
    """Its row number, as a spreadsheet shows it; or a record's place in its list, from 1."""
    message: str
    """The cause."""


class RuleResult(Output):
    """What one way of ordering would have earned."""

    name: str
    """The rule. plan is this service."""
    profit: float
    """Its profit on the recorded sales, in money."""
    profit_given_up: float
    """The plan's profit on the same items less this rule's, in money."""
    plan_profit: float | None = None
    """The plan's profit on the same items, in money."""
    items: int | None = None
    """How many items it applies to, each store's counted apart."""


class BacktestTotals(Output):
    """Past orders of some items, replayed."""

    orders: int
    """How many orders were replayed, over all items and stores."""
    rules: list[RuleResult]
    """The plan and simpler rules. Each rule counts only the items that it applies to."""
    items: int | None = None
    """How many items had an order replayed, each store's counted apart."""
    first_date: Date | None = None
    """The first day whose sales count."""
    last_date: Date | None = None
    """The last day whose sales count."""


class GoodsBacktest(BacktestTotals):
    """The backtest of one kind of goods. All its rules count the same items."""

    goods: str
    """lasting, fresh or seasonal."""


class Backtest(BacktestTotals):
    """Past orders replayed, each seeing only the sales before it."""

    by_goods: list[GoodsBacktest] = Field(default_factory=list)
    """The same for each kind of goods. These add up to the totals."""
    items_left_out: dict[str, int] = Field(default_factory=dict)
    """How many items had no order replayed, by cause."""
    ignores: list[str] = Field(default_factory=list)
    """What does not count, a sentence each."""
    tuned_rule: str | None = None
    """The setting of the moving average that did best on these reorders, in a sentence."""


class FileRead(Output):
    """What was read from one file."""

    system: str | None = None
    """The known system that wrote it, if any."""
    columns: dict[str, str]
    """The header that was used for each field."""
    rows_read: int
    """How many rows there are below the header."""
    rows_left_out: dict[str, int]
    """How many of them were not used, by cause."""
    assumptions: list[str]
    """How the file's habits were taken, a sentence each."""


class SalesRead(FileRead):
    """What was read from the sales export."""

    period: str
    """The length of one period, such as day or week."""
    first_date: Date
    """The first date that counts."""
    last_date: Date
    """The last date that counts."""
    units: float
    """The sales on those dates, in units."""


class Understood(Output):
    """What was read, to check against the files."""

    sales: SalesRead
    """The sales export."""
    items: FileRead | None = None
    """The item list, if there is one."""
    future: FileRead | None = None
    """The file of what is planned, if there is one."""
    open_orders: FileRead | None = None
    """The file of deliveries to come, if there is one."""
    doubts: list[Doubt] = Field(default_factory=list)
    """Every reading that changes the orders, and that the files do not settle."""


class PlanRun(Output):
    """What every answer to a plan's files starts with."""

    id: str | None = None
    """The request's own id, if it had one."""
    version: str | None = None
    """The version of the service that answered."""


class PlanResponse(PlanRun):
    """One order for each item and store."""

    period: str
    """The length of one period of the export, such as day or week."""
    today: Date | None = None
    """The day on which the orders are taken to be placed."""
    for_dates: list[Date]
    """The periods that the orders cover."""
    results: list[PlannedOrder]
    """The orders, by item and store."""
    solved: int
    """How many have a quantity."""
    failed: int
    """How many have an error."""
    expected_profit: float
    """The orders' total expected profit, in money."""
    order_gain: float | None = None
    """What the orders earn over not ordering now, in money."""
    excess_value: float | None = None
    """What the stock of reorders that is not expected to sell in time cost, in money."""
    purchase_cost: float | None = None
    """What the goods of all the orders cost, as far as costs are known, in money."""
    purchase_orders: list[PurchaseOrder] | None = None
    """Of a plain plan whose item list names suppliers: one for each supplier and store."""
    open_orders: list[AwaitedOrder] | None = None
    """With those: all that is then on order, for the next plan."""
    bad_rows: list[BadRow]
    """Every row of either file that could not be used."""
    understood: Understood | None = None
    """What was read from each file."""
    backtest: Backtest | None = None
    """The backtest, if one was asked for."""
    warnings: list[Notice]
    """Things to check about the files as a whole."""
