"""All that the intake reads of a file: the key in its header, and where its sections are."""

from typing import NamedTuple

from ventanilla.siget.document import split
from ventanilla.siget.offer import Key, Section
from ventanilla.siget.profile import Profile

_MOST_SECTIONS = 100


class Outline(NamedTuple):
    """Each section comes with its flag's line and its count of rows."""

    key: Key | None
    sections: list[tuple[Section, int, int]]
    unpacked_bytes: int


def quick_outline(data: bytes, profile: Profile) -> Outline | None:
    """What `outline` gives, in a few milliseconds; or None for a file that would take longer."""
    return outline(data, profile) if len(data) < 2**18 and data[:2] != b"PK" else None


def outline(data: bytes, profile: Profile) -> Outline:
    document = split(data, profile)
    parts = document.parts[:_MOST_SECTIONS]
    sections = [(part.section, part.flag.number, len(part.rows)) for part in parts]
    return Outline(document.header.key, sections, len(data))
