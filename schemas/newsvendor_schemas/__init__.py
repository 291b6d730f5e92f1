"""The requests and responses of the Newsvendor service. Needs only Pydantic.

The names in `__all__` are public. The parts of a request or response are public in the module of
their model, such as `newsvendor_schemas.newsvendor.EmergencySupply`. `base` is private.
"""

from newsvendor_schemas.answers import FailedItem, Problem
from newsvendor_schemas.newsvendor import NewsvendorRequest, NewsvendorResponse
from newsvendor_schemas.order import OrderTerms, PriceBreak

__all__ = [
    "FailedItem",
    "NewsvendorRequest",
    "NewsvendorResponse",
    "OrderTerms",
    "PriceBreak",
    "Problem",
]
