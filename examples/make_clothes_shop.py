"""Writes the files of the made-up clothes shop: python examples/make_clothes_shop.py FOLDER."""

import sys
from pathlib import Path

from newsvendor.planning.example.clothes_shop import THIS_WINTER, clothes_shop

folder, shop = Path(sys.argv[1]), clothes_shop()
folder.mkdir(exist_ok=True)
header, *rows = shop["sales"].splitlines()
files = {
    "last_winter": [header, *(row for row in rows if row < str(THIS_WINTER))],
    # The item list without its last column, the stock.
    "new_styles": [row.rpartition(",")[0] for row in shop["items"].splitlines()],
    "sales": [header, *rows],
    "items": shop["items"].splitlines(),
}
for name, lines in files.items():
    (folder / f"{name}.csv").write_text("\n".join([*lines, ""]))
