"""A plan's files as JSON objects: the same orders as from CSV, and nothing guessed."""

import datetime
import json
from decimal import Decimal

import numpy as np
import pytest

from helpers import codes
from newsvendor.tables import json_lists
from newsvendor_schemas import ItemRecord, OpenOrderRecord, SaleRecord
from newsvendor_schemas.files import FutureField, ItemField, OpenOrderField
from newsvendor_schemas.records import FutureRecord, as_file
from planning.shop import DAYS, doubts, orders, plan, refusal, table

NEXT = DAYS[-1] + datetime.timedelta(1)


def sold(days=DAYS, **units):
    return [
        {"date": str(day), "item": item, "units": count}
        for day in days
        for item, count in units.items()
    ]


def planned(*files, **options):
    return plan(*(None if one is None else as_file(one) for one in files), **options)


def as_csv(records):
    names = list(dict.fromkeys(name for one in records for name in one))
    return table([names, *(list(map(one.get, names)) for one in records)])


def faults(found):
    return [(one["file"], one["row"], one["message"]) for one in found["bad_rows"]]


def test_all_four_files_give_what_their_csv_gives(random):
    days = [DAYS[0] - datetime.timedelta(back) for back in range(90, 0, -1)] + DAYS
    sales = [
        {"date": str(day), "item": item, "store": store, "units": int(random.poisson(mean))}
        | {"promotion": offer, "sold_out": bool(random.random() < 0.05), "heat": heat}
        for day, heat in zip(days, random.normal(20, 5, len(days)).round(1).tolist(), strict=True)
        for item, usual in (("007", 9), ("B", 3), ("C", 20))
        for store in ("North", "South")
        for offer in [bool(random.random() < 0.2)]
        for mean in [usual * (1 + offer)]
    ]
    items = [
        {"item": "007", "price": 12, "cost": 4, "lead_time": 3, "tax_rate": 0.2, "supplier": "S"},
        {"item": "B", "price": 8, "case_cost": 18, "pack_size": 6, "on_hand": 4, "reserved": 2},
        {"item": "C", "price": 3, "cost": 1, "on_hand": 30, "expires": str(NEXT), "min_stock": 2},
        {"item": "D", "price": 3, "cost": 1, "like": "C", "on_hand": 0, "service_level": 0.9},
        {"item": "E", "price": 3, "cost": 1, "like": "B", "on_hand": 0, "discontinued": True},
    ]
    future = [{"date": str(NEXT), "until": "2026-10-09", "item": "B", "promotion": 1, "heat": 30}]
    open_orders = [
        {"item": "007", "store": "North", "quantity": 5, "date": str(NEXT), "units_per_pack": 2},
        {"item": "C", "store": "South", "quantity": 50, "date": str(NEXT), "status": "cancelled"},
    ]
    files, options = (sales, items, future, open_orders), {"goods": "lasting", "drivers": "heat"}
    found, expected = planned(*files, **options), plan(*map(as_csv, files), **options)
    assert found["results"] == expected["results"]
    assert (found["solved"], faults(found), doubts(found)) == (10, [], [])
    for one in (*sales, *future):
        one["drivers"] = {"heat": one.pop("heat")}
    assert planned(*files, **options)["results"] == expected["results"]


@pytest.mark.parametrize(
    ("schema", "fields"),
    [(ItemRecord, ItemField), (FutureRecord, FutureField), (OpenOrderRecord, OpenOrderField)],
)
def test_a_record_has_the_fields_of_its_file(schema, fields):
    assert set(schema.model_fields) - {"drivers"} == set(fields.__args__) - {"ignored", "uom"}


def test_no_record_is_taken_for_a_total_a_copy_or_another_spelling():
    units = {"Total": 12, "Shipping": 1, "-": 2, "a": 3, "A": 4, "4.00638E+12": 2, "item": 5}
    found = planned(sold(**units) + sold(DAYS[-7:], A=4), service_level=0.5)
    assert {one["item"] for one in found["results"]} == set(units)
    assert found["understood"]["sales"]["units"] == 28 * sum(units.values()) + 7 * 4
    assert not doubts(found)
    listed = [{"item": item, "price": 9, "cost": 3} for item in ("007", "Total")]
    results = planned(sold(**{"7": 3, "Total": 1}), listed)["results"]
    assert [(one["item"], one["error_code"]) for one in results] == [
        ("007", "no_sales"),
        ("7", "not_in_item_list"),
        ("Total", None),
    ]


def test_weeks_and_lead_times_are_as_the_fields_say():
    fridays = [datetime.date(2026, 1, 2) + datetime.timedelta(7 * week) for week in range(20)]
    files = sold(fridays, A=70), [{"item": "A", "price": 9, "cost": 3, "lead_time": 7}]
    in_weeks = planned(*files, goods="lasting")
    in_days = planned(*files, goods="lasting", reading={"time_units": {"lead_time": "days"}})
    assert not doubts(in_weeks)
    assert [one["results"][0]["arrives"] for one in (in_weeks, in_days)] == [
        "2026-07-10",
        "2026-05-29",
    ]


def test_lines_add_up_unless_they_share_an_id_and_only_sales_count():
    lines = [
        one | more
        for one in sold(A=1, B=1)
        for more in (
            {"line_id": 1, "units": 90},
            {"line_id": "1", "units": 2},
            {"line_id": 2},
            {},
            {},
            {"status": "cancelled"},
        )
    ]
    found = planned(lines, service_level=0.5)
    assert orders(found) == {"A": 5, "B": 5}
    assert found["understood"]["sales"]["rows_left_out"] == {"cancelled": 56, "repeated": 56}


@pytest.mark.parametrize(
    ("units", "cause"),
    [
        (None, None),
        (True, "true or false"),
        ("1,000", "Must be a number"),
        (float("nan"), "finite"),
        ([7], "Must be a number"),
        (1e13, "at most"),
    ],
)
def test_units_that_are_unknown_or_bad_are_not_zero(units, cause):
    sales = sold(A=1, B=7)
    for one in sales[-9::2]:
        one["units"] = units
    found = planned(sales, service_level=0.5)
    assert orders(found) == {"A": 1, "B": 7}
    assert [row for _, row, why in faults(found) if cause in why] == [48, 50, 52, 54, 56] * bool(
        cause
    )


def test_a_bad_record_has_its_place_and_every_cause():
    sales = sold(A=3, B=2)
    sales[2:6] = [7, {"item": "A", "date": "03/04/2026"}, sales[4] | {"item": " "}, None]
    items = [{"item": "A", "price": 5, "cost": 2}, {"item": "B", "price": -1, "cost": 2}, {}]
    found = planned(sales, items, None, [{"item": "A", "quantity": "many"}], goods="lasting")
    assert faults(found) == [
        ("sales", 3, "Must be an object, in curly brackets."),
        ("sales", 4, "date: Must be a date such as 2026-03-31. units: This field is required."),
        ("sales", 5, "item: Must not be blank."),
        ("sales", 6, "Must be an object, in curly brackets."),
        ("items", 2, "price: Must be at least 0."),
        ("items", 3, "item: This field is required."),
        ("open_orders", 1, faults(found)[-1][2]),
    ]
    first, second = found["results"]
    assert "open_order_left_out" in codes(first)
    assert second["error_code"] == "bad_row"


def test_a_null_stock_is_unknown_and_a_kit_is_an_object():
    items = [
        {"item": "A", "price": 5, "cost": 2, "on_hand": None},
        {"item": "B", "price": 5, "cost": 2, "on_hand": 0},
        {"item": "K", "price": 9, "cost": 4, "components": {"B": 3}},
    ]
    found = planned(sold(A=3, K=2), items)
    assert orders(found) == {"A": 3, "B": 6, "K": 0}
    assert "stock_unknown" in codes(found["results"][0])


@pytest.mark.parametrize(
    ("files", "options", "words"),
    [
        ([[*sold(A=1), {"unit": 1}]], {}, "Did you mean units? It is first in record 29."),
        ([sold(A=1), [{"item": "A", "costs": 1}]], {}, "items: costs: Unknown field."),
        ([[sold(A=1)[0] | {"drivers": {"rain": 1}}]], {}, "Name it in the option drivers"),
        ([sold(A=1)], {"columns": {"item": "sku"}}, "own names"),
        ([[]], {}, "no records"),
        ([sold(A=1), []], {}, "items: The list has no records"),
        ([as_file(sold(A=1))[:-9]], {}, "not valid JSON"),
    ],
)
def test_what_cannot_be_meant_is_refused_by_name(files, options, words):
    assert words in refusal(*map(as_file, files), **options)


def test_models_and_python_values_are_records_too():
    sales = [SaleRecord(date=day, item=7, units=None if day.day == 1 else 4) for day in DAYS]
    items = [{"item": np.int64(7), "price": Decimal("9.5"), "cost": np.float32(3)}]
    found = planned(sales, items, [], [])
    assert (orders(found), faults(found)) == ({"7": 4}, [])


def test_a_plans_own_open_orders_can_be_sent_back():
    items = [{"item": "A", "price": 9, "cost": 3, "supplier": "S", "lead_time": 2}]
    first = planned(sold(A=5), items, goods="lasting")
    again = planned(sold(A=5), items, None, first["open_orders"], goods="lasting", strict=True)
    assert (orders(first)["A"] > 0, orders(again)) == (True, {"A": 0})


def test_a_long_list_is_cut_between_its_objects_only(monkeypatch, random):
    monkeypatch.setattr(json_lists, "_BYTES_AT_ONCE", 30)
    pieces = ['"},{"', "\\", "]", "}, {", "é", '"sales":[{"']
    records = [
        {"name": "".join(random.choice(pieces, random.integers(6))), "inner": {"n": number}}
        for number in range(300)
    ]
    stretches = list(json_lists.stretches(json.dumps(records).encode()))
    assert len(stretches) > 50
    assert [one for stretch in stretches for one in stretch] == records
    body = {"id": records[7]["name"] + '"sales":[{"', "sales": records, "items": "a]"}
    rest, own = json_lists.cut_out(json.dumps(body).encode(), "sales")
    assert (json.loads(rest), json.loads(own)) == (body | {"sales": []}, records)


def listed(*names, **figures):
    return [{"item": name, "price": 10, "cost": 4, "on_hand": 20} | figures for name in names]


def reordered(*files, **options):
    found = planned(*files, goods="lasting", periods=7, today=NEXT, **options)
    return {one["item"]: one for one in found["results"]}


def test_one_item_alone_is_ordered_as_in_the_whole_under_a_suppliers_minimum():
    files = sold(A=10, B=20, C=30), listed("A", "B", "C", supplier="Mill", supplier_minimum=2000)
    alone = reordered(*files, only_item="A")
    assert alone == {"A": reordered(*files)["A"]}


def test_what_is_unknown_or_on_order_of_a_kit_is_so_of_its_components():
    sales, (part, kit) = sold(A=10, K=30), listed("A", "K", on_hand=0)
    kit |= {"components": {"A": 3}}
    week = 7 * (10 + 3 * 30)
    gaps = sold(DAYS[:-10], A=10, K=30) + sold(DAYS[-10:], A=10, K=None)
    for files in ((gaps, [part, kit]), (sales, [part, kit | {"price": "x"}])):
        assert reordered(*files)["A"]["expected_demand"] == pytest.approx(week, rel=0.05)
    coming = [{"item": "K", "quantity": 100}]
    assert reordered(sales, [part, kit], None, coming)["A"]["on_order"] == 300


@pytest.mark.parametrize("first", [["A", 50], "A,50", 5, True])
def test_a_list_that_starts_with_no_object_is_still_one_of_records(first):
    found = planned(sold(A=10), listed("A"), None, [first, {"item": "A", "quantity": 50}])
    assert [fault[:2] for fault in faults(found)] == [("open_orders", 1)]
    assert found["results"][0]["on_order"] == 50


def test_one_record_is_not_taken_for_a_list_of_its_names():
    with pytest.raises(TypeError, match="list of records"):
        as_file({"item": "A", "quantity": 50})


@pytest.mark.parametrize(
    "rows",
    [
        listed("A", on_hand=None),
        listed("A", lot="1") + listed("A", lot="2", on_hand=None),
        listed("A", store="Shed") + listed("A", store="Shop", on_hand=None),
    ],
)
def test_stock_that_is_null_even_in_part_is_unknown(rows):
    assert "stock_unknown" in codes(reordered(sold(A=10), rows)["A"])


def test_sizes_with_one_id_are_not_merged_unasked():
    rows = listed("A", variant="S") + listed("A", variant="L")
    assert "Several variants" in reordered(sold(A=10), rows)["A"]["error"]
    assert reordered(sold(A=10), rows, reading={"shared_codes": "merge"})["A"]["quantity"] > 0


@pytest.mark.parametrize("reading", [{"sales_sign": "negative"}, {"repeated_rows": "drop"}])
def test_a_reading_that_records_cannot_have_is_refused(reading):
    assert "count as they stand" in refusal(as_file(sold(A=10)), reading=reading)


def test_an_open_order_for_an_unknown_store_is_told_on_its_item():
    sales = [one | {"store": "North"} for one in sold(A=10, B=10)]
    coming = [{"item": "A", "store": "Nrth", "quantity": 50}]
    found = reordered(sales, listed("A", "B"), None, coming)
    assert ["open_order_left_out" in codes(found[item]) for item in "AB"] == [True, False]


def test_a_header_that_is_a_fields_own_name_is_that_field():
    sales = [one | {"store": store, "units_per_pack": 6} for one in sold(A=10) for store in "NS"]
    north, south = plan(as_csv(sales), as_csv(listed("A", store="N")))["results"]
    assert north["expected_demand"] == pytest.approx(60, rel=0.02)
    assert south["error_code"] == "not_in_item_list"
