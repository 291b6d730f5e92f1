"""A small shop with three suppliers, and what its buyer does on the page."""

import datetime

from browser import press

MONDAY = datetime.date(2026, 3, 30)
WEEK = datetime.timedelta(7)
# Each item's name, supplier, cost and sales a day. Nobody buys the last.
GOODS = {
    "OAT": ("Porridge oats from the old mill, in the large bag", "Mill", 1.5, 12),
    "RYE": ("Rye flour", "Mill", 2, 5),
    "TEA": ("Tea", "Leaf", 3, 8),
    "JAM": ("Jam", "Orchard", 2.5, 4),
    "URN": ("Urn", "Leaf", 40, 0),
}


def sales(today=MONDAY, more=""):
    days = [
        MONDAY - 6 * WEEK + datetime.timedelta(day) for day in range(42 + (today - MONDAY).days)
    ]
    rows = (
        f"{day},{item},{usual + day.day % 3 - 1}{',x' * bool(more)}"
        for day in days
        for item, (*_, usual) in GOODS.items()
        if usual
    )
    return "\n".join([f"Date,Item,Units sold{more}", *rows])


def items(stock=30):
    rows = (
        f'{item},"{name}",{supplier},{2 * cost},{cost},{stock},2,{100 * (supplier == "Mill") or ""}'
        for item, (name, supplier, cost, _) in GOODS.items()
    )
    return "\n".join(["Item,Name,Supplier,Price,Cost,On hand,Lead time,Supplier minimum", *rows])


def give(page, zone="sales", **files):
    """Each as a CSV file of that name, all at once."""
    given = [
        {"name": f"{name}.csv", "mimeType": "text/csv", "buffer": text.encode()}
        for name, text in files.items()
    ]
    page.locator(f"#file-{zone}").set_input_files(given)


def start(page, width=None, **options):
    if width:
        page.set_viewport_size({"width": width, "height": 900})
    page.clock.set_fixed_time(f"{MONDAY}T09:00:00")
    page.goto("/")
    page.get_by_label("They keep").check()
    give(page, till=sales(), stock=items())
    for label, text in ({"One order covers": "7"} | options).items():
        page.get_by_label(label).fill(text)
    press(page, "Plan the orders")


def headline(page):
    return page.locator("main .sentence:visible")


def cells(page, column):
    """0 is the item, and 1 the order."""
    return page.locator(f'.grid:visible [role=gridcell][col-id="{column}"]')


def cell(page, item, column=1):
    row = page.locator(".grid:visible [role=row]", has_text=item)
    return row.locator(f'[col-id="{column}"]')


def type_quantity(page, item, text):
    """And no Enter."""
    cell(page, item).click()
    page.locator(".ag-cell-inline-editing input").fill(text)


class Held:
    """Keeps the next call to a route waiting, until the test lets it go."""

    def __init__(self, page, path):
        self.page, self.routes = page, []
        page.route(f"**/v1/{path}", lambda route: self.routes.append(route), times=1)

    def route(self):
        while not self.routes:
            self.page.wait_for_timeout(20)
        return self.routes[0]
