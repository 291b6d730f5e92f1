"""Generate a sales export and an item list to try `newsvendor plan` on. All figures are made up."""

import argparse
from pathlib import Path

import numpy as np

WEEKDAYS = np.array([0.8, 0.8, 0.9, 1.0, 1.3, 1.7, 0.0])


def write_example(folder, items=20, stores=3, days=180, seed=1):
    """Stores close on Sundays, levels drift, and a day sells out when demand beats the stock."""
    random = np.random.default_rng(seed)
    folder.mkdir(parents=True, exist_ok=True)
    dates = np.datetime64("2026-01-05") + np.arange(days)
    with (folder / "sales.csv").open("w") as sales, (folder / "items.csv").open("w") as listed:
        sales.write("date,store,item,units,sold_out\n")
        listed.write("item,price,cost,salvage,pack_size\n")
        for item in range(1, items + 1):
            price, pack_size = random.uniform(2, 12), random.choice([1, 1, 4, 6])
            cost = price * random.uniform(0.3, 0.6)
            listed.write(f"{item:05},{price:.2f},{cost:.2f},0,{pack_size}\n")
            for store in range(1, stores + 1):
                level = random.lognormal(3, 0.7) * np.exp(np.cumsum(random.normal(0, 0.02, days)))
                mean = level * WEEKDAYS[np.arange(days) % 7]
                demand, stock = (
                    random.poisson(mean * random.gamma(25, 0.04, days)),
                    np.ceil(1.4 * mean),
                )
                sales.writelines(
                    f"{date},S{store},{item:05},{min(wanted, held):.0f},{int(wanted >= held)}\n"
                    for date, wanted, held in zip(dates.astype(str), demand, stock, strict=True)
                    if held
                )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    for name, default in (("items", 20), ("stores", 3), ("days", 180)):
        parser.add_argument(f"--{name}", type=int, default=default)
    write_example(**vars(parser.parse_args()))
