"""The files that clients send. Each has a figure of its own, so that it can be traced."""

import re
from dataclasses import replace
from itertools import count
from random import Random

from tools.chaos.history import Paper, Span

PAIRS = 12
PARTICIPANTS = [f"{side}{number:02}" for number in range(1, PAIRS + 1) for side in "GD"]
DESKS = [f"{side}{number}" for number in range(51, 55) for side in "GD"]
HEAVY = "G99"
FILERS = ["E001", "E002", "E003", "E004"]
UNIT = "U1"
TABLE_FORM = "sein-hlag"
CONTRACT_HOURS = (0, 1)

UNREADABLE = "no-header"
FLAWS = ("too-many-decimals", "ambiguous-number", "unregistered-equipment", UNREADABLE)
SPELLINGS = ("plain", "crlf", "tabs", "decimal-comma", "utf-16")

_PRICE = re.compile(r"(?<![0-9.])7[0-9]{6}[.,][0-9]{2}")


def prices_in(text: str) -> list[str]:
    return sorted({price.replace(",", ".") for price in _PRICE.findall(text)})


def key_of(day: str, operator: str) -> str:
    return f"{day}/{operator}/{'injection' if operator.startswith('G') else 'withdrawal'}"


def counterpart(operator: str) -> str:
    return {"G": "D", "D": "G"}[operator[0]] + operator[1:]


def withdrawal(sender: str, day: str) -> Paper:
    return Paper("withdrawal", sender, key_of(day, sender))


def valid_part(paper: Paper) -> bytes:
    """The file less its last line, which would be accepted if it were taken for a whole one."""
    return "".join(paper.text.splitlines(keepends=True)[:-1]).encode(paper.encoding)


class Press:
    def __init__(self) -> None:
        self._serials = count()

    def offer(
        self,
        random: Random,
        sender: str,
        day: str,
        flaw: str | None = None,
        operator: str | None = None,
    ) -> Paper:
        operator = operator or sender
        price = self._price(random)
        contract_mw = f"{random.randrange(1, 99)}.{random.randrange(1, 10)}"
        spelling = "plain" if flaw else random.choice(SPELLINGS)
        lines = [*_header(day, operator), *_sections(operator, price, contract_mw, flaw)]
        if flaw == UNREADABLE:
            lines = [["Estimados:"], ["nuestro precio es", price]]
        encoding = "utf-16" if spelling == "utf-16" else "utf-8"
        text = "".join(_spelt(cells, spelling) for cells in lines)
        key = key_of(day, operator)
        return Paper("offer", sender, key, text, encoding, price, contract_mw, flaw)

    def standing(self, random: Random, sender: str, span: Span, flaw: str | None = None) -> Paper:
        return replace(self.offer(random, sender, span.last, flaw), kind="standing", span=span)

    def amendment(self, random: Random, sender: str, day: str, flaw: str | None = None) -> Paper:
        return replace(self.offer(random, sender, day, flaw), kind="amendment")

    def bulky(self, random: Random, day: str, contracts: int, flaw: str | None = None) -> Paper:
        """The heavy sender's offer, with its contracts last so that more can follow."""
        price = self._price(random)
        flag, contract, *offers = _sections(HEAVY, price, "1.5", flaw)
        lines = [*_header(day, HEAVY), *offers, flag, contract]
        text = "".join(_spelt(cells, "tabs") for cells in lines)
        key = key_of(day, HEAVY)
        return Paper("offer", HEAVY, key, text, "utf-8", price, "1.5", flaw, contracts)

    def accented(self, random: Random, day: str) -> Paper:
        """It ends in a flag whose accents are in the worst order to sort."""
        paper = self.bulky(random, day, 0)
        flag = "[a" + "\u0301" * 32_000 + "\u0316" * 32_000 + "]\n"
        return replace(paper, text=paper.text + flag, flaw="unknown-flag")

    def table(self, random: Random, company: str, is_faulty: bool = False) -> Paper:
        volume = f"{next(self._serials)}.{random.randrange(10**18):018}7"
        text = f"202601|001|{volume}\n202601|002|{'1O' if is_faulty else '10'}\n"
        key = f"{company}/{TABLE_FORM}/2026-01"
        flaw = "not-a-number" if is_faulty else None
        return Paper("table", company, key, text, figure=volume, flaw=flaw)

    def _price(self, random: Random) -> str:
        """Never .99: a message may round it up, which would give the next paper's price."""
        return f"7{next(self._serials):06}.{random.randrange(99):02}"


def _header(day: str, operator: str) -> list[list[str]]:
    year, month, day_of_month = day.split("-")
    kind = "INYECCION" if operator.startswith("G") else "RETIRO"
    return [[line] for line in ("[IDENTIFICACION]", kind, operator, day_of_month, month, year[2:])]


def _sections(operator: str, price: str, contract_mw: str, flaw: str | None) -> list[list[str]]:
    unit = "U9" if flaw == "unregistered-equipment" else UNIT
    mw = "1,250" if flaw == "ambiguous-number" else "20"
    price += "5" if flaw == "too-many-decimals" else ""
    return [
        ["[TOTAL CONTRATOS]"],
        [operator, "00:00", f"{len(CONTRACT_HOURS):02}:00", contract_mw, counterpart(operator)],
        ["[OFERTAS DE OPORTUNIDAD]"],
        [unit, "00:00", "12:00", "0", mw, price],
        [unit, "12:00", "24:00", "0", "20", price],
    ]


def _spelt(cells: list[str], spelling: str) -> str:
    fixed = "".join(cell.ljust(12) for cell in cells).rstrip()
    line = "\t".join(cells) if spelling == "tabs" else fixed
    line = line.replace(".", ",") if spelling == "decimal-comma" else line
    return line + ("\r\n" if spelling == "crlf" else "\n")
