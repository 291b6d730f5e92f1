"""The long-run cost of following `reorder`, beside the exact optimum, on seeded small shelves."""

from dataclasses import replace

import numpy as np
from benchmarks.measuring import header, row
from scipy import stats

from models.long_run import Bed

_SHELVES, _CLOSE = 40, 0.02
# Lead times and shelf lives, each with the largest mean demand whose chain is soon solved.
_KEEPING = [(1, None, 8), (2, None, 5), (3, None, 2.5)]
_EXPIRING = [(1, 2, 8), (1, 3, 3.5), (1, 4, 1.6), (2, 2, 4.5), (2, 3, 2), (3, 2, 2.5)]


def plain_shelf(random, timings):
    lead_time, life, most = timings[random.integers(len(timings))]
    holding = random.choice([0.02, 0.1, 0.3] if life else [0.3, 0.5, 1])
    margin, spoilt = random.choice([2, 3, 5, 9, 15]), random.choice([1, 2, 4, 6])
    mean = round(random.uniform(0.8, most), 1)
    return Bed(lead_time, life, mean, float(margin), float(holding), float(spoilt))


def with_fixed_cost(bed, random):
    return replace(bed, fixed_cost=round(bed.margin * bed.mean * random.uniform(0.05, 0.7), 1))


def with_packs(bed, random):
    lasts = random.uniform(0.8, bed.shelf_life or 4)
    return replace(bed, pack_size=max(2, int(bed.mean * lasts)))


def excess(bed):
    lot = 0 if bed.shelf_life else np.sqrt(2 * bed.fixed_cost * bed.mean / bed.holding)
    covered = stats.poisson(bed.mean * (bed.lead_time + bed.ages)).ppf(0.995)
    return bed.cost_of_following() / bed.optimum(int(covered + lot) + bed.pack_size) - 1


def main():
    header("Shelves", "Cost above the optimum: mean", "largest", "Within 2%")
    terms = {
        "": lambda bed, _: bed,
        ", with a fixed cost": with_fixed_cost,
        ", in packs": with_packs,
    }
    for kind, timings in {"Stock that keeps": _KEEPING, "A shelf life": _EXPIRING}.items():
        for name, change in terms.items():
            random = np.random.default_rng(0)
            beds = [change(plain_shelf(random, timings), random) for _ in range(_SHELVES)]
            found = np.array(list(map(excess, beds)))
            within = f"{(found <= _CLOSE).sum()} of {_SHELVES}"
            row(kind + name, f"{found.mean():.1%}", f"{found.max():.1%}", within)
