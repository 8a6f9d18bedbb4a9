"""Reads, as people write them, the facts that the registry keeps of equipment and participants."""

import re
from collections.abc import Callable, Mapping

from ventanilla.decimals import plain
from ventanilla.errors import Problem
from ventanilla.findings import Fault
from ventanilla.language import Text
from ventanilla.reading.spelling import folded, retyped, unaccented, without_point_zero
from ventanilla.siget import values
from ventanilla.siget.registry import DIRECTIONS_IN, Fact

BAD_FACT = Problem("bad-fact", es="{fact:term}: {cause}", en="{fact:term}: {cause}")
BAD_CHOICE = Problem(
    "bad-choice",
    es="{fact:term}: «{text}» no se entiende. Escriba {choices}.",
    en="{fact:term}: '{text}' is not understood. Write {choices}.",
)
BAD_MAXIMUM = Problem(
    "bad-maximum",
    es="«{text}» no sirve como potencia máxima. Escríbala en MW, de 0 a 99999 y con tres decimales "
    "como máximo.",
    en="'{text}' will not do as a maximum power. Write it in MW, from 0 to 99999 and with at most "
    "three decimals.",
)

# In a command or a form, this says that a fact is no longer known.
UNSET = "-"

_DIRECTIONS = {
    "injection": "INYECCION INYECTA INJECTION INJECT",
    "withdrawal": "RETIRO RETIRA WITHDRAWAL WITHDRAW",
    "both": "AMBOS AMBAS BOTH",
    "nothing": "NADA NINGUNO NINGUNA NOTHING NONE",
}
_STANDINGS = {
    "active": "ACTIVO ACTIVA ACTIVE",
    "suspended": "SUSPENDIDO SUSPENDIDA SUSPENDED",
    "retired": "BAJA DEBAJA RETIRADO RETIRADA RETIRED",
}


def read_facts(texts: Mapping[Fact, str | None]) -> dict[Fact, str | None]:
    """Each fact's value as it is stored. One that is not given is left out."""
    given = {fact: retyped(text).strip() for fact, text in texts.items() if text}
    return {fact: None if text == UNSET else _read(fact, text) for fact, text in given.items()}


def _read(fact: Fact, text: str) -> str:
    try:
        return _READERS[fact](text)
    except Fault as fault:
        raise BAD_FACT(fact=f"fact-{fact}", cause=fault.finding.text) from None


def directions(text: str) -> str | None:
    """The direction that a text names, or `both` as in `inyección y retiro`. None if unclear."""
    words = re.findall(r"\w+", unaccented(text).upper())
    names = {_choice(word, _DIRECTIONS) for word in words if word not in ("Y", "E", "AND")}
    if names == set(DIRECTIONS_IN["both"]):
        return "both"
    return names.pop() if len(names) == 1 else None


def _direction(text: str) -> str:
    if (found := directions(text)) and found != "nothing":
        return found
    choices = Text("inyección, retiro o ambos", "injection, withdrawal or both")
    raise BAD_CHOICE(fact="fact-direction", text=text, choices=choices)


def _expects(text: str) -> str:
    if found := directions(text):
        return found
    choices = Text("inyección, retiro, ambos o nada", "injection, withdrawal, both or nothing")
    raise BAD_CHOICE(fact="fact-expects", text=text, choices=choices)


def _standing(text: str) -> str:
    if found := _choice(folded(text), _STANDINGS):
        return found
    choices = Text("activo, suspendido o baja", "active, suspended or retired")
    raise BAD_CHOICE(fact="fact-standing", text=text, choices=choices)


def _choice(word: str, spellings: Mapping[str, str]) -> str | None:
    return next((name for name, words in spellings.items() if word in words.split()), None)


def _max_mw(text: str) -> str:
    figure = re.sub(r"(?i)\s*MW$", "", text)
    if values.is_one_group(figure, "."):  # A spreadsheet in Spanish writes 1250 as 1.250.
        values.refuse_ambiguous(figure)
    mw = values.read_number(values.without_noise(figure) or figure)
    if "$" in text or not 0 <= mw < 100_000 or mw != round(mw, 3):
        raise BAD_MAXIMUM(text=text)
    return plain(mw)


def _code(text: str) -> str:
    return values.read_code(without_point_zero(text))


_READERS: dict[Fact, Callable[[str], str]] = {
    "direction": _direction,
    "max_mw": _max_mw,
    "node": _code,
    "host": _code,
    "standing": _standing,
    "expects": _expects,
}
