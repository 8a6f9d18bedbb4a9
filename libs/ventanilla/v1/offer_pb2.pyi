from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Direction(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    DIRECTION_UNSPECIFIED: _ClassVar[Direction]
    DIRECTION_INJECTION: _ClassVar[Direction]
    DIRECTION_WITHDRAWAL: _ClassVar[Direction]
DIRECTION_UNSPECIFIED: Direction
DIRECTION_INJECTION: Direction
DIRECTION_WITHDRAWAL: Direction

class Offer(_message.Message):
    __slots__ = ("direction", "operator", "day", "bilaterals", "contracts", "offers", "unit_costs", "participant_costs", "confirmations")
    DIRECTION_FIELD_NUMBER: _ClassVar[int]
    OPERATOR_FIELD_NUMBER: _ClassVar[int]
    DAY_FIELD_NUMBER: _ClassVar[int]
    BILATERALS_FIELD_NUMBER: _ClassVar[int]
    CONTRACTS_FIELD_NUMBER: _ClassVar[int]
    OFFERS_FIELD_NUMBER: _ClassVar[int]
    UNIT_COSTS_FIELD_NUMBER: _ClassVar[int]
    PARTICIPANT_COSTS_FIELD_NUMBER: _ClassVar[int]
    CONFIRMATIONS_FIELD_NUMBER: _ClassVar[int]
    direction: Direction
    operator: str
    day: str
    bilaterals: _containers.RepeatedCompositeFieldContainer[Bilateral]
    contracts: _containers.RepeatedCompositeFieldContainer[Contract]
    offers: _containers.RepeatedCompositeFieldContainer[OpportunityOffer]
    unit_costs: _containers.RepeatedCompositeFieldContainer[UnitCosts]
    participant_costs: _containers.RepeatedCompositeFieldContainer[ParticipantCosts]
    confirmations: _containers.RepeatedCompositeFieldContainer[Confirmation]
    def __init__(self, direction: _Optional[_Union[Direction, str]] = ..., operator: _Optional[str] = ..., day: _Optional[str] = ..., bilaterals: _Optional[_Iterable[_Union[Bilateral, _Mapping]]] = ..., contracts: _Optional[_Iterable[_Union[Contract, _Mapping]]] = ..., offers: _Optional[_Iterable[_Union[OpportunityOffer, _Mapping]]] = ..., unit_costs: _Optional[_Iterable[_Union[UnitCosts, _Mapping]]] = ..., participant_costs: _Optional[_Iterable[_Union[ParticipantCosts, _Mapping]]] = ..., confirmations: _Optional[_Iterable[_Union[Confirmation, _Mapping]]] = ...) -> None: ...

class Bilateral(_message.Message):
    __slots__ = ("equipment", "start", "end", "mw", "losses_mw", "counterpart")
    EQUIPMENT_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    END_FIELD_NUMBER: _ClassVar[int]
    MW_FIELD_NUMBER: _ClassVar[int]
    LOSSES_MW_FIELD_NUMBER: _ClassVar[int]
    COUNTERPART_FIELD_NUMBER: _ClassVar[int]
    equipment: str
    start: int
    end: int
    mw: str
    losses_mw: str
    counterpart: str
    def __init__(self, equipment: _Optional[str] = ..., start: _Optional[int] = ..., end: _Optional[int] = ..., mw: _Optional[str] = ..., losses_mw: _Optional[str] = ..., counterpart: _Optional[str] = ...) -> None: ...

class Contract(_message.Message):
    __slots__ = ("seller", "buyer", "start", "end", "mw")
    SELLER_FIELD_NUMBER: _ClassVar[int]
    BUYER_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    END_FIELD_NUMBER: _ClassVar[int]
    MW_FIELD_NUMBER: _ClassVar[int]
    seller: str
    buyer: str
    start: int
    end: int
    mw: str
    def __init__(self, seller: _Optional[str] = ..., buyer: _Optional[str] = ..., start: _Optional[int] = ..., end: _Optional[int] = ..., mw: _Optional[str] = ...) -> None: ...

class OpportunityOffer(_message.Message):
    __slots__ = ("equipment", "start", "end", "inflexible_mw", "blocks")
    EQUIPMENT_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    END_FIELD_NUMBER: _ClassVar[int]
    INFLEXIBLE_MW_FIELD_NUMBER: _ClassVar[int]
    BLOCKS_FIELD_NUMBER: _ClassVar[int]
    equipment: str
    start: int
    end: int
    inflexible_mw: str
    blocks: _containers.RepeatedCompositeFieldContainer[Block]
    def __init__(self, equipment: _Optional[str] = ..., start: _Optional[int] = ..., end: _Optional[int] = ..., inflexible_mw: _Optional[str] = ..., blocks: _Optional[_Iterable[_Union[Block, _Mapping]]] = ...) -> None: ...

class Block(_message.Message):
    __slots__ = ("mw", "price")
    MW_FIELD_NUMBER: _ClassVar[int]
    PRICE_FIELD_NUMBER: _ClassVar[int]
    mw: str
    price: str
    def __init__(self, mw: _Optional[str] = ..., price: _Optional[str] = ...) -> None: ...

class UnitCosts(_message.Message):
    __slots__ = ("equipment", "start", "end", "transmission", "primary_reserve", "secondary_reserve", "reactive")
    EQUIPMENT_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    END_FIELD_NUMBER: _ClassVar[int]
    TRANSMISSION_FIELD_NUMBER: _ClassVar[int]
    PRIMARY_RESERVE_FIELD_NUMBER: _ClassVar[int]
    SECONDARY_RESERVE_FIELD_NUMBER: _ClassVar[int]
    REACTIVE_FIELD_NUMBER: _ClassVar[int]
    equipment: str
    start: int
    end: int
    transmission: str
    primary_reserve: str
    secondary_reserve: str
    reactive: str
    def __init__(self, equipment: _Optional[str] = ..., start: _Optional[int] = ..., end: _Optional[int] = ..., transmission: _Optional[str] = ..., primary_reserve: _Optional[str] = ..., secondary_reserve: _Optional[str] = ..., reactive: _Optional[str] = ...) -> None: ...

class ParticipantCosts(_message.Message):
    __slots__ = ("participant", "transmission", "black_start", "siget", "ut")
    PARTICIPANT_FIELD_NUMBER: _ClassVar[int]
    TRANSMISSION_FIELD_NUMBER: _ClassVar[int]
    BLACK_START_FIELD_NUMBER: _ClassVar[int]
    SIGET_FIELD_NUMBER: _ClassVar[int]
    UT_FIELD_NUMBER: _ClassVar[int]
    participant: str
    transmission: str
    black_start: str
    siget: str
    ut: str
    def __init__(self, participant: _Optional[str] = ..., transmission: _Optional[str] = ..., black_start: _Optional[str] = ..., siget: _Optional[str] = ..., ut: _Optional[str] = ...) -> None: ...

class Confirmation(_message.Message):
    __slots__ = ("equipment", "start", "end", "max_mw", "node")
    EQUIPMENT_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    END_FIELD_NUMBER: _ClassVar[int]
    MAX_MW_FIELD_NUMBER: _ClassVar[int]
    NODE_FIELD_NUMBER: _ClassVar[int]
    equipment: str
    start: int
    end: int
    max_mw: str
    node: str
    def __init__(self, equipment: _Optional[str] = ..., start: _Optional[int] = ..., end: _Optional[int] = ..., max_mw: _Optional[str] = ..., node: _Optional[str] = ...) -> None: ...
