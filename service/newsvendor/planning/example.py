"""A small made-up bakery, for the API's docs and the workbench."""

from newsvendor.solving.entry import Json

_MADE_UP_SALES = {
    "loaf": "23 37 26 40 57 65 23 28 35 32 49 51 65 19 28 36 43 43 50 79 30 32 35 44 41 54 59 28",
    "bun": "19 17 24 7 13 20 13 13 13 14 19 16 25 15 13 10 12 17 20 30 8 10 10 22 15 15 34 6",
}
EXAMPLE: Json = {
    "sales": "date,item,units\n"
    + "".join(
        f"2026-03-{day:02},{item},{units}\n"
        for item, sales in _MADE_UP_SALES.items()
        for day, units in enumerate(sales.split(), 2)
    ),
    "items": "item,price,cost,pack_size\nloaf,3.80,1.40,4\nbun,1.20,0.35,6\n",
    "backtest": 7,
}
