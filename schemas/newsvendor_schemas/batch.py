"""Many requests at once."""

from typing import Annotated, Any, Generic, TypeVar

from newsvendor_schemas import limits
from newsvendor_schemas.answers import FailedItem
from newsvendor_schemas.base import Input, Output, listing

Item = TypeVar("Item")


def _name(params: tuple[Any, ...], suffix: str) -> str:
    return getattr(params[0], "__name__", "").removesuffix(suffix) + "Batch" + suffix


class BatchRequest(Input, Generic[Item]):
    """Requests for one model. A bad item fails alone."""

    items: Annotated[list[Item], listing(limits.BATCH_ITEMS, 0)]
    """The requests."""

    @classmethod
    def model_parametrized_name(cls, params: tuple[Any, ...]) -> str:
        return _name(params, "Request")


class BatchResponse(Output, Generic[Item]):
    """One result for each item, in the same order."""

    results: list[Item | FailedItem]
    """Each item's answer, or its id and error."""
    solved: int
    """How many items have an answer."""
    failed: int
    """How many items have an error."""

    @classmethod
    def model_parametrized_name(cls, params: tuple[Any, ...]) -> str:
        return _name(params, "Response")
