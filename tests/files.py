"""Making and reading table files."""

import csv
import io
import zipfile

import openpyxl
import pyarrow.parquet

EXCEL = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def workbook(*sheets, formats=None, cells=None, epoch=None):
    """`formats` and `cells` are for the last sheet, by address."""
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for place, rows in enumerate(sheets):
        sheet = book.create_sheet() if place else book.active
        for row in rows:
            sheet.append(row)
    for cell, number_format in (formats or {}).items():
        sheet[cell].number_format = number_format
    for cell, value in (cells or {}).items():
        sheet[cell] = value
    book.epoch = epoch or book.epoch
    book.save(stream)
    return stream.getvalue()


def zipped(**files):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return stream.getvalue()


def csv_rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def parquet(**columns):
    stream = io.BytesIO()
    pyarrow.parquet.write_table(pyarrow.table(columns), stream, store_schema=False)
    return stream.getvalue()
