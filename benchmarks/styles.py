"""A season of clothes: the time to clear it, and what the buy and the markdowns earn."""

from functools import partial

import numpy as np
from benchmarks.measuring import duration, header, ratio, row, time_and_memory

from newsvendor.tuning import tune_for_bulk_work
from planning.boutique import SCENARIOS, Boutique, share_of_the_best_buy, takings
from planning.shop import plan

_STYLES, _WEEK, _SHOPS = 2000, 8, 6


def speed():
    shop = Boutique(np.random.default_rng(0), styles=_STYLES)
    season = shop.season(2)
    season.play(lambda _: 0, _WEEK)
    files = shop.export([season]).encode(), season.item_list().encode()
    left = shop.weeks - _WEEK
    cases = {
        "`plan/clearance`": partial(plan, *files, path="plan/clearance", periods=left),
        "`plan`, with `goods=seasonal`": partial(plan, *files, goods="seasonal", periods=left),
        "`plan`, each size by itself": partial(plan, *files, periods=left),
    }
    header(f"{_STYLES:,} styles of five sizes", "Time", "Memory", "Clearance over it")
    times = []
    for name, work in cases.items():
        time, megabytes = time_and_memory(work)
        times.append(time)
        row(name, duration(times[-1]), f"{megabytes:,.0f} MB", ratio(times[0] / times[-1]))


def money():
    header("Made-up shops", "The buy, of the best", "Markdowns, of the gain from knowing")
    for name, traits in SCENARIOS.items():
        shops = [Boutique(np.random.default_rng(seed), **traits) for seed in range(_SHOPS)]
        buys = [share_of_the_best_buy(shop) for shop in shops if shop.past]
        advised, calendar, knowing = np.sum([takings(shop) for shop in shops], axis=0)
        bought = f"{np.mean(buys):.1%}" if buys else "–"
        row(name, bought, f"{(advised - calendar) / (knowing - calendar):.0%}")


def main():
    tune_for_bulk_work()
    speed()
    money()
