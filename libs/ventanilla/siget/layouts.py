"""The layouts of SIGET 21-E-2006, as data. Cells start at columns 1, 13, 25 and so on."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Any

from ventanilla.decimals import money, plain
from ventanilla.siget import offer, values
from ventanilla.siget.catalogue.clauses import REGULATION
from ventanilla.siget.offer import Block, Direction, OpportunityOffer, Row, Section


@dataclass(frozen=True, eq=False)
class Kind:
    """How a value is read and written. A text that matches `clean` needs neither."""

    read: Callable[[str], Any]
    write: Callable[[Any], str]
    clean: str
    is_amount: bool = False

    @cached_property
    def is_clean(self) -> Callable[[str], object]:
        return re.compile(self.clean).fullmatch


CODE = Kind(values.read_code, str, values.CLEAN_CODE)
START = Kind(values.read_start, "{:02}:00".format, values.CLEAN_HOUR)
END = Kind(values.read_end, "{:02}:00".format, values.CLEAN_HOUR)
POWER = Kind(values.read_power, plain, values.CLEAN_POWER, is_amount=True)
LOSSES = Kind(values.read_losses, plain, values.CLEAN_LOSSES, is_amount=True)
PRICE = Kind(values.read_price, money, values.CLEAN_PRICE, is_amount=True)


@dataclass(frozen=True)
class Column:
    field: str
    kind: Kind
    optional: bool = False


BLOCK = (Column("mw", POWER), Column("price", PRICE))

HEADER_FLAG = "[IDENTIFICACION]"
END_FLAG = "[FIN]"
ABOLISHED_FLAGS = ("[GGP Mw]", "[GGP MVar]")
DIRECTION_WORDS: dict[Direction, str] = {"injection": "INYECCION", "withdrawal": "RETIRO"}
FLAGS: dict[Section, str] = {
    "bilaterals": "[TRANSACCIONES BILATERALES]",
    "contracts": "[TOTAL CONTRATOS]",
    "offers": "[OFERTAS DE OPORTUNIDAD]",
    "unit_costs": "[COSTOS DE FUNCIONAMIENTO POR UNIDAD / GGP]",
    "participant_costs": "[COSTOS DE FUNCIONAMIENTO POR PM]",
    "confirmations": "[CONFIRMACION DE COMERCIALIZACION]",
}


@dataclass(frozen=True, eq=False)
class Layout:
    """A section's row: its columns and then, if `has_blocks`, any number of `BLOCK`s."""

    clause_number: str
    row: Callable[..., Row]
    columns: tuple[Column, ...]
    has_blocks: bool = False

    @property
    def clause(self) -> str:
        return f"{REGULATION}, {self.clause_number}"

    @cached_property
    def required(self) -> int:
        return sum(not column.optional for column in self.columns)

    @cached_property
    def has_hours(self) -> bool:
        return self.columns[1].kind is START

    @property
    def every_column(self) -> tuple[Column, ...]:
        return self.columns + BLOCK * self.has_blocks

    def column(self, cell: int) -> Column | None:
        if cell < len(self.columns):
            return self.columns[cell]
        return BLOCK[(cell - len(self.columns)) % 2] if self.has_blocks else None

    def cell(self, field: str) -> int:
        return [column.field for column in self.columns].index(field)

    def block_number(self, cell: int) -> int:
        """The block that a cell belongs to, from 1, or 0 for a cell before the blocks."""
        return max((cell - len(self.columns)) // 2 + 1, 0)

    def price_cell(self, block: int) -> int:
        return len(self.columns) + 2 * block + 1

    def row_of(
        self, cells: Sequence[str], line: int | None, number: Callable[[str], Decimal]
    ) -> Row:
        """The row whose cells have these clean texts."""
        found: dict[str, Any] = {}
        for column, text in zip(self.columns, cells, strict=False):
            if column.kind.is_amount:
                found[column.field] = number(text)
            elif text:
                found[column.field] = text if column.kind is CODE else values.HOUR_OF[text]
        if self.has_blocks:
            amounts = list(map(number, cells[len(self.columns) :]))
            found["blocks"] = tuple(map(Block, amounts[::2], amounts[1::2]))
        return self.row(**found, line=line)

    def values(self, row: Row) -> Iterator[tuple[Column, Any]]:
        """A row's values, cell by cell."""
        for column in self.columns:
            yield column, getattr(row, column.field)
        if isinstance(row, OpportunityOffer):
            for block in row.blocks:
                yield from zip(BLOCK, block, strict=True)


_EQUIPMENT = Column("equipment", CODE)
_PERIOD = (Column("start", START), Column("end", END))
_MW = Column("mw", POWER)
_COUNTERPART = Column("counterpart", CODE, optional=True)
_SELLER, _BUYER = Column("seller", CODE), Column("buyer", CODE)
_OFFER = (_EQUIPMENT, *_PERIOD, Column("inflexible_mw", POWER))
# 3.5 prints the node as a real number, which we take as a slip for a code.
_CONFIRMATION = (_EQUIPMENT, *_PERIOD, Column("max_mw", POWER), Column("node", CODE))

LAYOUTS: dict[Direction, dict[Section, Layout]] = {
    "injection": {
        "bilaterals": Layout(
            "3.2.1 A",
            offer.Bilateral,
            (_EQUIPMENT, *_PERIOD, _MW, Column("losses_mw", LOSSES), _COUNTERPART),
        ),
        "contracts": Layout("3.2.1 A", offer.Contract, (_SELLER, *_PERIOD, _MW, _BUYER)),
        "offers": Layout("3.3.1 A", OpportunityOffer, _OFFER, has_blocks=True),
        "unit_costs": Layout(
            "3.3.1 A",
            offer.UnitCosts,
            (
                _EQUIPMENT,
                *_PERIOD,
                Column("transmission", PRICE),
                Column("primary_reserve", PRICE),
                Column("secondary_reserve", PRICE),
                Column("reactive", PRICE),
            ),
        ),
        "participant_costs": Layout(
            "3.3.1 A",
            offer.ParticipantCosts,
            (
                Column("participant", CODE),
                Column("transmission", PRICE),
                Column("black_start", PRICE),
                Column("siget", PRICE),
                Column("ut", PRICE),
            ),
        ),
        "confirmations": Layout("3.5 B", offer.Confirmation, _CONFIRMATION),
    },
    "withdrawal": {
        "bilaterals": Layout("3.2.1 B", offer.Bilateral, (_EQUIPMENT, *_PERIOD, _MW, _COUNTERPART)),
        "contracts": Layout("3.2.1 B", offer.Contract, (_BUYER, *_PERIOD, _MW, _SELLER)),
        "offers": Layout("3.3.1 B", OpportunityOffer, _OFFER, has_blocks=True),
        "confirmations": Layout("3.5 A", offer.Confirmation, _CONFIRMATION),
    },
}
