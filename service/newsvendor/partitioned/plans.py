"""`plan` on many files. How work is cut up depends on the input alone."""

from collections.abc import Sequence

import orjson

from newsvendor.partitioned.files import Part, write_whole
from newsvendor.partitioned.runs import BYTES_A_TASK, Folder
from newsvendor.planning import plan
from newsvendor.planning.parts import Submit, Workers
from newsvendor.planning.shop.read import Files
from newsvendor.solving.entry import Json
from newsvendor.solving.solver import Progress
from newsvendor_schemas.files import PlanOptions

_FEWEST_BUCKETS, _MOST_BUCKETS = 8, 256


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
    buckets = min(max(size // BYTES_A_TASK, _FEWEST_BUCKETS), _MOST_BUCKETS)
    workers = Workers(submit, progress, buckets)
    found = plan.make_plan(
        Files(parts, *others), options, workers, folder.write if folder else None
    )
    if folder is not None:
        told = {name: value for name, value in found.items() if name != "results"}
        write_whole(folder.path / "_summary.json", [orjson.dumps(told, option=orjson.OPT_INDENT_2)])
    return found
