"""`plan` on many files. How work is cut up depends on the input alone."""

from collections.abc import Sequence

import orjson

from newsvendor.partitioned.files import Part, write_whole
from newsvendor.partitioned.runs import Folder
from newsvendor.partitioned.stretches import stretches_of
from newsvendor.planning import plan
from newsvendor.planning.parts import Submit, Workers
from newsvendor.planning.shop.read import Files
from newsvendor.settings import usable_cores
from newsvendor.solving.entry import Json
from newsvendor.solving.solver import Progress
from newsvendor_schemas.files import PlanOptions

_FEWEST_BUCKETS, _MOST_BUCKETS = 8, 256
# Enough to fill a panel for each of several lead times.
_BYTES_A_BUCKET = 1 << 24


def make_plan(
    parts: Sequence[Part],
    others: Sequence[bytes | None],
    options: PlanOptions,
    folder: Folder | None,
    submit: Submit,
    progress: Progress,
) -> Json:
    """`others` are the item list, the future and the open orders."""
    size = sum(part.size for part in parts)
    buckets = min(max(size // _BYTES_A_BUCKET, _FEWEST_BUCKETS), _MOST_BUCKETS)
    workers = Workers(submit, progress, buckets, cores=usable_cores())
    sales = [one for part in parts for one in stretches_of(part)]
    found = plan.make_plan(
        Files(sales, *others), options, workers, folder.write if folder else None
    )
    if folder is not None:
        told = {name: value for name, value in found.items() if name != "results"}
        write_whole(folder.path / "_summary.json", [orjson.dumps(told, option=orjson.OPT_INDENT_2)])
    return found
