"""A solver process: it reads one pickled job at a time from the server, and writes the outcome.

What it writes is frames, each after its length: the pickled outcome, any body, and an empty one.
"""

import gc
import os
import pickle
import signal
import struct
import sys
import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import BinaryIO

from newsvendor.api.jobs import Reply
from newsvendor.api.logs import SolverFailedError, trace_of
from newsvendor.errors import LimitExceededError, NewsvendorError
from newsvendor.tables.writing import remove_scratch
from newsvendor.tuning import tune_for_bulk_work

LENGTH = struct.Struct("!Q")
FRAME_BYTES = 1 << 20


def _end_with_parent(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(1)
    remove_scratch(os.getpid())
    os._exit(1)


def _attempt(job: Callable[[], object]) -> object:
    try:
        return job()
    except NewsvendorError as error:
        return error
    except MemoryError:
        return LimitExceededError("The request needs more memory than there is.")
    except Exception as error:
        return SolverFailedError(trace_of(error))


def _send(replies: BinaryIO, outcome: object) -> None:
    def write(frame: bytes | memoryview) -> None:
        replies.writelines([LENGTH.pack(len(frame)), frame])

    parts: deque[bytes] = deque()
    if isinstance(outcome, Reply):
        parts, outcome = outcome.parts, replace(outcome, parts=deque())
    write(pickle.dumps(outcome))
    while parts:
        part = memoryview(parts.popleft())
        for start in range(0, len(part), FRAME_BYTES):
            write(part[start : start + FRAME_BYTES])
    write(b"")
    replies.flush()


def main(niceness: int) -> None:
    # Libraries written in C may print; keep that out of the pipe.
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    # The server decides when to stop, after it has drained its requests.
    for name in (signal.SIGINT, signal.SIGTERM):
        signal.signal(name, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, args=(os.getppid(),), daemon=True).start()
    if hasattr(os, "nice"):
        os.nice(niceness)
    gc.freeze()
    tune_for_bulk_work()
    _send(replies, None)
    with suppress(EOFError):
        while True:
            _send(replies, _attempt(pickle.load(sys.stdin.buffer)))


if __name__ == "__main__":
    main(int(sys.argv[1]))
