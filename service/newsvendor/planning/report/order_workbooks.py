"""Purchase orders as workbooks to send. They hold nothing of the shop's sales or profit."""

import io
import math
import re
import zipfile
from datetime import date, datetime
from typing import Any, NamedTuple

from newsvendor.errors import InvalidRequestError, LimitExceededError
from newsvendor.solving.entry import Json
from newsvendor.tables import writing
from newsvendor.tables.writing import Table
from newsvendor_schemas import limits
from newsvendor_schemas.purchase_orders import AwaitedOrder

_DATE, _MONEY, _COST = "yyyy-mm-dd", "#,##0.00", "#,##0.00##"
_NARROWEST, _WIDEST, _LINE_HEIGHT, _LONGEST_NAME = 11, 40, 15, 40
_HEAD_COLUMNS, _HEAD_WIDTH = 3, 40
_A4, _LONGEST_CELL = 9, 1000


class _Column(NamedTuple):
    field: str
    title: str
    number_format: str | None = None


_COLUMNS = (
    _Column("item", "Item"),
    _Column("supplier_sku", "Supplier's code"),
    _Column("barcode", "Barcode"),
    _Column("name", "Description"),
    # So that an edited workbook can come back as a buyer's changes.
    _Column("store", "Store"),
    _Column("needed_on", "Needed on", _DATE),
    _Column("packs", "Packs", "General"),
    _Column("pack_size", "Units a pack", "General"),
    _Column("quantity", "Quantity", "General"),
    _Column("unit_cost", "Unit cost", _COST),
    _Column("total", "Total", _MONEY),
)


class _Page:
    def __init__(self, book: Any, order: Json) -> None:
        self.book, self.sheet, self.order = book, book.add_worksheet("Purchase order"), order
        self.lines = [line | {"store": order["store"]} for line in order["lines"]]
        self.columns = [one for one in _COLUMNS if any(line[one.field] for line in self.lines)]
        self.places = {one.field: place for place, one in enumerate(self.columns)}

    def _style(self, **style: Any) -> Any:
        return self.book.add_format({"valign": "top", **style})

    def _cell(self, field: str, row: int) -> str:
        return f"{chr(ord('A') + self.places[field])}{row + 1}"

    def head(self) -> int:
        """Gives the first row below it."""
        order, sheet, row = self.order, self.sheet, 2
        sheet.write_string(0, 0, "Purchase order", self._style(bold=True, font_size=16))
        labels = ("Number", "Date", "Supplier", "Buyer", "Deliver to", "Currency")
        fields = ("number", "date", "supplier", "buyer", "store", "currency")
        bold, wrapped = self._style(bold=True), self._style(text_wrap=True)
        for label, text in zip(labels, map(order.get, fields), strict=True):
            if text:
                height = sum(math.ceil(len(one) / _HEAD_WIDTH) or 1 for one in text.splitlines())
                sheet.set_row(row, _LINE_HEIGHT * height)
                sheet.write_string(row, 0, label, bold)
                sheet.merge_range(row, 1, row, _HEAD_COLUMNS, "", wrapped)
                sheet.write_string(row, 1, text[:_LONGEST_CELL], wrapped)
                row += 1
        return row + 1

    def _formulas(self, row: int, line: Json) -> dict[str, str]:
        quantity, found = self._cell("quantity", row), {}
        if line["packs"]:
            found["packs"] = f"=ROUND({quantity}/{self._cell('pack_size', row)},3)"
        if line["total"] is not None and "unit_cost" in self.places:
            found["total"] = f"=ROUND({quantity}*{self._cell('unit_cost', row)},2)"
        return found

    def table(self, top: int) -> None:
        sheet = self.sheet
        for place, (field, title, number_format) in enumerate(self.columns):
            widest = max(len(str(line[field] or "")) for line in (*self.lines, {field: title}))
            sheet.set_column(place, place, min(max(widest + 3, _NARROWEST), _WIDEST))
            align = "right" if number_format else "left"
            sheet.write_string(top, place, title, self._style(bold=True, bottom=1, align=align))
            style = self._style(num_format=number_format or "@", text_wrap=not number_format)
            for row, line in enumerate(self.lines, top + 1):
                value, formula = line[field], self._formulas(row, line).get(field)
                if formula:
                    sheet.write_formula(row, place, formula, style, value)
                elif number_format == _DATE:
                    sheet.write_datetime(row, place, date.fromisoformat(value), style)
                elif isinstance(value, str):
                    sheet.write_string(row, place, value[:_LONGEST_CELL], style)
                elif value is not None:
                    sheet.write_number(row, place, value, style)
        if self.order["total"]:
            row, place = top + len(self.lines) + 1, self.places["total"]
            summed = f"=SUM({self._cell('total', top + 1)}:{self._cell('total', row - 1)})"
            style = self._style(bold=True, top=1, num_format=_MONEY, align="right")
            sheet.write_string(row, place - 1, "Total", style)
            sheet.write_formula(row, place, summed, style, self.order["total"])
            sheet.set_column(place, place, max(len(f"{self.order['total']:,.2f}") + 3, _NARROWEST))
        sheet.repeat_rows(top)


def _workbook(order: Json) -> bytes:
    from xlsxwriter import Workbook

    stream = io.BytesIO()
    with Workbook(stream, {"in_memory": True}) as book:
        book.set_properties({"created": datetime.fromisoformat(order["date"])})
        page = _Page(book, order)
        page.table(page.head())
        page.sheet.set_landscape()
        page.sheet.set_paper(_A4)
        page.sheet.fit_to_pages(1, 0)
        page.sheet.hide_gridlines(2)
        page.sheet.set_footer("&C&P / &N")
    return stream.getvalue()


def _file_name(order: Json) -> str:
    """Letters and digits are valid on every system. The number keeps the names apart."""
    parts = (
        order["number"][-_LONGEST_NAME:],
        (order["supplier"] or "No supplier")[:_LONGEST_NAME],
        (order["store"] or "")[: _LONGEST_NAME // 2],
    )
    return " ".join(re.findall(r"[\w-]+", " ".join(("Order", *parts)))) + ".xlsx"


def _orders_of(plan: Json) -> list[Json]:
    if (orders := plan.get("purchase_orders")) is None:
        message = "Purchase orders need a column supplier, and a plan without only_item."
        raise InvalidRequestError.at("items", message)
    return list(orders)


def alone(plan: Json, number: str) -> bytes:
    for order in _orders_of(plan):
        if order["number"] == number:
            return _workbook(order)
    raise InvalidRequestError.at("purchase_order", "No purchase order has this number.")


def archive(plan: Json) -> bytes:
    orders = _orders_of(plan)
    if len(orders) > limits.ORDER_WORKBOOKS:
        raise LimitExceededError(
            f"{len(orders):,} purchase orders are over the limit of {limits.ORDER_WORKBOOKS:,} "
            "workbooks. Ask for JSON."
        )
    names = list(AwaitedOrder.model_fields)
    table = Table(names, [], [list(map(one.get, names)) for one in plan["open_orders"]])
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as bundle:
        for order in orders:
            bundle.writestr(_file_name(order), _workbook(order))
        bundle.writestr("open_orders.csv", writing.write("csv", {"Open orders": table}))
    return stream.getvalue()
