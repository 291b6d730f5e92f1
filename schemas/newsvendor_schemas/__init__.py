"""The requests and responses of the Newsvendor service. Needs only Pydantic.

The names in `__all__` are public. The parts of a request or response are public in the module of
their model, such as `newsvendor_schemas.newsvendor.EmergencySupply`. `base` is private.
"""

from newsvendor_schemas.answers import FailedItem, Problem
from newsvendor_schemas.broken_assortment import BrokenAssortmentRequest, BrokenAssortmentResponse
from newsvendor_schemas.clearance import ClearanceRequest, ClearanceResponse
from newsvendor_schemas.complete_assortment import (
    CompleteAssortmentRequest,
    CompleteAssortmentResponse,
)
from newsvendor_schemas.drop_shipping import DropShippingRequest, DropShippingResponse
from newsvendor_schemas.fashion import FashionRequest, FashionResponse
from newsvendor_schemas.files import FileOptions, PlanOptions, PlanResponse, TableResponse
from newsvendor_schemas.fit import FitRequest, FitResponse
from newsvendor_schemas.fit_choice import FitChoiceRequest, FitChoiceResponse
from newsvendor_schemas.fit_curve import FitCurveRequest, FitCurveResponse
from newsvendor_schemas.logit import LogitRequest, LogitResponse
from newsvendor_schemas.markdowns import MarkdownsRequest, MarkdownsResponse
from newsvendor_schemas.newsvendor import NewsvendorRequest, NewsvendorResponse
from newsvendor_schemas.opportunistic import OpportunisticRequest, OpportunisticResponse
from newsvendor_schemas.order import OrderTerms, PriceBreak
from newsvendor_schemas.plan_clearance import ClearanceOptions, PlanClearanceResponse
from newsvendor_schemas.portfolio import PortfolioRequest, PortfolioResponse
from newsvendor_schemas.prices import PricesOptions, PricesResponse
from newsvendor_schemas.pricing import PricingRequest, PricingResponse
from newsvendor_schemas.ranges import RangeOptions, RangeResponse
from newsvendor_schemas.records import FutureRecord, ItemRecord, OpenOrderRecord, SaleRecord
from newsvendor_schemas.reorder import ReorderRequest, ReorderResponse
from newsvendor_schemas.sensitivity import SensitivityRequest, SensitivityResponse
from newsvendor_schemas.service import ModelList
from newsvendor_schemas.substitution import SubstitutionRequest, SubstitutionResponse

__all__ = [
    "BrokenAssortmentRequest",
    "BrokenAssortmentResponse",
    "ClearanceOptions",
    "ClearanceRequest",
    "ClearanceResponse",
    "CompleteAssortmentRequest",
    "CompleteAssortmentResponse",
    "DropShippingRequest",
    "DropShippingResponse",
    "FailedItem",
    "FashionRequest",
    "FashionResponse",
    "FileOptions",
    "FitChoiceRequest",
    "FitChoiceResponse",
    "FitCurveRequest",
    "FitCurveResponse",
    "FitRequest",
    "FitResponse",
    "FutureRecord",
    "ItemRecord",
    "LogitRequest",
    "LogitResponse",
    "MarkdownsRequest",
    "MarkdownsResponse",
    "ModelList",
    "NewsvendorRequest",
    "NewsvendorResponse",
    "OpenOrderRecord",
    "OpportunisticRequest",
    "OpportunisticResponse",
    "OrderTerms",
    "PlanClearanceResponse",
    "PlanOptions",
    "PlanResponse",
    "PortfolioRequest",
    "PortfolioResponse",
    "PriceBreak",
    "PricesOptions",
    "PricesResponse",
    "PricingRequest",
    "PricingResponse",
    "Problem",
    "RangeOptions",
    "RangeResponse",
    "ReorderRequest",
    "ReorderResponse",
    "SaleRecord",
    "SensitivityRequest",
    "SensitivityResponse",
    "SubstitutionRequest",
    "SubstitutionResponse",
    "TableResponse",
]
