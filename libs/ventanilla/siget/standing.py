"""Standing offers: the kinds of day that one is for, and its file for one of them."""

from dataclasses import replace
from datetime import date

from ventanilla.errors import Problem
from ventanilla.reading.separated import listed
from ventanilla.reading.spelling import folded
from ventanilla.siget.profile import Profile
from ventanilla.siget.reader import examine
from ventanilla.siget.writer import write

BAD_KIND = Problem(
    "bad-kind-of-day",
    es="«{text}» no es un tipo de día. Use lun, mar, mie, jue, vie, sab, dom o feriado, o bien "
    "laborables o fin-de-semana.",
    en="'{text}' is not a kind of day. Use mon, tue, wed, thu, fri, sat, sun or holiday, or else "
    "weekdays or weekends.",
)

KINDS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun", "holiday")

_SPELLINGS = {
    ("mon",): "MON MONDAY LUN LUNES",
    ("tue",): "TUE TUESDAY MAR MARTES",
    ("wed",): "WED WEDNESDAY MIE MIERCOLES",
    ("thu",): "THU THURSDAY JUE JUEVES",
    ("fri",): "FRI FRIDAY VIE VIERNES",
    ("sat",): "SAT SATURDAY SAB SABADO",
    ("sun",): "SUN SUNDAY DOM DOMINGO",
    ("holiday",): "HOLIDAY HOLIDAYS FERIADO FERIADOS ASUETO FESTIVO FESTIVOS",
    KINDS[:5]: "WEEKDAY WEEKDAYS LABORABLE LABORABLES",
    KINDS[5:7]: "WEEKEND WEEKENDS FINDESEMANA FINESDESEMANA",
}
_KINDS_OF = {word: kinds for kinds, words in _SPELLINGS.items() for word in words.split()}


def read_kinds(text: str) -> list[str]:
    """The kinds of day that a text names, in the week's order. One that names none gives all."""
    found: set[str] = set()
    for word in listed(text):
        if not (kinds := _KINDS_OF.get(folded(word).replace("-", ""))):
            raise BAD_KIND(text=word.strip())
        found.update(kinds)
    return [kind for kind in KINDS if kind in found or not found]


def kind_of(day: date, profile: Profile) -> str:
    """`holiday`, or else the day of the week."""
    return "holiday" if day in profile.holidays else KINDS[day.weekday()]


def redated(lodged: bytes, profile: Profile, day: date) -> bytes:
    """The clean text of a file that was accepted under that profile, for another day."""
    offer = examine(lodged, profile).draft
    return write(replace(offer, day=day)) if offer else lodged
