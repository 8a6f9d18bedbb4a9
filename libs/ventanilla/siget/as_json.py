"""An offer as JSON. Decimals are strings: prices with two decimals, power with no spare zeros."""

from typing import Any, cast

from typing_extensions import TypedDict

from ventanilla.decimals import money, plain
from ventanilla.siget.layouts import FLAGS, LAYOUTS, Layout
from ventanilla.siget.offer import FORM, Bilateral, Direction, Offer, OpportunityOffer, Row


class _Period(TypedDict):
    start: int
    end: int


class _EquipmentPeriod(_Period):
    equipment: str


class BilateralJson(_EquipmentPeriod):
    mw: str
    losses_mw: str | None
    counterpart: str | None


class ContractJson(_Period):
    seller: str
    buyer: str
    mw: str


class BlockJson(TypedDict):
    mw: str
    price: str


class OpportunityOfferJson(_EquipmentPeriod):
    inflexible_mw: str
    blocks: list[BlockJson]


class UnitCostsJson(_EquipmentPeriod):
    transmission: str
    primary_reserve: str
    secondary_reserve: str
    reactive: str


class ParticipantCostsJson(TypedDict):
    participant: str
    transmission: str
    black_start: str
    siget: str
    ut: str


class ConfirmationJson(_EquipmentPeriod):
    max_mw: str
    node: str


class OfferJson(TypedDict):
    form: str
    direction: Direction
    operator: str
    day: str
    bilaterals: list[BilateralJson]
    contracts: list[ContractJson]
    offers: list[OpportunityOfferJson]
    unit_costs: list[UnitCostsJson]
    participant_costs: list[ParticipantCostsJson]
    confirmations: list[ConfirmationJson]


def to_json(offer: Offer) -> OfferJson:
    content: dict[str, Any] = {
        "form": FORM,
        "direction": offer.direction,
        "operator": offer.operator,
        "day": offer.day.isoformat(),
    }
    layouts = LAYOUTS[offer.direction]
    for section in FLAGS:
        content[section] = [_row_json(row, layouts[section]) for row in offer.rows(section)]
    return cast(OfferJson, content)


def _row_json(row: Row, layout: Layout) -> dict[str, Any]:
    content: dict[str, Any] = {}
    for column in layout.columns:
        value = getattr(row, column.field)
        content[column.field] = column.kind.write(value) if column.kind.is_amount else value
    if isinstance(row, Bilateral):
        content.setdefault("losses_mw", None)
    if isinstance(row, OpportunityOffer):
        content["blocks"] = [{"mw": plain(mw), "price": money(price)} for mw, price in row.blocks]
    return content
