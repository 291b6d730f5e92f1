"""Process-wide settings for serving and for bulk work. The Python API leaves them alone."""

import atexit
import ctypes
import gc
import sys
from contextlib import suppress

_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3
# The matrices here are small, and more threads would only spin on cores that other work needs.
ONE_BLAS_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def tune_for_serving() -> None:
    """Call once the app is built."""
    # Requests in flight trigger full collections, each of which would walk all of NumPy, SciPy and
    # the schemas again.
    gc.freeze()
    gc.set_threshold(20_000, 20, 100)


def collect_seldom() -> None:
    """Imports and batches make millions of objects and few cycles, so collecting gains little."""
    gc.set_threshold(200_000, 20, 100)
    # Python would walk them all once more on its way out.
    atexit.register(gc.freeze)


def tune_for_bulk_work() -> None:
    collect_seldom()
    # glibc hands each freed array back to the kernel, and the next one then faults its pages in
    # again. Dask's workers are set to do so most eagerly.
    if sys.platform == "linux":
        with suppress(AttributeError, OSError):
            configure = ctypes.CDLL(None).mallopt
            configure(_MMAP_THRESHOLD, 16 << 20)
            configure(_TRIM_THRESHOLD, 64 << 20)
