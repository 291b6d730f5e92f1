"""Generate a sales export and an item list to try `newsvendor plan` on. All figures are made up."""

import argparse
from pathlib import Path

import numpy as np

WEEKDAYS = np.array([0.8, 0.8, 0.9, 1.0, 1.3, 1.7, 0.0])


def _promotions(random, days):
    """Each day's share off the price, by weeks, and the factor on demand of that and a display."""
    weeks = days // 7 + 1
    cuts = random.choice([0, 0.1, 0.2, 0.3], weeks, p=[0.79, 0.07, 0.07, 0.07]).repeat(7)[:days]
    return cuts, (1 - cuts) ** -random.uniform(1.5, 3) * np.where(cuts > 0, 1.3, 1)


def write_example(folder, items=20, stores=3, days=180, promotions=False, seed=1):
    """Stores close on Sundays, levels drift, and a day sells out when demand beats the stock."""
    random = np.random.default_rng(seed)
    folder.mkdir(parents=True, exist_ok=True)
    dates = (np.datetime64("2026-01-05") + np.arange(days)).astype(str)
    with (folder / "sales.csv").open("w") as sales, (folder / "items.csv").open("w") as listed:
        sales.write("date,store,item,units,sold_out" + ",price,promotion" * promotions + "\n")
        listed.write("item,price,cost,salvage,pack_size" + ",category" * promotions + "\n")
        for item in range(1, items + 1):
            price, pack_size = random.uniform(2, 12), random.choice([1, 1, 4, 6])
            cost, category = price * random.uniform(0.3, 0.6), f",Shelf {(item + 3) // 4}"
            listed.write(f"{item:05},{price:.2f},{cost:.2f},0,{pack_size}{category * promotions}\n")
            cuts, lift = _promotions(random, days) if promotions else (np.zeros(days), 1)
            drivers = [f",{price * (1 - cut):.2f},{int(cut > 0)}" * promotions for cut in cuts]
            for store in range(1, stores + 1):
                level = random.lognormal(3, 0.7) * np.exp(np.cumsum(random.normal(0, 0.02, days)))
                mean = level * WEEKDAYS[np.arange(days) % 7] * lift
                demand = random.poisson(mean * random.gamma(25, 0.04, days))
                rows = zip(dates, demand, np.ceil(1.4 * mean), drivers, strict=True)
                sales.writelines(
                    f"{day},S{store},{item:05},{min(asked, held):.0f},{int(asked >= held)}{more}\n"
                    for day, asked, held, more in rows
                    if held
                )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    for name, default in (("items", 20), ("stores", 3), ("days", 180)):
        parser.add_argument(f"--{name}", type=int, default=default)
    parser.add_argument("--promotions", action="store_true", help="add prices and categories")
    write_example(**vars(parser.parse_args()))
