"""The offers that a crowd sends: generated ones whose rows all differ, or copies of real ones."""

import argparse
import random
import sys
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Protocol

from ventanilla import siget
from ventanilla.errors import VentanillaError
from ventanilla.siget.offer import HOURS

ROWS, BLOCKS = 432, 10
SEED = 2006

_AMOUNTS_TO_DRAW_FROM = 20_000
_ANY_DAY = date(2026, 1, 1)


class Input(Protocol):
    """A unit's code is its owner's and a number below `units`."""

    name: str
    units: int

    def rows(self, code: str, turn: int) -> bytes:
        """A participant's opportunity offers. They differ from those of the turn before."""


class DistinctRows:
    """No two rows of a file are alike, and each file is another draw.

    A cell's values stay within a factor of ten, so the comparison with the day before finds
    nothing to warn of, and cannot stop early.
    """

    name = "distinct rows"

    def __init__(self, rows: int = ROWS) -> None:
        chance = random.Random(SEED)
        drawn = (_amounts(chance) for _ in range(_AMOUNTS_TO_DRAW_FROM))
        self._amounts = list(dict.fromkeys(drawn))
        self._starts = [
            columns(f"@@@@-{row // 24}", f"{row % 24:02}:00", f"{row % 24 + 1:02}:00", "0")
            for row in range(rows)
        ]
        self.units = -(-rows // 24)

    def rows(self, code: str, turn: int) -> bytes:
        amounts = random.Random(f"{code} {turn}").sample(self._amounts, len(self._starts))
        text = "".join(map(str.__add__, self._starts, amounts))
        return f"[OFERTAS DE OPORTUNIDAD]\n{text}".replace("@@@@", code).encode()


class RealRows:
    """A folder's files, dealt among the participants. On every other turn they are 12 h later."""

    name = "real offers"

    def __init__(self, folder: Path, rows: int | None = None) -> None:
        models = [read_offer(file).offers for file in sorted(folder.glob("*.txt"))]
        if not models:
            sys.exit(f"{folder} holds no *.txt file.")
        if rows:
            models = [sorted(model, key=lambda row: row.equipment)[:rows] for model in models]
        self._texts = [[_shifted(model, hours) for hours in (0, 12)] for model in models]
        self.units = max(len({row.equipment for row in model}) for model in models)

    def rows(self, code: str, turn: int) -> bytes:
        texts = self._texts[int(code[1:]) % len(self._texts)]
        return texts[turn % 2].replace(b"XXXX", code.encode())


def add_files_option(parser: argparse.ArgumentParser, use: str) -> None:
    help_text = f"one day's injection files (*.txt), of any date, {use} generated ones"
    parser.add_argument("--files", type=Path, metavar="DIR", help=help_text)


def real_or_generated(folder: Path | None, rows: int | None) -> Input:
    return RealRows(folder, rows) if folder else DistinctRows(rows or ROWS)


def read_offer(file: Path) -> siget.Offer:
    try:
        return siget.read(file.read_bytes())
    except VentanillaError as error:
        sys.exit(f"{file}: {error.message('en')}")


def columns(*cells: str) -> str:
    return "".join(cell.ljust(12) for cell in cells)


def _amounts(chance: random.Random) -> str:
    cells = []
    for block in range(BLOCKS):
        tenths_mw, cents = chance.randrange(100, 1000), 5000 + 4000 * block + chance.randrange(4000)
        cells += f"{tenths_mw / 10:g}", f"{cents / 100:.2f}"
    return f"{columns(*cells).rstrip()}\n"


def _shifted(model: list[siget.OpportunityOffer], hours: int) -> bytes:
    units = {unit: n for n, unit in enumerate(dict.fromkeys(row.equipment for row in model))}
    rows = (
        replace(row, equipment=f"XXXX-{units[row.equipment]}", start=start, end=start + 1)
        for row in model
        for start in [(hour + hours) % len(HOURS) for hour in row.hours]
    )
    text = siget.write(siget.Offer("injection", "XXXX", _ANY_DAY, offers=tuple(rows)))
    return text[text.index(b"[OFERTAS") :]
