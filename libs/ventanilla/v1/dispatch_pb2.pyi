import datetime

from google.protobuf import timestamp_pb2 as _timestamp_pb2
from ventanilla.v1 import offer_pb2 as _offer_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class OfferInForce(_message.Message):
    __slots__ = ("submission_id", "revision", "version", "received_at", "sha256", "offer")
    SUBMISSION_ID_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    VERSION_FIELD_NUMBER: _ClassVar[int]
    RECEIVED_AT_FIELD_NUMBER: _ClassVar[int]
    SHA256_FIELD_NUMBER: _ClassVar[int]
    OFFER_FIELD_NUMBER: _ClassVar[int]
    submission_id: str
    revision: int
    version: int
    received_at: _timestamp_pb2.Timestamp
    sha256: str
    offer: _offer_pb2.Offer
    def __init__(self, submission_id: _Optional[str] = ..., revision: _Optional[int] = ..., version: _Optional[int] = ..., received_at: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., sha256: _Optional[str] = ..., offer: _Optional[_Union[_offer_pb2.Offer, _Mapping]] = ...) -> None: ...

class DayClosed(_message.Message):
    __slots__ = ("day", "closed_at", "offers", "bilaterals", "bilaterals_omitted", "seal_sha256", "offers_omitted", "schedule_sha256", "schedule_parts")
    DAY_FIELD_NUMBER: _ClassVar[int]
    CLOSED_AT_FIELD_NUMBER: _ClassVar[int]
    OFFERS_FIELD_NUMBER: _ClassVar[int]
    BILATERALS_FIELD_NUMBER: _ClassVar[int]
    BILATERALS_OMITTED_FIELD_NUMBER: _ClassVar[int]
    SEAL_SHA256_FIELD_NUMBER: _ClassVar[int]
    OFFERS_OMITTED_FIELD_NUMBER: _ClassVar[int]
    SCHEDULE_SHA256_FIELD_NUMBER: _ClassVar[int]
    SCHEDULE_PARTS_FIELD_NUMBER: _ClassVar[int]
    day: str
    closed_at: _timestamp_pb2.Timestamp
    offers: _containers.RepeatedCompositeFieldContainer[FinalOffer]
    bilaterals: _containers.RepeatedCompositeFieldContainer[ScheduledBilateral]
    bilaterals_omitted: bool
    seal_sha256: str
    offers_omitted: bool
    schedule_sha256: str
    schedule_parts: int
    def __init__(self, day: _Optional[str] = ..., closed_at: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., offers: _Optional[_Iterable[_Union[FinalOffer, _Mapping]]] = ..., bilaterals: _Optional[_Iterable[_Union[ScheduledBilateral, _Mapping]]] = ..., bilaterals_omitted: _Optional[bool] = ..., seal_sha256: _Optional[str] = ..., offers_omitted: _Optional[bool] = ..., schedule_sha256: _Optional[str] = ..., schedule_parts: _Optional[int] = ...) -> None: ...

class FinalOffer(_message.Message):
    __slots__ = ("operator", "direction", "submission_id", "version", "sha256")
    OPERATOR_FIELD_NUMBER: _ClassVar[int]
    DIRECTION_FIELD_NUMBER: _ClassVar[int]
    SUBMISSION_ID_FIELD_NUMBER: _ClassVar[int]
    VERSION_FIELD_NUMBER: _ClassVar[int]
    SHA256_FIELD_NUMBER: _ClassVar[int]
    operator: str
    direction: _offer_pb2.Direction
    submission_id: str
    version: int
    sha256: str
    def __init__(self, operator: _Optional[str] = ..., direction: _Optional[_Union[_offer_pb2.Direction, str]] = ..., submission_id: _Optional[str] = ..., version: _Optional[int] = ..., sha256: _Optional[str] = ...) -> None: ...

class ScheduledBilateral(_message.Message):
    __slots__ = ("seller", "buyer", "hour", "scheduled_mw")
    SELLER_FIELD_NUMBER: _ClassVar[int]
    BUYER_FIELD_NUMBER: _ClassVar[int]
    HOUR_FIELD_NUMBER: _ClassVar[int]
    SCHEDULED_MW_FIELD_NUMBER: _ClassVar[int]
    seller: str
    buyer: str
    hour: int
    scheduled_mw: str
    def __init__(self, seller: _Optional[str] = ..., buyer: _Optional[str] = ..., hour: _Optional[int] = ..., scheduled_mw: _Optional[str] = ...) -> None: ...

class ScheduleSealed(_message.Message):
    __slots__ = ("day", "operator", "direction", "sha256", "part")
    DAY_FIELD_NUMBER: _ClassVar[int]
    OPERATOR_FIELD_NUMBER: _ClassVar[int]
    DIRECTION_FIELD_NUMBER: _ClassVar[int]
    SHA256_FIELD_NUMBER: _ClassVar[int]
    PART_FIELD_NUMBER: _ClassVar[int]
    day: str
    operator: str
    direction: _offer_pb2.Direction
    sha256: str
    part: SchedulePart
    def __init__(self, day: _Optional[str] = ..., operator: _Optional[str] = ..., direction: _Optional[_Union[_offer_pb2.Direction, str]] = ..., sha256: _Optional[str] = ..., part: _Optional[_Union[SchedulePart, _Mapping]] = ...) -> None: ...

class SchedulePart(_message.Message):
    __slots__ = ("operator", "direction", "items")
    OPERATOR_FIELD_NUMBER: _ClassVar[int]
    DIRECTION_FIELD_NUMBER: _ClassVar[int]
    ITEMS_FIELD_NUMBER: _ClassVar[int]
    operator: str
    direction: _offer_pb2.Direction
    items: _containers.RepeatedCompositeFieldContainer[ScheduleItem]
    def __init__(self, operator: _Optional[str] = ..., direction: _Optional[_Union[_offer_pb2.Direction, str]] = ..., items: _Optional[_Iterable[_Union[ScheduleItem, _Mapping]]] = ...) -> None: ...

class ScheduleItem(_message.Message):
    __slots__ = ("hour", "equipment", "node", "declared_mw", "scheduled_mw", "losses_mw", "confirmed_mw", "offer", "costs", "cuts")
    HOUR_FIELD_NUMBER: _ClassVar[int]
    EQUIPMENT_FIELD_NUMBER: _ClassVar[int]
    NODE_FIELD_NUMBER: _ClassVar[int]
    DECLARED_MW_FIELD_NUMBER: _ClassVar[int]
    SCHEDULED_MW_FIELD_NUMBER: _ClassVar[int]
    LOSSES_MW_FIELD_NUMBER: _ClassVar[int]
    CONFIRMED_MW_FIELD_NUMBER: _ClassVar[int]
    OFFER_FIELD_NUMBER: _ClassVar[int]
    COSTS_FIELD_NUMBER: _ClassVar[int]
    CUTS_FIELD_NUMBER: _ClassVar[int]
    hour: int
    equipment: str
    node: str
    declared_mw: str
    scheduled_mw: str
    losses_mw: str
    confirmed_mw: str
    offer: _offer_pb2.OpportunityOffer
    costs: _offer_pb2.UnitCosts
    cuts: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, hour: _Optional[int] = ..., equipment: _Optional[str] = ..., node: _Optional[str] = ..., declared_mw: _Optional[str] = ..., scheduled_mw: _Optional[str] = ..., losses_mw: _Optional[str] = ..., confirmed_mw: _Optional[str] = ..., offer: _Optional[_Union[_offer_pb2.OpportunityOffer, _Mapping]] = ..., costs: _Optional[_Union[_offer_pb2.UnitCosts, _Mapping]] = ..., cuts: _Optional[_Iterable[str]] = ...) -> None: ...

class AmendmentApproved(_message.Message):
    __slots__ = ("day", "number", "operator", "direction", "submission_id", "amendment_sha256", "schedule_sha256", "parts", "parts_omitted")
    DAY_FIELD_NUMBER: _ClassVar[int]
    NUMBER_FIELD_NUMBER: _ClassVar[int]
    OPERATOR_FIELD_NUMBER: _ClassVar[int]
    DIRECTION_FIELD_NUMBER: _ClassVar[int]
    SUBMISSION_ID_FIELD_NUMBER: _ClassVar[int]
    AMENDMENT_SHA256_FIELD_NUMBER: _ClassVar[int]
    SCHEDULE_SHA256_FIELD_NUMBER: _ClassVar[int]
    PARTS_FIELD_NUMBER: _ClassVar[int]
    PARTS_OMITTED_FIELD_NUMBER: _ClassVar[int]
    day: str
    number: int
    operator: str
    direction: _offer_pb2.Direction
    submission_id: str
    amendment_sha256: str
    schedule_sha256: str
    parts: _containers.RepeatedCompositeFieldContainer[SchedulePart]
    parts_omitted: bool
    def __init__(self, day: _Optional[str] = ..., number: _Optional[int] = ..., operator: _Optional[str] = ..., direction: _Optional[_Union[_offer_pb2.Direction, str]] = ..., submission_id: _Optional[str] = ..., amendment_sha256: _Optional[str] = ..., schedule_sha256: _Optional[str] = ..., parts: _Optional[_Iterable[_Union[SchedulePart, _Mapping]]] = ..., parts_omitted: _Optional[bool] = ...) -> None: ...
