"""Cells that were typed, or copied from a spreadsheet, read as the values of fields."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from newsvendor_schemas import limits
from newsvendor_schemas.base import Input, Output, listing, refuse

_Name = Annotated[str, Field(min_length=1, max_length=2 * limits.ID_LENGTH)]


class CellField(Input):
    """A field that a column may give."""

    name: _Name
    """Its name, with dots if it is nested. A header may spell that, or its label."""
    kind: Literal["number", "numbers", "flag", "date", "choice", "text", "objects"]
    """What one cell holds. numbers is a list, and objects is a JSON list."""
    is_share: bool = False
    """Whether it runs from 0 to 1, so that 25% is 0.25."""


class CellsRequest(Input):
    """Text with tabs between its cells and a line for each row, as a spreadsheet copies it."""

    text: Annotated[str, Field(max_length=limits.PASTED_CHARACTERS)]
    """The cells."""
    fields: Annotated[list[CellField], listing(limits.FILE_COLUMNS)]
    """The fields to choose from."""
    columns: Annotated[list[_Name | None], listing(limits.FILE_COLUMNS, 0)] | None = None
    """The field of each column, or null for none. Left out, the header says."""
    has_header: bool | None = None
    """Whether the first row names the columns. Left out, its cells say."""
    is_list: bool = False
    """Whether one row, or one cell such as 4; 9; 13, is to be read as a column of entries."""
    keeps_totals: bool = False
    """Whether to keep a row that seems to add up others."""
    decimal: Literal["point", "comma"] | None = None
    """The decimal mark, where a number such as 1,234 could be read in two ways."""
    date_order: Literal["day_first", "month_first"] | None = None
    """The order, where a date such as 03/04/2026 could be read in two ways."""

    @model_validator(mode="after")
    def _check_columns(self) -> Self:
        free = {field.name for field in self.fields}
        for place, name in enumerate(self.columns or ()):
            if name is not None and name not in free:
                refuse(f"columns.{place}", "Name one of fields, and each only once.")
            free -= {name}
        return self


class CellFault(Output):
    """A cell that cannot be read."""

    row: int
    """Its place in its column, counted from 0."""
    message: str
    """Why."""


class CellColumn(Output):
    """One column, with an entry for each row below the header. An empty row keeps its place."""

    header: str | None
    """Its header, if there is one."""
    field: str | None
    """The field that it was read as; null if none."""
    cells: list[str]
    """As they were written."""
    values: list[Any]
    """As a request takes them. An empty cell is null, and a faulty one stays text."""
    faults: list[CellFault]
    """The cells that cannot be read."""


class CellsResponse(Output):
    """What the cells hold."""

    has_header: bool
    """Whether the first row was taken for a header."""
    columns: list[CellColumn]
    """Every column, from left to right."""
    totals: list[str]
    """The rows that seem to add up others, as they were written. They are left out."""
