"""Made-up chains whose true demand is known."""

import numpy as np

from planning.shop import plan, table

START = np.datetime64("2023-01-02")


def days(count, start=0, step=1):
    return START + step * np.arange(start, start + count)


def day_of_year(dates):
    return (dates - dates.astype("datetime64[Y]")).astype(int)


def bump(dates, peak_day, height, width):
    """A yearly season that rises to `height` times the usual around one day of the year."""
    distance = (day_of_year(dates) - peak_day + 182) % 365 - 182
    return 1 + (height - 1) * np.exp(-0.5 * (distance / width) ** 2)


def sell(random, mean, noise=0.1):
    return random.poisson(mean * random.gamma(noise**-2, noise**2, np.shape(mean)))


def export(dates, series, **drivers):
    """`series` maps an item, or an item and a store, to its sales. NaN is a period with no row."""
    rows = [["date", "item", "store", "units", *drivers]]
    for key, sales in series.items():
        item, store = key if isinstance(key, tuple) else (key, "S")
        own = [values[key] if isinstance(values, dict) else values for values in drivers.values()]
        lines = zip(dates, sales, *own, strict=True)
        rows += [[day, item, store, units, *rest] for day, units, *rest in lines if units == units]
    return table(rows)


def forecast(sales, items=None, **options):
    """Each result by its item and store."""
    found = plan(sales, items, **{"service_level": 0.5} | options)
    return {
        one["item"] if one["store"] == "S" else (one["item"], one["store"]): one
        for one in found["results"]
    }


def means(sales, items=None, **options):
    return {key: one["expected_demand"] for key, one in forecast(sales, items, **options).items()}
