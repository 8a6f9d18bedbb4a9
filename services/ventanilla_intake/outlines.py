"""All that the intake reads of a file: the key in its header, and where its sections are."""

from typing import NamedTuple

from ventanilla.siget.document import split
from ventanilla.siget.offer import Key
from ventanilla.siget.profile import Profile
from ventanilla.v1.pipeline_pb2 import SectionOutline
from ventanilla_platform.computing import compute, weight_of
from ventanilla_platform.work.pool import ProcessPool

_MOST_SECTIONS = 100
# Splitting reads no row, so no ordinary file or workbook waits for a sidecar to be stamped.
_LIGHTER_THAN_READING = 12


class Outline(NamedTuple):
    key: Key | None
    sections: list[SectionOutline]


async def outline_of(sidecars: ProcessPool, content: bytes, profile: Profile) -> Outline:
    weight = weight_of(content) // _LIGHTER_THAN_READING
    return await compute(sidecars, weight, _outline, content, profile)


def _outline(content: bytes, profile: Profile) -> Outline:
    document = split(content, profile)
    sections = [
        SectionOutline(name=part.section, first_line=part.flag.number, rows=len(part.rows))
        for part in document.parts[:_MOST_SECTIONS]
    ]
    return Outline(document.header.key, sections)
