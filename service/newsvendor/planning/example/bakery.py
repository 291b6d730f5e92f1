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
    "goods": "fresh",
    "backtest": 7,
}
RANGE_EXAMPLE: Json = {
    "sales": EXAMPLE["sales"],
    "items": "item,category,price,cost\nloaf,Bread,3.80,1.40\nbun,Bread,1.20,0.35\n",
    "lost_if_unlisted": 0.7,
    "lost_if_sold_out": 0.5,
}
# Each week's price, promotion and units.
_MADE_UP_WEEKS = (
    "4,0,98 4,0,104 3.2,1,203 4,0,95 4,0,101 4.4,0,86 4.4,0,81 3.5,1,172 4.4,0,84 4.4,0,80 "
    "3.3,1,188 4.4,0,85 3.8,0,113 3.8,0,108 3,1,236 3.8,0,107 3.8,0,112 3.4,1,176 4,0,102 "
    "4,0,97 2.9,1,251 4,0,96 4,0,103 4,0,99"
)
PRICES_EXAMPLE: Json = {
    "sales": "week,item,price,promotion,units\n"
    + "".join(f"2026-W{week:02},jam,{row}\n" for week, row in enumerate(_MADE_UP_WEEKS.split(), 1)),
    "items": "item,price,cost,salvage\njam,4,2.60,2\n",
    "price_ending": 0.09,
}
