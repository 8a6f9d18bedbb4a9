"""The fuzzers' probes, on damaged copies of their seeds. `make fuzz` runs them under atheris."""

import io
import zipfile
from random import Random

import pytest

from tests.fuzz import framing, offers, tables
from tests.support.tables import converted, readings, table
from ventanilla import siget
from ventanilla.siget.sheets import write_xlsx


def damaged(random, seeds, words):
    data = random.choice(seeds)
    for _ in range(random.randint(1, 4)):
        other, start = random.choice(seeds), random.randrange(len(data) + 1)
        splice = other[random.randrange(len(other)) :][: random.randrange(60)]
        piece = random.choice([random.choice(words), random.randbytes(1), splice, b""])
        data = data[:start] + piece + data[start + random.choice([0, 0, 1, 2, 12]) :]
    return data


@pytest.mark.parametrize(
    ("target", "count"),
    [(offers, 1500), (tables, 300), (framing, 10_000)],
    ids=["offers", "tables", "framing"],
)
def test_a_parser_gives_content_or_a_refusal_for_any_bytes(target, count):
    random, seeds = Random(1), target.seeds()
    for data in [*seeds, *(damaged(random, seeds, target.WORDS) for _ in range(count))]:
        probe(target, data)


def test_a_workbook_or_a_zip_may_be_damaged_inside_or_out():
    random, text = Random(1), table(*readings(slots=range(3)))
    write_xlsx(siget.read((offers.CASES / "injection.txt").read_bytes()), offer := io.BytesIO())
    form = bytes([tables.FORMS.index("sicli-4")])
    for target, start, archive in (
        (offers, b"", offer.getvalue()),
        (tables, form, converted(text, "sicli-4", "xlsx")),
        (tables, form, zipped({"carga.txt": text})),
    ):
        with zipfile.ZipFile(io.BytesIO(archive)) as opened:
            members = {name: opened.read(name) for name in opened.namelist()}
        for _ in range(80):
            name = random.choice(list(members))
            inside = members | {name: damaged(random, [members[name]], target.WORDS)}
            probe(target, start + zipped(inside))
            probe(target, start + damaged(random, [zipped(members)], target.WORDS))


def zipped(members):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return file.getvalue()


def probe(target, data):
    try:
        target.probe(data)
    except Exception as error:
        error.add_note(f"The input was {data!r}")
        raise
