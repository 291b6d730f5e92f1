"""A made-up shop whose sales never vary, so that a misreading shows in the orders."""

import csv
import datetime
import io

import numpy as np
import pytest

from helpers import assert_described, codes
from newsvendor import NewsvendorError
from newsvendor.planning.parts import Workers
from newsvendor.planning.registry import PLANS
from newsvendor.planning.shop.read import Files
from newsvendor.solving.parsing import validate

DAYS = [datetime.date(2026, 9, 7) + datetime.timedelta(day) for day in range(28)]
# For each item: its code, its name, its price, and the lines on which it sells every day.
GOODS = [("MUG-1", "Blue mug", 12, (4, 2, 1)), ("TEA-9", "Green tea", 4.5, (1, 2))]
BY_CODE, BY_NAME = {"MUG-1": 7, "TEA-9": 3}, {"Blue mug": 7, "Green tea": 3}
CODES = "item,price,cost\nMUG-1,12,5\nTEA-9,4.5,2\n"
NAMES = "item,price,cost\nBlue mug,12,5\nGreen tea,4.5,2\n"


def lines(days=DAYS):
    """The fields of each line of each receipt."""
    row = 0
    for number, day in enumerate(days):
        for code, name, price, quantities in GOODS:
            for place, units in enumerate(quantities):
                row += 1
                yield {
                    "day": day,
                    "time": f"{10 + 3 * place}:{10 + number}",
                    "order": 7000 + 3 * number + place,
                    "row": row,
                    "code": code,
                    "number": 500 + len(name),
                    "name": name,
                    "units": units,
                    "price": price,
                    "total": price * units,
                    "comma": f"{price * units:.2f}".replace(".", ","),
                }


def totals(days=DAYS):
    """One line for each day and item."""
    for line in lines(days):
        if line["time"].startswith("10"):
            units = BY_CODE[line["code"]]
            yield line | {"units": units, "total": units * line["price"]}


def export(header, *patterns, source=lines):
    return "\n".join([header, *(one.format(**line) for line in source() for one in patterns)])


def daily(*rows, header="date,item,units", days=DAYS):
    return "\n".join(
        [header, *(row.format(day=day, n=n) for n, day in enumerate(days) for row in rows)]
    )


def table(rows):
    stream = io.StringIO()
    csv.writer(stream).writerows(rows)
    return stream.getvalue()


def table_of(records):
    return table([list(records[0]), *(list(one.values()) for one in records)])


def one_of(random, *choices):
    return choices[random.integers(len(choices))]


def plan(sales, items=None, future=None, open_orders=None, path="plan", **options):
    kind = PLANS[path]
    if items is None and "margin" not in options:
        options.setdefault("service_level", 0.6)
    given = sales, items, future, open_orders
    files = Files.of(*(one.encode() if isinstance(one, str) else one for one in given))
    found = kind.make(files, validate(kind.options, options), Workers())
    assert_described(kind.response.model_validate(found))
    return found


def by_level(*files, **options):
    """For item lists with no costs."""
    return plan(*files, service_level=0.6, **options)


def column(found, name):
    return np.array([one[name] for one in found["results"]])


def orders(found):
    return {
        "@".join(filter(None, (one["item"], one["store"]))): one["quantity"]
        for one in found["results"]
    }


def refusal(sales, items=None, **options):
    with pytest.raises(NewsvendorError) as caught:
        plan(sales, items, **options)
    return caught.value.message


def doubts(found):
    return [one["code"] for one in found["understood"]["doubts"]]


def messages(found, code):
    return " ".join(one["message"] for one in found["warnings"] if one["code"] == code)


def of_the_files(found):
    """The codes of its warnings, but for the one that a plan gets when not told its goods."""
    return codes(found) - {"goods_assumed"}


def listed(**fields):
    row = {"item": "A", "price": 10, "cost": 5} | fields
    return table_of([row])


def only(*files, **options):
    (result,) = plan(*files, **options)["results"]
    return result
