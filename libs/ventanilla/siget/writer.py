"""From an offer to the regulation's clean text."""

from collections.abc import Iterator

from ventanilla.errors import Problem
from ventanilla.siget.cells import laid_out
from ventanilla.siget.layouts import DIRECTION_WORDS, FLAGS, HEADER_FLAG, LAYOUTS, Layout
from ventanilla.siget.offer import Offer, Row
from ventanilla.siget.profile import Limits, Profile
from ventanilla.siget.reader import read

NOT_WRITABLE = Problem(
    "not-writable",
    es="La oferta no se puede escribir sin cambiarla. Use códigos en mayúsculas, valores Decimal, "
    "tuplas de filas, un año de 2000 a 2099, y solo los campos y secciones de su tipo.",
    en="The offer cannot be written without changing it. Use upper-case codes, Decimal values, "
    "tuples of rows, a year from 2000 to 2099, and only the fields and sections of its type.",
)

# A market's limits are its own affair: the writer answers for the format alone.
_NO_LIMITS = Profile(
    limits=Limits(
        offer_bytes=2**40,
        written_lines=2**30,
        line_characters=2**30,
        blocks_per_line=2**20,
        counterparts=2**30,
    )
)


def write(offer: Offer) -> bytes:
    """The file for an offer, in ASCII. It reads back equal, or this raises: nothing is rounded."""
    data = "".join(f"{line}\n" for line in _lines(offer)).encode()
    if read(data, _NO_LIMITS) != offer:
        raise NOT_WRITABLE()
    return data


def _lines(offer: Offer) -> Iterator[str]:
    yield from (HEADER_FLAG, DIRECTION_WORDS[offer.direction], offer.operator)
    yield from f"{offer.day:%d %m %y}".split()
    for section, layout in LAYOUTS[offer.direction].items():
        if rows := offer.rows(section):
            yield FLAGS[section]
            yield from (_row_text(row, layout) for row in rows)


def _row_text(row: Row, layout: Layout) -> str:
    cells = (
        "" if value is None else column.kind.write(value) for column, value in layout.values(row)
    )
    return laid_out(cells)
