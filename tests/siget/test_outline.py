"""The quick outline is the full one or none, and an ordinary offer always has one."""

import io
import zipfile

import pytest

from tests.support.offers import CONTRACTS, DAY, OFFERS, Raw, offer_file
from ventanilla import siget
from ventanilla.siget.offer import Key
from ventanilla.siget.outline import outline, quick_outline
from ventanilla.siget.profile import DEFAULT_PROFILE, Limits, Profile
from ventanilla.siget.sheets import write_xlsx

KEY = Key(DAY, "G01", "injection")
ROW = "G01 00:00 24:00 5 D01"
SIZES = pytest.mark.parametrize("rows", [20, 6000], ids=["small", "large"])


@SIZES
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_an_ordinary_offer_has_a_quick_outline(rows, encoding, ending):
    text = offer_file(CONTRACTS, *[ROW] * rows, Raw(""), OFFERS, "U1 00:00 24:00 0").decode()
    data = text.replace("INYECCION", "Inyección").replace("\n", ending).encode(encoding)
    expected = (KEY, [("contracts", 7, rows), ("offers", rows + 9, 1)], len(data))
    assert quick_outline(data, DEFAULT_PROFILE) == outline(data, DEFAULT_PROFILE) == expected


@SIZES
@pytest.mark.parametrize("ending", [b"\n", b"\r\n"])
@pytest.mark.parametrize(
    "line",
    [
        "Ofertas de oportunidad::",
        '"[FIN]"',
        "[IDENTIFICACION]",
        ";;;\u00a0",
        f"G01         00:00       24:00       5\r{OFFERS}",
        "G01         00:00       24:00       5" + " 1" * 40_000,
    ],
    ids=["bare-flag", "end", "second-header", "blank", "lone-return", "too-long"],
)
def test_an_odd_line_among_the_rows_never_gives_another_outline(rows, ending, line):
    data = offer_file(CONTRACTS, *[ROW] * rows, Raw(line), *[ROW] * 9).replace(b"\n", ending)
    full = outline(data, DEFAULT_PROFILE)
    assert full.key == KEY
    assert quick_outline(data, DEFAULT_PROFILE) in (None, full)


@pytest.mark.parametrize(
    ("data", "limits"),
    [
        (offer_file(CONTRACTS, *[ROW] * 20), Limits(written_lines=26)),
        (offer_file(CONTRACTS, ROW), Limits(offer_bytes=100)),
        (offer_file(Raw("OPERADOR     10:00 y más texto")), Limits()),
    ],
    ids=["too-many-lines", "too-large", "row-like-header-line"],
)
def test_a_file_in_which_the_reader_finds_no_key_gets_none(data, limits):
    assert outline(data, Profile(limits=limits)).key is None
    assert quick_outline(data, Profile(limits=limits)) is None


def test_a_workbook_weighs_what_it_unpacks_to():
    write_xlsx(siget.read(offer_file(CONTRACTS, ROW)), book := io.BytesIO())
    unpacked = sum(member.file_size for member in zipfile.ZipFile(book).infolist())
    assert quick_outline(book.getvalue(), DEFAULT_PROFILE) is None
    assert outline(book.getvalue(), DEFAULT_PROFILE) == (KEY, [("contracts", 7, 1)], unpacked)
