"""The bytes of a `ventanilla.v1.Offer`, written and read without an object for each block.

The protobuf library would make one, and that takes longer than reading the file. Bytes are held as
Latin-1 text while they are written. Every value is ASCII, and at most 12 characters long.
"""

from collections.abc import Iterator
from functools import cache
from operator import attrgetter
from typing import Any

from google.protobuf.descriptor import FieldDescriptor
from google.protobuf.empty_pb2 import Empty
from google.protobuf.unknown_fields import UnknownFieldSet

from ventanilla.events import DIRECTIONS
from ventanilla.siget.layouts import LAYOUTS, Layout
from ventanilla.siget.offer import HOURS, Section
from ventanilla.siget.text_offer import TextOffer, TextRow
from ventanilla.siget.values import CELL_WIDTH
from ventanilla.v1 import offer_pb2

_VARINT, _WITH_LENGTH = 0, 2


def serialized(offer: TextOffer) -> bytes:
    """What `offer_to_message(offer.with_decimals())` serializes to."""
    header = offer_pb2.Offer(
        direction=DIRECTIONS[offer.direction], operator=offer.operator, day=offer.day.isoformat()
    )
    sections = (
        _section(offer.rows[section], layout, section)
        for section, layout in LAYOUTS[offer.direction].items()
        if offer.rows[section]
    )
    return header.SerializeToString() + "".join(sections).encode("latin-1")


def opportunity_offers(offer: bytes) -> list[tuple[bytes, bytes]]:
    """Each of those rows of a serialized offer, in the two parts that `halves` gives."""
    fields: Any = UnknownFieldSet(Empty.FromString(offer))
    return [halves(f.data) for f in fields if f.field_number == offer_pb2.Offer.OFFERS_FIELD_NUMBER]


def halves(row: bytes) -> tuple[bytes, bytes]:
    """A serialized `OpportunityOffer`, as its equipment and hours, and its amounts between spaces.

    The amounts come last, and no tag or length among them is a digit, a point or a minus.
    """
    head, _, amounts = row.partition(_FIRST_AMOUNT)
    return head, amounts.translate(_ONLY_FIGURES)


def amounts_as_json(row: bytes) -> tuple[str, str]:
    """A serialized `OpportunityOffer`'s inflexible MW, and its blocks with commas between them.

    Among its amounts, four bytes come before a block's MW, and two before its price.
    """
    inflexible, _, blocks = halves(row)[1][1:].decode().partition("    ")
    blocks = blocks.replace("    ", '"},{"mw":"').replace("  ", '","price":"')
    return inflexible, blocks and f'{{"mw":"{blocks}"}}'


def _section(rows: list[TextRow], layout: Layout, section: Section) -> str:
    field: Any = offer_pb2.Offer.DESCRIPTOR.fields_by_name[section]
    names = {*(column.field for column in layout.columns), "blocks"}
    columns = [_column(rows, layout, own) for own in field.message_type.fields if own.name in names]
    tag, bodies = _tag(field.number, _WITH_LENGTH), map("".join, zip(*columns, strict=True))
    return "".join([f"{tag}{_varint(len(body))}{body}" for body in bodies])


def _column(rows: list[TextRow], layout: Layout, field: FieldDescriptor) -> list[str]:
    """One field of every row. Protobuf leaves out a zero and an empty text."""
    if field.name == "blocks":
        return [_blocks(iter(row.cells[len(layout.columns) :])) for row in rows]
    if field.type == field.TYPE_UINT32:
        hours = ["", *(_tag(field.number, _VARINT) + chr(hour + 1) for hour in HOURS)]
        return [hours[hour] for hour in map(attrgetter(field.name), rows)]
    heads, cell = _heads(field.number), layout.cell(field.name)
    return [heads[len(text)] + text if (text := row.cells[cell]) else "" for row in rows]


def _blocks(cells: Iterator[str]) -> str:
    pairs = zip(cells, cells, strict=True)
    return "".join(
        [f"{_BEFORE_MW[(n := len(price))][len(mw)]}{mw}{_PRICE[n]}{price}" for mw, price in pairs]
    )


def _heads(number: int) -> list[str]:
    """What comes before a short value of a field, by the value's length."""
    return [_tag(number, _WITH_LENGTH) + chr(length) for length in range(3 * CELL_WIDTH)]


def _tag(number: int, wire_type: int) -> str:
    return _varint(number << 3 | wire_type)


@cache
def _varint(number: int) -> str:
    return chr(number) if number < 0x80 else chr(number & 0x7F | 0x80) + _varint(number >> 7)


_MW, _PRICE = _heads(offer_pb2.Block.MW_FIELD_NUMBER), _heads(offer_pb2.Block.PRICE_FIELD_NUMBER)
_BLOCK = _heads(offer_pb2.OpportunityOffer.BLOCKS_FIELD_NUMBER)
# The heads of a block and of its MW, by the lengths of its price and MW. Each head takes two bytes.
_BEFORE_MW = [
    [_BLOCK[2 + mw + 2 + price] + _MW[mw] for mw in range(CELL_WIDTH)]
    for price in range(CELL_WIDTH)
]
_FIRST_AMOUNT = _tag(offer_pb2.OpportunityOffer.INFLEXIBLE_MW_FIELD_NUMBER, _WITH_LENGTH).encode()
_ONLY_FIGURES = bytes(byte if byte in b"-.0123456789" else ord(" ") for byte in range(256))
