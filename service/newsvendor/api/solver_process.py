"""A solver process: it reads one pickled job at a time from the server, and writes the outcome."""

import gc
import os
import pickle
import signal
import struct
import sys
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from typing import BinaryIO

from newsvendor.errors import NewsvendorError
from newsvendor.tuning import tune_for_bulk_work

LENGTH = struct.Struct("!Q")


def _end_with_parent(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(1)
    os._exit(1)


def _attempt(job: Callable[[], object]) -> object:
    try:
        return job()
    except NewsvendorError as error:
        return error
    except Exception:
        return RuntimeError(traceback.format_exc())


def _send(replies: BinaryIO, outcome: object) -> None:
    message = pickle.dumps(outcome)
    replies.writelines([LENGTH.pack(len(message)), message])
    replies.flush()


def main(niceness: int) -> None:
    # Libraries written in C may print; keep that out of the pipe.
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    # The server decides when to stop, after it has drained its requests.
    for name in (signal.SIGINT, signal.SIGTERM):
        signal.signal(name, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, args=(os.getppid(),), daemon=True).start()
    import newsvendor.api.jobs  # noqa: F401  Load everything before saying that it is ready.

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
