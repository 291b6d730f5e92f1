"""Exports in the layouts that shops download, each with the traps of its kind."""

import csv
import datetime

import pytest

from files import workbook
from helpers import codes
from planning.shop import (
    BY_CODE,
    BY_NAME,
    CODES,
    DAYS,
    NAMES,
    export,
    messages,
    of_the_files,
    orders,
    plan,
    refusal,
    table,
    totals,
)

HAS_CODES = {
    "square": export(
        "Date,Time,Time Zone,Category,Item,Qty,Price Point Name,SKU,Modifiers Applied,Gross Sales,"
        "Discounts,Net Sales,Tax,Transaction ID,Payment ID,Device Name,Event Type,Dining Option,"
        "Customer Name,Unit,Count,Itemization Type",
        "{day},{time}:00,Eastern Time,Home,{name},{units}.0,Regular,{code},,${total:.2f},$0.00,"
        "${total:.2f},$0.10,T{order},P{order},Till,Payment,For Here,,ea,1,Physical Good",
    ),
    "shopify report": export(
        "Day,Product title,Product variant title,Product variant SKU,Product vendor,Product type,"
        "Net items sold,Gross sales,Discounts,Returns,Net sales,Taxes,Total sales",
        "{day},{name},Default Title,{code},Us,Home,{units},{total},0,0,{total},1,{total}",
        source=totals,
    ),
    "older shopify report": export(
        "day,product_title,variant_sku,orders,net_quantity,returned_item_quantity,gross_sales",
        "{day},{name},{code},2,{units},0,{total}",
        source=totals,
    ),
    "amazon orders": export(
        "amazon-order-id\tpurchase-date\tlast-updated-date\torder-status\tsales-channel\t"
        "product-name\tsku\tasin\titem-status\tquantity\tcurrency\titem-price\tship-city",
        "111-{order}\t{day}T{time}:00+00:00\t2026-10-09T01:00:00+00:00\tShipped\tAmazon.com\t"
        "{name}\t{code}\tB0{number}\tShipped\t{units}\tUSD\t{total}\tX",
        "112-{order}\t{day}T{time}:00+00:00\t2026-10-09T01:00:00+00:00\tCancelled\tAmazon.com\t"
        "{name}\t{code}\tB0{number}\t\t\t\t\tX",
    ),
    "amazon payments": '"Includes Amazon Marketplace transactions"\n"All amounts in USD"\n'
    + export(
        "date/time,settlement id,type,order id,sku,description,quantity,marketplace,product sales",
        '"{day:%b %d, %Y} 1:{row:02.0f}:00 PM PDT",9,Order,1-{row},{code},{name},{units},a,{total}',
        '"{day:%b %d, %Y} 2:00:00 PM PDT",9,Refund,1-{row},{code},{name},1,a,-{price}',
        source=lambda: ({**line, "row": line["row"] % 60} for line in totals()),
    ),
    "woocommerce": export(
        "Order Number,Order Status,Order Date,First Name (Billing),Order Total Amount,Item #,SKU,"
        "Item Name,Quantity (- Refund),Item Cost",
        "{order},Completed,{day} {time},A,99,1,{code},{name},{units},{price}",
        "9{order},Failed,{day} {time},A,99,1,{code},{name},{units},{price}",
    ),
    "invoices": export(
        "Invoice,StockCode,Description,Quantity,InvoiceDate,Price,Customer ID,Country",
        "{order},{code},{name},{units},{day:%m/%d/%Y} {time},{price},17850,France",
    ),
    "german": export(
        "Belegnr.;Belegdatum;Art.-Nr.;Artikelbezeichnung;Warengruppe;Verkaufsmenge;Umsatz;MwSt",
        "{order};{day:%d.%m.%Y};{code};{name};Haus;{units},00;{comma} €;19",
    ),
    "french": export(
        "N° ticket;Date de vente;Réf. article;Désignation;Qté vendue;Montant TTC;Statut",
        "{order};{day:%d/%m/%Y};{code};{name};{units};{comma};Payé",
        "9{order};{day:%d/%m/%Y};{code};{name};{units};{comma};Annulé",
    ),
    "spanish": export(
        "Nº Factura;Fecha;Código de producto;Descripción;Unidades;Importe;Tipo",
        "{order};{day:%d-%m-%Y};{code};{name};{units};{comma};Venta",
        "9{order};{day:%d-%m-%Y};{code};{name};1;{comma};Devolución",
    ),
    "italian": export(
        "Data documento;Cod. articolo;Descrizione;Q.tà;Prezzo unitario;Importo",
        "{day:%d} {month} 2026;{code};{name};{units};{price};{comma}",
        source=lambda: (
            line | {"month": {9: "settembre", 10: "ottobre"}[line["day"].month]}
            for line in totals()
        ),
    ),
    "dutch": export(
        "Factuurdatum;Artikelnummer;Omschrijving;Aantal verkocht;Omzet excl. btw",
        "{day:%d-%m-%Y};{code};{name};{units};{comma}",
    ),
    "erp": export(
        "Posting Date,Entry Type,Document No.,Item No.,Description,Quantity",
        "{day},Sale,S{order},{code},{name},{units}",
        "{day},Purchase,P{order},{code},{name},50",
    ),
    "database": export(
        "ID,ORDER_ID,PRODUCTCODE,QUANTITYORDERED,PRICEEACH,SALES,ORDERDATE,SHIPDATE,MONTH_ID,YEAR_ID",
        "{row},{order},{code},{units},{price},{total},{day},2026-11-01,9,2026",
    ),
    "date in parts": export(
        "Jahr,Monat,Tag,Wochentag,SKU,Stück", "{day:%Y,%b,%d,%A},{code},{units}"
    ),
    "timestamps": export(
        "created_at,variant_sku,qty",
        "{stamp},{code},{units}",
        source=lambda: (
            line | {"stamp": (line["day"] - datetime.date(1970, 1, 1)).days * 86400 + 40000}
            for line in totals()
        ),
    ),
}
HAS_NAMES = {
    "etsy": export(
        "Sale Date,Item Name,Buyer,Quantity,Price,Coupon Code,Item Total,Transaction ID,Date Paid,"
        "Date Shipped,Ship Name,Order ID,Variations,Order Type,Listings Type,SKU",
        "{day:%m/%d/%y},{name},b{order},{units},{price},,{total},{row},{day:%m/%d/%Y},,B,{order},,"
        "online,listing,",
    ),
    "toast": export(
        "Order Id,Order #,Sent Date,Order Date,Server,Table,Item Selection Id,SKU,Menu Item,"
        "Menu Group,Gross Price,Net Price,Qty,Void?,Deferred",
        "{order},5,{day:%m/%d/%y} 1:15 PM,{day:%m/%d/%y} 1:10 PM,A,4,{row}1,,{name},Hot,{total},"
        "{total},{units}.0,false,false",
        "{order},5,{day:%m/%d/%y} 1:15 PM,{day:%m/%d/%y} 1:10 PM,A,4,{row}2,,{name},Hot,{total},"
        "{total},5.0,true,false",
    ),
    "line numbers called Item #": export(
        "Order Number,Order Date,Item #,SKU,Item Name,Quantity",
        "{order},{day},{place},,{name},{units}",
        source=lambda: (line | {"place": 1 + line["day"].day % 2} for line in totals()),
    ),
    "customer called Name": export("Date,Name,Product,Qty", "{day},c{row},{name},{units}"),
    "money beside units": export(
        "Period,Product,Sales,No. of items", "{day},{name},{total},{units}", source=totals
    ),
    "a column for each item": table(
        [
            ["Row Labels", *BY_NAME, "Grand Total"],
            *([day, 7, 3, 10] for day in DAYS),
            ["Grand Total", 196, 84, 280],
        ]
    ),
    "a column for each date": table(
        [["Sum of Qty", "Column Labels"], ["Row Labels", *DAYS, "Grand Total"]]
        + [[name, *[units] * 28, 28 * units] for name, units in (BY_NAME | {"Total": 10}).items()]
    ),
    "a date once a group": table(
        [["Date", "Item", "Sum of Qty"]]
        + [
            row
            for day in DAYS
            for row in ([day, "Blue mug", 7], ["", "Green tea", 3], [f"{day} Total", "", 10])
        ]
    ),
    "an item once a group": table(
        [["Item", "Date", "Qty"]]
        + [
            row
            for name, units in BY_NAME.items()
            for row in (
                *([name * (day == DAYS[0]), day, units] for day in DAYS),
                [f"{name} Total", "", 28 * units],
            )
        ]
    ),
    "outline by date": workbook(
        [["Row Labels", "Sum of Qty"]]
        + [row for day in DAYS for row in ([day, 10], *map(list, BY_NAME.items()))]
        + [["Grand Total", 280]]
    ),
    "outline by item": table(
        [["Row Labels", "Sum of Qty"]]
        + [
            row
            for name, units in BY_NAME.items()
            for row in ([name, 28 * units], *([day, units] for day in DAYS))
        ]
    ),
    "titles above": "Sales by day,,\nFrom:,2026-09-07,2026-10-04\nStore,High St\n\n"
    + export("Date,Product,Sold", "{day},{name},{units}"),
}


def assert_sure(found):
    assert not of_the_files(found) - {"columns_ignored"}


@pytest.mark.parametrize("items", [CODES, NAMES, None], ids=["codes", "names", "no list"])
@pytest.mark.parametrize("name", HAS_CODES)
def test_an_export_with_codes(name, items):
    if items is NAMES and "Blue mug" not in HAS_CODES[name]:
        items = "SKU,Name,Price,Cost\nMUG-1,Blue mug,12,5\nTEA-9,Green tea,4.5,2\n"
    found = plan(HAS_CODES[name], items)
    assert orders(found) == (BY_NAME if items is NAMES else BY_CODE)
    assert found["understood"]["sales"]["units"] == 280
    assert found["for_dates"] == ["2026-10-05"]
    assert_sure(found)


@pytest.mark.parametrize("items", [NAMES, None], ids=["names", "no list"])
@pytest.mark.parametrize("name", HAS_NAMES)
def test_an_export_with_names(name, items):
    found = plan(HAS_NAMES[name], items)
    assert orders(found) == BY_NAME
    assert found["understood"]["sales"]["units"] == 280
    assert_sure(found)


@pytest.mark.parametrize("name", HAS_CODES)
def test_the_order_of_the_columns_does_not_matter(name, random):
    delimiter = max(",;\t", key=HAS_CODES[name].count)
    rows = [row for row in csv.reader(HAS_CODES[name].splitlines(), delimiter=delimiter) if row[1:]]
    places = random.permutation(len(rows[0]))
    assert orders(plan(table([[row[at] for at in places] for row in rows]), CODES)) == BY_CODE


def test_understood_says_what_was_read():
    found = plan(HAS_CODES["woocommerce"], margin=0.5)
    assert found["understood"] == {
        "sales": {
            "system": "WooCommerce orders, by Advanced Order Export",
            "columns": {
                "date": "Order Date",
                "item": "SKU",
                "name": "Item Name",
                "units": "Quantity (- Refund)",
                "price": "Item Cost",
                "order": "Order Number",
                "status": "Order Status",
            },
            "rows_read": 280,
            "rows_left_out": {"cancelled": 140},
            "assumptions": [],
            "period": "day",
            "first_date": "2026-09-07",
            "last_date": "2026-10-04",
            "units": 280,
        },
        "items": None,
        "future": None,
        "open_orders": None,
        "doubts": [],
    }
    assert [one["name"] for one in found["results"]] == ["Blue mug", "Green tea"]


def test_headers_in_another_language_are_read_by_contents_with_a_warning():
    sales = export("Päivä,Tuote,Määrä", "{day},{name},{units}", source=totals)
    for items in (NAMES, None):
        found = plan(sales, items)
        assert orders(found) == BY_NAME
        assert "Määrä was taken for the units" in messages(found, "column_guessed")


def test_the_item_list_picks_the_column_but_not_by_chance():
    sales = export("id,date,shop,ref,own,qty", "{row},{day},509,{code},{number},{units}")
    assert orders(plan(sales, "item,price,cost\n508,12,5\n509,4,2\n")) == {
        "508@509": 7,
        "509@509": 3,
    }


def test_two_readings_are_never_chosen_between_silently():
    unnamed = export("c1,c2,c3,c4", "{day},{code},9,{units}", source=totals)
    message = refusal(unnamed, CODES)
    assert "Both c3 and c4" in message
    assert "headers are: c1, c2, c3, c4" in message
    assert '{"units": "c3"}' in message
    assert orders(plan(unnamed, CODES, columns={"units": "C4"})) == BY_CODE
    close = export("Date,SKU,Qty ordered,Net quantity", "{day},{code},{units},1")
    assert "Net quantity differs" in messages(plan(close), "column_guessed")
    stated = plan(close, columns={"units": "Net quantity"})
    assert (orders(stated), of_the_files(stated)) == ({"MUG-1": 3, "TEA-9": 2}, {"columns_ignored"})


@pytest.mark.parametrize(
    "headers", [("Item 1", "Item 2"), ("40012", "40013"), ("Day cream", "Tea")]
)
def test_items_may_have_headers_that_look_like_something_else(headers):
    sales = table([["Date", *headers], *([day, 7, 3] for day in DAYS)])
    for items in (None, table([["item", "price", "cost"], *([one, 5, 2] for one in headers)])):
        assert orders(plan(sales, items)) == dict(zip(headers, (7, 3), strict=True))


def test_a_field_can_be_turned_off():
    sales = export("Date,Location,SKU,Qty", "{day},bin {units},{code},{units}")
    assert len(orders(plan(sales))) == 5
    assert orders(plan(sales, columns={"store": ""})) == BY_CODE


def test_money_is_never_silently_taken_for_units():
    for header, cell in (("Net sales", "{total}"), ("Sales", "${total}"), ("Umsatz", "{total}")):
        sales = export(f"Date,Item,{header}", "{day},{name}," + cell, source=totals)
        assert "No column counts the units" in refusal(sales)
    vague = export("Date,Item,Sales", "{day},{name},{total:.2f}", source=totals)
    assert "may be money" in messages(plan(vague), "column_guessed")
    whole = export("Date,Item,Price,Sales", "{day},{name},6,{units}2", "{day},Jam,6,{units}2")
    assert "column_guessed" not in codes(plan(whole))
    whole = export("Date,Item,Price,Sales", "{day},{name},10,{units}0", source=totals)
    assert "may be money" in messages(plan(whole), "column_guessed")
    receipts = export("Date,Time,Item,Sales", "{day},{time},{name},{price:.2f}")
    assert orders(plan(receipts)) == {"Blue mug": 3, "Green tea": 2}


@pytest.mark.parametrize(
    ("sales", "options", "words"),
    [
        ("item,units\nA,1\n", {}, "No column holds dates"),
        ("item,w1,w2,w3,w4\nA,1,2,3,4\n", {}, "w1 to w4 look like periods"),
        ("date,item,units\n", {}, "no rows"),
        ("Mug,A,1\nTea,A,1\n", {}, "starts with: Mug, A, 1"),
        ("date,item,qty\n2026-01-01,A,1", {"columns": {"units": "qyt"}}, "Did you mean qty?"),
        ("date,item,qty,Qty\n2026-01-01,A,1,2", {}, "Both qty and Qty"),
        ("date,item,qty,status\n2026-01-01,A,1,void", {}, "Left out: 1 cancelled"),
    ],
)
def test_a_refusal_names_the_cause(sales, options, words):
    assert words in refusal(sales, **options)


FIRST_SPELLINGS = {
    "date": "date salesdate saledate businessdate transactiondate orderdate datum timestamp day "
    "weekstart week period month",
    "item": "item itemid sku skuid productid itemcode itemno itemnumber productcode product "
    "article artikel id",
    "store": "store storeid storecode storeno storenumber shop location branch outlet site filiale",
    "units": "units unitssold quantitysold qtysold salesunits unitsales salesqty quantity qty sold "
    "menge volume demand sales",
    "sold_out": "soldout issoldout soldoutflag stockout outofstock oos",
    "closing_stock": "closingstock endingstock endstock stock stockonhand onhand inventory",
    "opening_stock": "openingstock startingstock startstock",
    "closed": "closed isclosed",
}


@pytest.mark.parametrize("field", FIRST_SPELLINGS)
def test_every_header_that_saved_files_may_have_is_still_read(field):
    cells = {"date": "{day}", "item": "{code}", "store": "S", "units": "{units}"}
    cells.setdefault(field, "{row}" if "stock" in field else "0")
    for spelling in FIRST_SPELLINGS[field].split():
        header = ",".join(spelling if name == field else name for name in cells)
        found = plan(export(header, ",".join(cells.values()), source=totals), CODES)
        assert found["understood"]["sales"]["columns"][field] == spelling
        assert not of_the_files(found)
