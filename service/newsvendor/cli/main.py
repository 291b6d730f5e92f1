"""The `newsvendor` command.

It exits with 0 when all is answered, 1 when some items or rows failed, and 2 on a refusal.
"""

import os
import signal
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from importlib import import_module

from newsvendor.cli.parser import parse
from newsvendor.cli.terminal import say
from newsvendor.errors import NewsvendorError
from newsvendor.tuning import ONE_BLAS_THREAD, collect_seldom

_EXIT_BY_A_SIGNAL = 128


@contextmanager
def _unwinding_on_signals() -> Iterator[None]:
    """As on Ctrl-C, so that partial files are removed. A signal that nohup ignores stays so."""

    def stop(number: int, frame: object) -> None:
        raise KeyboardInterrupt(number)

    with ExitStack() as restoring:
        for name in ("SIGTERM", "SIGHUP"):
            number = getattr(signal, name, None)
            if number and signal.getsignal(number) == signal.SIG_DFL:
                with suppress(ValueError):
                    restoring.callback(signal.signal, number, signal.signal(number, stop))
        yield


def main(arguments: Sequence[str] | None = None) -> int:
    options = parse(arguments)
    module, function = options.run
    collect_seldom()
    os.environ.update(ONE_BLAS_THREAD | dict(os.environ))
    try:
        # The server has its own way to stop.
        with nullcontext() if module == "serve" else _unwinding_on_signals():
            return int(getattr(import_module(f"newsvendor.cli.{module}"), function)(options))
    except NewsvendorError as error:
        say(f"newsvendor: {error.message} [{error.code}]")
    except OSError as error:
        say(f"newsvendor: {error}")
    except KeyboardInterrupt as stop:
        return _EXIT_BY_A_SIGNAL + int(stop.args[0] if stop.args else signal.SIGINT)
    return 2
