"""`make bench`. Prints the tables of docs/performance.md and evidence.md, or the parts named.

The part `releases` runs only when it is named. It shows whether a change has slowed the service.
"""

import os
import platform
import subprocess
import sys

PARTS = (
    "arrays",
    "serving",
    "tables",
    "reading",
    "memory",
    "searches",
    "reorders",
    "shelves",
    "decisions",
    "styles",
    "growth",
    "chain",
    "cluster",
    "nights",
    "workbench",
)

if __name__ == "__main__":
    print(
        f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}",
        flush=True,
    )
    for part in sys.argv[1:] or PARTS:
        # A fresh process for each part keeps one's memory out of the next one's figures.
        command = [sys.executable, "-c", f"from benchmarks.{part} import main; main()"]
        subprocess.run(command, env=os.environ | {"OPENBLAS_NUM_THREADS": "1"}, check=True)
