"""What the command prints beside its output."""

import sys
from collections.abc import Iterable
from typing import Any


def say(message: str) -> None:
    """Print a note. Text from a file must not be able to steer the terminal."""
    print("".join(letter if letter.isprintable() else "?" for letter in message), file=sys.stderr)


def progress(steps: Iterable[Any], count: int) -> Iterable[Any]:
    if not sys.stderr.isatty():
        return steps
    from tqdm import tqdm

    return tqdm(steps, total=count, delay=1, leave=False, unit="")
