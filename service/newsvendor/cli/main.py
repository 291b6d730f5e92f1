"""The `newsvendor` command.

It exits with 0 when all is answered, 1 when some items or rows failed, and 2 on a refusal.
"""

import os
from collections.abc import Sequence
from importlib import import_module

from newsvendor.cli.parser import parse
from newsvendor.cli.terminal import say
from newsvendor.errors import NewsvendorError
from newsvendor.tuning import ONE_BLAS_THREAD, collect_seldom


def main(arguments: Sequence[str] | None = None) -> int:
    options = parse(arguments)
    module, function = options.run
    collect_seldom()
    os.environ.update(ONE_BLAS_THREAD | dict(os.environ))
    try:
        return int(getattr(import_module(f"newsvendor.cli.{module}"), function)(options))
    except NewsvendorError as error:
        say(f"newsvendor: {error.message} [{error.code}]")
    except OSError as error:
        say(f"newsvendor: {error}")
    except KeyboardInterrupt:
        return 130
    return 2
