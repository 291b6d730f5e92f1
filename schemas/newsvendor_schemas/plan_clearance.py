"""What to charge now for a season's stock, from a shop's own files."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from newsvendor_schemas import limits
from newsvendor_schemas.answers import Notice
from newsvendor_schemas.base import (
    Date,
    Id,
    NonNegative,
    NotBoolean,
    Output,
    Separated,
    listing,
    refuse,
)
from newsvendor_schemas.files import (
    BadRow,
    DecisionOptions,
    Goods,
    Periods,
    PlanFiles,
    PlanRun,
    Understood,
)
from newsvendor_schemas.forecasts import ForecastHistory, StockPath

_DEEPEST = 0.95


def _from_percent(value: Any) -> Any:
    if isinstance(value, str) and value.rstrip("%").strip().isdecimal() and value.endswith("%"):
        return int(value.rstrip("%")) / 100
    return value


def _without_brackets(value: Any) -> Any:
    """A form may hold the list as JSON text."""
    return value.strip().removeprefix("[").removesuffix("]") if isinstance(value, str) else value


Discount = Annotated[float, Field(gt=0, le=_DEEPEST), NotBoolean, BeforeValidator(_from_percent)]
Discounts = Annotated[
    tuple[Discount, ...], listing(limits.MARKDOWNS), Separated, BeforeValidator(_without_brackets)
]


class ClearanceOptions(DecisionOptions):
    """How long the season lasts and which markdowns are allowed, beside a plan's options."""

    periods: Annotated[Periods, Field(ge=1)]
    """How many periods of the export are left of the season."""
    goods: Goods | None = "seasonal"
    """The kind of the items whose row gives none. Only seasonal goods are marked down."""
    only_item: Id | None = None
    """Answer for this item or style alone, as the results name it. Its figures stay the same."""
    discounts: Discounts = (0.3, 0.5)
    """The steps allowed off the regular price, as shares separated by commas, such as 0.3,0.5."""
    price_ending: NonNegative | None = None
    """What a new price ends in, in money: 0.99, or 9 for 19 and 29, or 0 for whole prices."""
    elasticity: Annotated[float, Field(ge=0, le=10), NotBoolean] | None = None
    """The percent of demand gained when the price falls by 1%. Left out, it is learnt."""

    @model_validator(mode="after")
    def _check_discounts(self) -> Self:
        if len(set(self.discounts)) < len(self.discounts):
            refuse("discounts", "Name each step once.")
        return self


class PlanClearanceRequest(PlanFiles, ClearanceOptions):
    """The request in JSON, in place of a multipart upload."""


class ClearedItem(Output):
    """The price of one item in one store. With an error, it has no figures."""

    item: str
    """The item's id."""
    store: str | None
    """The store's id, if the export names stores."""
    name: str | None
    """The item's name, if either file gives one beside its id."""
    style: str | None
    """The style of which it is a size or a colour. Its items are marked down together."""
    category: str | None
    """Its category in the item list, or else in the export."""
    on_hand: float | None
    """Its stock now, in units."""
    regular_price: float | None
    """The item list's price, or else the export's regular one, in money per unit."""
    current_price: float | None
    """The last price of its style in the export, in money per unit."""
    price: float | None
    """What to charge from now, or from start if that is later, in money per unit."""
    next_markdown_price: float | None
    """The price that is likely to follow that, in money per unit; null if none is."""
    next_markdown_date: Date | None
    """When that is likely to be. Ask again each period."""
    expected_sales: float | None
    """Until the season ends, with these markdowns, in units."""
    expected_leftover: float | None
    """What will be left then, in units."""
    leftover_at_current_price: float | None
    """What would be left with no further markdown, in units."""
    gain: float | None
    """Over no further markdown, in money. A scarce size may lose what the others gain."""
    elasticity: float | None
    """The percent of demand gained when the price falls by 1%."""
    elasticity_standard_error: float | None
    """Its standard error, in the same unit."""
    history: ForecastHistory | None = None
    """If included: recent sales, and the forecast by period at the current price."""
    projection: StockPath | None = None
    """With history: the stock to expect with these markdowns."""
    request: dict[str, Any] | None = None
    """If included: its style's figures in its store, for the model that request_model names."""
    request_model: str | None = None
    """With request: broken-assortment."""
    request_assumed: list[str] | None = None
    """With request: those of its fields that the files cannot give, and that were assumed."""
    warnings: list[Notice]
    """Things to check before you change a price."""
    error: str | None
    """Why there is no price."""
    error_code: str | None = None
    """With an error: a stable name for its kind."""


class PlanClearanceResponse(PlanRun):
    """A price for each item and store. Nothing is ordered."""

    period: str
    """The length of one period of the export, such as day or week."""
    today: Date
    """The day on which the stock is taken to be counted."""
    for_dates: list[Date]
    """The periods that are left of the season."""
    results: list[ClearedItem]
    """The prices, by item and store."""
    solved: int
    """How many have a price."""
    failed: int
    """How many have an error."""
    styles_marked_down: int
    """How many styles get a lower price now. An item with no variants counts as one."""
    gain: float
    """What these and the later markdowns earn over no further markdown, in money."""
    expected_leftover: float
    """What will be left at the season's end, in units."""
    bad_rows: list[BadRow]
    """Every row of either file that could not be used."""
    understood: Understood
    """What was read from each file."""
    warnings: list[Notice]
    """Things to check about the files as a whole."""
