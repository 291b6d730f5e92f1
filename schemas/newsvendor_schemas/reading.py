"""How a shop's files are read: what a caller may overrule, and what the service asks."""

from typing import Annotated, Any, Literal

from pydantic import Field

from newsvendor_schemas import limits
from newsvendor_schemas.base import Id, Input, NotBoolean, Output, either, listing

PlanFile = Literal["sales", "items", "future", "open_orders"]
RowKind = Literal["sale", "cancelled", "refund", "not_a_sale"]
TimeField = Literal["lead_time", "shelf_life", "max_cover", "review_period", "lead_time_sd"]
TimeUnit = Literal["hours", "days", "working_days", "weeks", "months", "years", "periods"]


Names = Annotated[
    Id | Annotated[list[Id], listing(limits.FILE_COLUMNS, 0)] | None,
    either(f"Must be a name of up to {limits.ID_LENGTH} characters, or a list of them."),
]


class Reading(Input):
    """Answers to doubts. Each overrules what would be made of the files."""

    known_systems: bool = True
    """Whether a known till's or shop's file is read by that system's own rules."""
    sheets: dict[PlanFile, Names] | None = None
    """The sheet or sheets to read of each workbook; or *, for all that have the same columns."""
    statuses: Annotated[dict[Id, RowKind], Field(max_length=1000)] | None = None
    """What rows are that have a word in a column of statuses."""
    repeated_rows: Literal["count", "drop"] | None = None
    """Whether rows that stand twice count each time, or once."""
    sales_sign: Literal["positive", "negative"] | None = None
    """How a sale's quantity is written. A stock ledger has it negative."""
    blank_items: Literal["as_above", "none"] | None = None
    """Whether a row that names no item is of the item above it."""
    baskets: Literal["split", "whole"] | None = None
    """Whether a cell that lists several items is taken apart."""
    shared_codes: Literal["split", "merge"] | None = None
    """Whether the sizes or colours that share a code are ordered apart."""
    day_starts: Annotated[int, Field(ge=0, le=12), NotBoolean] | None = None
    """The hour before which a sale belongs to the evening before. 0 for calendar days."""
    week_dates: Literal["start", "end"] | None = None
    """Whether a week is dated by its first day or by its last."""
    fiscal_months: bool = True
    """Whether periods of four and five weeks are read as months."""
    time_units: dict[TimeField, TimeUnit] | None = None
    """The unit of a column of times in the item list."""
    unlisted_items: Literal["order", "skip"] | None = None
    """Whether an item that sells, but is not in the item list, is ordered as one with no stock."""
    unsold_items: Literal["new", "old"] | None = None
    """Whether a listed item that has no sales and no stock borrows from its category."""


class DoubtChoice(Output):
    """One answer to a doubt."""

    label: str
    """The answer, in a buyer's words."""
    options: dict[str, Any]
    """The options of a plan that select it, with what was already stated in them."""


class Doubt(Output):
    """A reading that changes the orders, and that the files do not settle."""

    code: str
    """A stable name for the kind of doubt."""
    file: str
    """The file that it is about: sales, items, future or open_orders."""
    question: str
    """The question, in a buyer's words."""
    taken: str | None
    """The label of the choice that was taken; null where the plan was refused."""
    choices: list[DoubtChoice]
    """The answers. Sending one's options removes the doubt."""
