"""What a plan would make of a shop's files, before any forecast."""

from newsvendor_schemas.answers import FieldError, Notice
from newsvendor_schemas.base import Date, Output
from newsvendor_schemas.files import PlanRun, Understood
from newsvendor_schemas.reading import Doubt


class ColumnPreview(Output):
    """One column of a file."""

    header: str
    """Its header."""
    label: str | None = None
    """The same as columns and item_columns take it, even if it is empty or stands twice."""
    field: str | None
    """The field that is read from it; null if it is not used."""
    cells: list[str]
    """Its first five cells."""


class PlanPreview(PlanRun):
    """The columns are given even where a file would be refused, so that they can be named."""

    sales_columns: list[ColumnPreview]
    """The first 200 columns of the export."""
    item_columns: list[ColumnPreview]
    """The same for the item list."""
    future_columns: list[ColumnPreview] | None = None
    """The same for the file of what is planned."""
    open_order_columns: list[ColumnPreview] | None = None
    """The same for the open orders."""
    errors: list[FieldError]
    """Why a plan would be refused. With any, the fields below are empty."""
    doubts: list[Doubt] | None = None
    """The questions that would settle those refusals."""
    understood: Understood | None
    """What was read from each file."""
    today: Date | None = None
    """The day on which a plan would take its orders to be placed."""
    series: int
    """How many pairs of an item and a store have sales."""
    missing: list[str]
    """The options worth asking for, as no file gives them: margin, country, lead_time, goods."""
    warnings: list[Notice]
    """Things to check about the files as a whole."""


class FileKind(Output):
    """Which of a plan's files one is."""

    likely: list[str]
    """Those of sales, items, future and open_orders that it may be, the likeliest first."""
    headers: list[str]
    """Its headers, if it is a table that has any."""
