"""`make bench`. Prints the tables of docs/performance.md; name parts to run only those."""

import os
import platform
import sys
from importlib import import_module

PARTS = ("arrays", "serving", "searches", "growth", "nights")

if __name__ == "__main__":
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
    for part in sys.argv[1:] or PARTS:
        import_module(f"benchmarks.{part}").main()
