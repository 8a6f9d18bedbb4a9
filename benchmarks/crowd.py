"""Many participants, each with its own certificate and units, who send the same few offers."""

import argparse
import asyncio
import json
import re
import ssl
import sys
import time
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.offers import generate, read_offer
from benchmarks.server import register
from ventanilla import siget
from ventanilla.siget.gate import MARKET_ZONE
from ventanilla.siget.offer import HOURS


class Sent(NamedTuple):
    """`waited_s` runs from the last byte to the last answer that was read."""

    receipt: Any
    verdict: Any
    waited_s: float


class Sender:
    def __init__(self, code: str, credentials: Path, texts: Sequence[bytes]) -> None:
        self.code, self._texts = code, texts
        self._context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        self._context.load_verify_locations(credentials / "ca.pem")
        self._context.load_cert_chain(credentials / "cert.pem", credentials / "key.pem")

    def file_for(self, day: date, variant: int = 0) -> bytes:
        """No day's file is the one of the day before."""
        text = self._texts[(day.toordinal() + variant) % len(self._texts)]
        header = f"[IDENTIFICACION]\nINYECCION\n{self.code}\n" + day.strftime("%d%n%m%n%y%n")
        return header.encode() + text.replace(b"@@@@", self.code.encode())

    async def send(self, address: str, content: bytes, awaits_verdict: bool) -> Sent:
        """On a new connection."""
        host, port = address.split(":")
        reader, writer = await asyncio.open_connection(host, int(port), ssl=self._context)
        try:
            writer.write(b"SUBMIT %d\n%b" % (len(content), content))
            await writer.drain()
            start, first = time.perf_counter(), json.loads(await reader.readline())
            if "receipt" not in first:
                sys.exit(f"{self.code} was refused: {first}")
            verdict = json.loads(await reader.readline())["verdict"] if awaits_verdict else None
            return Sent(first["receipt"], verdict, time.perf_counter() - start)
        finally:
            writer.close()


def add_files_option(parser: argparse.ArgumentParser) -> None:
    help_text = "one day's injection files (*.txt), of any date, instead of generated ones"
    parser.add_argument("--files", type=Path, metavar="DIR", help=help_text)


def first_day() -> date:
    return datetime.now(MARKET_ZONE).date() + timedelta(days=3)


def models_in(folder: Path | None, scratch: Path) -> list[siget.Offer]:
    folder = folder or generate(scratch / "generated", first_day())
    return [read_offer(file) for file in sorted(folder.glob("*.txt"))] or sys.exit("No *.txt file.")


def gather(home: Path, models: Sequence[siget.Offer], size: int) -> list[Sender]:
    """Registers them. A unit's code is its owner's and a number."""
    texts = [[_rows(model, shift) for shift in (0, 12)] for model in models]
    own = {f"P{number:03}": texts[number % len(texts)] for number in range(size)}
    equipment = {
        code: [f"{code}-{n.decode()}" for n in set(re.findall(rb"@@@@-([0-9]+)", own[code][0]))]
        for code in own
    }
    return [Sender(code, folder, own[code]) for code, folder in register(home, equipment).items()]


def _rows(model: siget.Offer, shift: int) -> bytes:
    """The opportunity offers, some hours later, with a gap for their owner's code."""
    units = {unit: n for n, unit in enumerate(dict.fromkeys(r.equipment for r in model.offers))}
    rows = (
        replace(row, equipment=f"XXXX-{units[row.equipment]}", start=start, end=start + 1)
        for row in model.offers
        for start in [(hour + shift) % len(HOURS) for hour in row.hours]
    )
    text = siget.write(siget.Offer("injection", "XXXX", model.day, offers=tuple(rows)))
    return text[text.index(b"[OFERTAS") :].replace(b"XXXX", b"@@@@")


async def send_all(
    files: Iterable[tuple[Sender, bytes]], address: str, at_once: int, awaits_verdict: bool = True
) -> tuple[list[Sent], float]:
    """What each was told, and the seconds that it all took."""
    queue, found = iter(files), []

    async def keep_sending() -> None:
        for sender, content in queue:
            found.append(await sender.send(address, content, awaits_verdict))

    start = time.perf_counter()
    await asyncio.gather(*(keep_sending() for _ in range(at_once)))
    if awaits_verdict and (bad := [s for s in found if not (s.verdict and s.verdict["version"])]):
        sys.exit(f"{len(bad)} files were not accepted in time. The first: {bad[0]}")
    return found, time.perf_counter() - start
