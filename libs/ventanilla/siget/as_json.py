"""An offer as JSON. Decimals are strings: prices with two decimals, power with no spare zeros."""

import json
from collections import Counter
from collections.abc import Iterable
from typing import Any, cast

from typing_extensions import TypedDict

from ventanilla.decimals import money, plain
from ventanilla.errors import Problem
from ventanilla.formats import DateText, DecimalText
from ventanilla.language import Text, printable
from ventanilla.reading.dates import read_day
from ventanilla.siget.cells import laid_out
from ventanilla.siget.layouts import DIRECTION_WORDS, FLAGS, HEADER_FLAG, LAYOUTS, Layout
from ventanilla.siget.offer import FORM, Bilateral, Direction, Offer, OpportunityOffer, Row
from ventanilla.siget.values import CELL_WIDTH

BAD_JSON = Problem(
    "bad-offer-json",
    es="El JSON no es una oferta: {cause}. Déle la forma que escribe «convert --to json».",
    en="The JSON is not an offer: {cause}. Give it the shape that 'convert --to json' writes.",
    status=422,
)
_LACKS = Text("falta «{name}»", "'{name}' is missing")
_UNKNOWN = Text("no se conoce «{name}»", "'{name}' is not known")
_NO_DIRECTION = Text(
    "«direction» debe ser «injection» o «withdrawal»",
    "'direction' must be 'injection' or 'withdrawal'",
)
_TWICE = Text("«{name}» aparece dos veces", "'{name}' is given twice")
_NOT_A_VALUE = Text("{value} no es un código ni un número", "{value} is no code or number")
_ADDED_BY_THE_API = ("submission_id", "revision", "version", "received_at", "sha256")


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
    mw: DecimalText
    price: DecimalText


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
    transmission: DecimalText
    black_start: DecimalText
    siget: DecimalText
    ut: DecimalText


class ConfirmationJson(_EquipmentPeriod):
    max_mw: str
    node: str


class OfferJson(TypedDict):
    form: str
    direction: Direction
    operator: str
    day: DateText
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


def is_json(data: bytes) -> bool:
    """Whether a file begins as a JSON object does, in any encoding that JSON has."""
    return data[:200].translate(None, b"\0 \t\r\n").lstrip(b"\xef\xbb\xbf\xff\xfe")[:2] == b'{"'


def as_text(data: bytes) -> bytes:
    """An offer's JSON as the text that it stands for. Reading that text finds any bad value."""
    try:
        content = json.loads(data, parse_float=str, parse_int=str, object_pairs_hook=_once_each)
        _require_known(content, {*OfferJson.__annotations__, *_ADDED_BY_THE_API})
        direction, day = _direction(content["direction"]), read_day(_cell(content["day"]))
        lines = [HEADER_FLAG, DIRECTION_WORDS[direction], _cell(content["operator"])]
        lines += [f"{day:%d}", f"{day:%m}", f"{day:%Y}"]
        for section, flag in FLAGS.items():
            if rows := content.get(section):
                lines += [flag, *(_line(row, LAYOUTS[direction][section]) for row in rows)]
    except KeyError as error:
        raise BAD_JSON(cause=_LACKS.filled(name=printable(str(error.args[0])))) from None
    except (ValueError, TypeError, AttributeError, RecursionError) as error:
        raise BAD_JSON(cause=printable(str(error), 200)) from None
    return "\n".join([*lines, ""]).encode(errors="replace")


def _direction(value: object) -> Direction:
    if (direction := _cell(value).strip().lower()) not in DIRECTION_WORDS:
        raise BAD_JSON(cause=_NO_DIRECTION)
    return direction


def _once_each(members: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(found := dict(members)) < len(members):
        [(name, _)] = Counter(name for name, _ in members).most_common(1)
        raise BAD_JSON(cause=_TWICE.filled(name=printable(name)))
    return found


def _line(row: dict[str, Any], layout: Layout) -> str:
    given = {name for name, value in row.items() if value is not None}
    _require_known(
        given, {c.field for c in layout.columns} | ({"blocks"} if layout.has_blocks else set())
    )
    cells = [_cell(row.get(c.field) if c.optional else row[c.field]) for c in layout.columns]
    if layout.has_hours:
        hours = (hour.removesuffix(".0") for hour in cells[1:3])
        cells[1:3] = (f"{hour:0>2}:00" if hour.isdigit() else hour for hour in hours)
    cells += [_cell(block[name]) for block in row.get("blocks") or () for name in ("mw", "price")]
    return laid_out(cells) if max(map(len, cells)) <= CELL_WIDTH else "\t".join(cells)


def _cell(value: object) -> str:
    if not (value is None or (isinstance(value, str) and value.isprintable() and ";" not in value)):
        raise BAD_JSON(cause=_NOT_A_VALUE.filled(value=printable(repr(value))))
    return value or ""


def _require_known(names: Iterable[str], known: set[str]) -> None:
    if unknown := set(names) - known:
        raise BAD_JSON(cause=_UNKNOWN.filled(name=printable(min(unknown))))
