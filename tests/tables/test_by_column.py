"""A large table is read, solved and written by column, and must equal one taken row by row."""

import re

import pytest

from files import csv_rows
from newsvendor.catalog.registry import MODELS
from newsvendor.solving import table
from newsvendor.tables import bulk, cells, writing
from newsvendor_schemas.files import FileOptions

HEADER = (
    "id,price,cost,salvage,distribution,mean,sd,low,high,pack_size,max_quantity,min_fill_rate,note"
)
FAMILIES = ("normal", "gamma", "lognormal", "poisson", "negative_binomial", "uniform", "weibull")
ODD_CELLS = (
    "",
    " ",
    "-",
    "n/a",
    "dear",
    "-1",
    "0",
    "1e13",
    "5%",
    "€ 12",
    "(3)",
    "1e-9",
    "inf",
    "07",
)
TINY = re.compile(r"-?(0\.0000\d+|[\d.]+e-\d+)")
NOTES = ("", "plain", "=1+1", '"a; b"', '"a, b"', " é ", "-5")


def line(random, number, mark):
    family, mean = random.choice(FAMILIES), random.lognormal(4, 2)
    cost, is_range = random.uniform(1, 50), family == "uniform"
    figures = [
        *(cost * random.uniform(0.8, 3), cost, cost * random.uniform(-0.2, 1.05)),
        None if is_range else mean,
        None if is_range or family == "poisson" else mean * random.choice([0, 0.1, 1.5]),
        *((mean / 2, mean) if is_range else (None, None)),
        *(value if random.random() < 0.2 else None for value in (6, mean, 0.95)),
    ]
    digits = random.choice([0, 2, 3, 12])
    texts = ["" if one is None else f"{one:.{digits}f}".replace(".", mark) for one in figures]
    if random.random() < 0.2:
        texts[random.integers(len(texts))] = random.choice(ODD_CELLS)
    return [f"{number:05}", *texts[:3], family, *texts[3:], random.choice(NOTES)]


def valued(row):
    """Polars spells tiny numbers in another way."""
    return {name: float(cell) if TINY.fullmatch(cell) else cell for name, cell in row.items()}


@pytest.mark.parametrize(
    ("delimiter", "mark", "last_line", "is_regular"),
    [
        (",", ".", "Total,5", True),
        (";", ",", ";;", True),
        (",", ".", '"two\nlines",3,1', False),
        (",", ".", '5" pot,3,1', False),
        (",", ".", "wide" + ",1" * 14, False),
    ],
)
def test_it_equals_the_table_taken_row_by_row(
    random, monkeypatch, delimiter, mark, last_line, is_regular
):
    rows = [HEADER.split(","), *(line(random, number, mark) for number in range(400))]
    data = "\r\n".join(["Spring", *map(delimiter.join, rows), last_line]).encode()

    def written():
        found = table.solve_table(MODELS["newsvendor"], data, FileOptions())
        counted = writing.Counted(found)
        text = writing.write("csv", {"Results": counted.table}).decode()
        return type(found.rows), (list(map(valued, csv_rows(text))), counted.solved, counted.failed)

    slow_kind, expected = written()
    read, sheets = bulk.read, []
    monkeypatch.setattr(bulk, "read", lambda *given: sheets.append(read(*given)) or sheets[-1])
    for module, name in ((bulk, "LARGE_BYTES"), (bulk, "MANY_ROWS"), (table, "MANY_ROWS")):
        monkeypatch.setattr(module, name, 1)
    monkeypatch.setattr(cells, "_MANY_CELLS", 20)
    monkeypatch.setattr(table, "ROWS_A_BLOCK", 150)
    quick_kind, found = written()
    assert quick_kind is not slow_kind
    assert (sheets[0] is not None) == is_regular
    assert min(expected[1:]) > 50
    for row, expected_row in zip(found[0], expected[0], strict=True):
        assert row == expected_row
    assert found[1:] == expected[1:]
