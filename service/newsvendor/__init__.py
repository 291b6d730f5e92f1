"""Order, price, markdown and range decisions for one selling season.

The names in `__all__` are the public Python API. Every submodule is private and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from newsvendor.errors import (
    InfeasibleError,
    InvalidRequestError,
    LimitExceededError,
    NewsvendorError,
    NoFiniteAnswerError,
)

if TYPE_CHECKING:
    from newsvendor.arrays import Orders, solve_arrays
    from newsvendor.library import plan, plan_clearance, plan_prices, plan_range, solve, solve_batch
    from newsvendor.version import __version__

# Loaded on first use, so that the command can give its help without loading SciPy.
_MODULES = {
    "Orders": "arrays",
    "solve_arrays": "arrays",
    **dict.fromkeys(("solve", "solve_batch"), "library"),
    **dict.fromkeys(("plan", "plan_clearance", "plan_prices", "plan_range"), "library"),
    "__version__": "version",
}

__all__ = [
    "InfeasibleError",
    "InvalidRequestError",
    "LimitExceededError",
    "NewsvendorError",
    "NoFiniteAnswerError",
    "Orders",
    "__version__",
    "plan",
    "plan_clearance",
    "plan_prices",
    "plan_range",
    "solve",
    "solve_arrays",
    "solve_batch",
]


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
