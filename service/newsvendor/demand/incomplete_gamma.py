"""The regularised incomplete gamma functions, mended for very large shapes.

SciPy cuts its series short more than 4.5 standard deviations below a shape in the millions, and is
then wrong by a factor. There Temme's uniform expansion (DLMF 8.12) is exact to rounding.
"""

import numpy as np
from scipy import special

from newsvendor.numeric import Array

LARGE_SHAPE = 2e5


def lower(shape: Array, point: Array) -> Array:
    return _mended(special.gammainc(shape, point), shape, point, 0, 1)


def upper(shape: Array, point: Array) -> Array:
    return _mended(special.gammaincc(shape, point), shape, point, 1, -1)


def _mended(found: Array, shape: Array, point: Array, offset: int, sign: int) -> Array:
    if not (shape > LARGE_SHAPE).any():
        return found
    shape, point = np.broadcast_arrays(shape, point)
    is_far = (shape > LARGE_SHAPE) & (point < shape - 4 * np.sqrt(shape)) & (point > 0.9 * shape)
    size, step = shape[is_far], (point[is_far] - shape[is_far]) / shape[is_far]
    # step - log1p(step), summed so that nothing cancels.
    excess = step * step * np.polynomial.polynomial.polyval(-step, 1 / np.arange(2, 18))
    eta = -np.sqrt(2 * excess)
    series = -1 / 3 + eta / 12 - 2 * eta**2 / 135 + eta**3 / 864 - 1 / (540 * size)
    remainder = np.exp(-size * excess) / np.sqrt(2 * np.pi * size) * series
    found[is_far] = offset + sign * (special.ndtr(eta * np.sqrt(size)) - remainder)
    return found
