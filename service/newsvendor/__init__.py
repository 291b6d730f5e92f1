"""Order, price, markdown and range decisions for one selling season.

The names in `__all__` are the public Python API. Every submodule is private and may change.
"""

from importlib.metadata import version

from newsvendor.arrays import Orders, solve_arrays
from newsvendor.errors import (
    InfeasibleError,
    InvalidRequestError,
    LimitExceededError,
    NewsvendorError,
    NoFiniteAnswerError,
)
from newsvendor.library import solve, solve_batch

__version__ = version("newsvendor-service")

__all__ = [
    "InfeasibleError",
    "InvalidRequestError",
    "LimitExceededError",
    "NewsvendorError",
    "NoFiniteAnswerError",
    "Orders",
    "__version__",
    "solve",
    "solve_arrays",
    "solve_batch",
]
