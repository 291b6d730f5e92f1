"""Making and reading table files."""

import csv
import io

import openpyxl

EXCEL = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def workbook(*sheets, formats=None):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for place, rows in enumerate(sheets):
        sheet = book.create_sheet() if place else book.active
        for row in rows:
            sheet.append(row)
    for cell, number_format in (formats or {}).items():
        sheet[cell].number_format = number_format
    book.save(stream)
    return stream.getvalue()


def csv_rows(text):
    return list(csv.DictReader(io.StringIO(text)))
