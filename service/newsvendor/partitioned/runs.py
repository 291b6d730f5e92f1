"""`solve` as a graph of tasks. How work is cut up depends on the input alone."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from newsvendor.catalog.registry import MODELS
from newsvendor.errors import InvalidRequestError, naming
from newsvendor.partitioned.files import Part, write_whole
from newsvendor.planning.parts import Submit, Task
from newsvendor.solving.solver import Progress
from newsvendor.solving.table import solve_table
from newsvendor.tables import writing
from newsvendor.tables.writing import Counted, Table
from newsvendor_schemas.files import FileOptions

BYTES_A_TASK = 1 << 21
_MOST_SHARES = 8


@dataclass(frozen=True)
class Folder:
    """Where tasks write their own parts, and in which format."""

    path: Path
    kind: str

    def write(self, number: int, table: Table) -> None:
        content = writing.parts(self.kind, {"Results": table})
        write_whole(self.path / f"part-{number:05}.{self.kind}", content)


def _results_of(tasks: Sequence[Task], progress: Progress) -> list[Any]:
    return [task.result() for task in progress(tasks, len(tasks))]


def _solve_share(
    name: str,
    part: Part,
    share: int,
    shares: int,
    options: FileOptions,
    folder: Folder | None,
    number: int,
) -> tuple[Table | None, int, int]:
    with naming(part.name):
        table = solve_table(MODELS[name], part.read(), options, share=(share, shares))
    counted = Counted(table)
    if folder is None:
        return replace(table, rows=list(counted.table.rows)), counted.solved, counted.failed
    folder.write(number, counted.table)
    return None, counted.solved, counted.failed


def solve(
    name: str,
    parts: Sequence[Part],
    options: FileOptions,
    folder: Folder | None,
    submit: Submit,
    progress: Progress,
) -> tuple[Table | None, int, int]:
    """The joined table, unless it went to a folder; and how many rows were solved and failed."""
    tasks: list[Task] = []
    for part in parts:
        shares = min(part.path.stat().st_size // BYTES_A_TASK + 1, _MOST_SHARES)
        for share in range(shares):
            tasks.append(
                submit(_solve_share, name, part, share, shares, options, folder, len(tasks))
            )
    tables, solved, failed = zip(*_results_of(tasks, progress), strict=True)
    if folder is not None:
        return None, sum(solved), sum(failed)
    if any(table.names != tables[0].names for table in tables):
        raise InvalidRequestError("The files have different columns. Write the output to a folder.")
    return (
        replace(tables[0], rows=[row for table in tables for row in table.rows]),
        sum(solved),
        sum(failed),
    )
