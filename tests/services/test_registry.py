"""The registry, and loading it from a spreadsheet."""

from datetime import date, timedelta

import pytest

from tests.support.workbooks import workbook
from ventanilla.errors import VentanillaError
from ventanilla.identifying import recoded
from ventanilla_registry import loading
from ventanilla_registry.accounts import ALWAYS
from ventanilla_registry.spreadsheet import Entry, read_registry

CSV = 'participante,nombre,equipo,desde\nG01,"Río, S.A.",U1,\ng01,,"u2, U3",2030-03-15\nD01,,,\n'
ENTRIES = [
    Entry("G01", "Río, S.A.", ["U1"], ALWAYS, {}),
    Entry("G01", None, ["U2", "U3"], date(2030, 3, 15), {}),
    Entry("D01", None, [], ALWAYS, {}),
]


@pytest.mark.parametrize(
    "data",
    [
        CSV.encode(),
        CSV.replace("\n", "\r\n").encode("cp1252"),
        ("Registro 2030\n,,,\n" + CSV).encode("utf-16"),
        "sep=;\nCódigo;Equipos;From;Name;Notas\n".encode()
        + "G01;U1;;Río, S.A.;x\nG01;U2,U3;15/03/2030\n\nD01".encode(),
        workbook(
            [["notes"]],
            [
                ["Participant", "Name", "Equipment", "From"],
                ["G01", "Río, S.A.", "U1"],
                ["G01", None, "U2; U3", date(2030, 3, 15)],
                ["D01"],
            ],
        ),
        recoded(CSV.encode("cp850"), "cp850"),
        CSV.replace("í", "i\u0301").replace(",U1", ",\u200bU1").replace("desde", "Desde:").encode(),
        CSV.replace("desde", "Fecha desde").replace("2030-03-15", "15-mar-30").encode(),
        CSV.replace("u2, U3", "u2\nU3").encode(),
    ],
    ids=["csv", "windows", "title", "excel-in-spanish", "xlsx", "dos", "pasted", "month", "lines"],
)
def test_a_spreadsheet_reads_the_same_however_it_was_saved(data):
    assert read_registry(data).entries == ENTRIES


def test_every_faulty_row_is_named():
    rows = ["G01,A,U1,01/02/2030", ",,U2", "G 1,,U1", "G02,A,U1,,U2", "G03,A", "G03,B"]
    with pytest.raises(VentanillaError) as raised:
        read_registry("\n".join(["participant,name,equipment,from", *rows]).encode())
    faults = raised.value.message("en").splitlines()[1:]
    assert [fault.split(":")[0].strip() for fault in faults] == [
        f"row {n}" for n in (2, 3, 4, 5, 7)
    ]
    assert "could be 2030-01-02 or 2030-02-01" in faults[0]


@pytest.mark.parametrize(
    "data", [b"", b"G01,U1", b"participant,equipment", b"code,unit,unit\na,b,c"]
)
def test_a_spreadsheet_needs_its_headings_and_a_row(data):
    with pytest.raises(VentanillaError, match="headings"):
        read_registry(data)


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("participante;equipo;Fecha de alta\nG01;U1;2030-03-15", "'Fecha de alta' seems to hold"),
        ("participant,equipment,until\nG01,U1,2030-03-15", "'until' seems to hold"),
        ("participante;equipo;Equipo 2\nG01;U1;U2", "'Equipo 2' seems to hold"),
        ('participant,equipment\nG01,"U1\nG02,U2', "Row 2 opens a quote"),
        ('participant,equipment,name\nG01,U1,"Río\nG02,U2,"Sol"', "Row 2 opens a quote"),
        ("participant,equipment\nG01,U1\nTotal,1", "row 3: 'Total' looks like a row of totals"),
        ("participant,equipment\nG01,#N/A", "error of a formula"),
    ],
)
def test_what_would_be_loaded_wrongly_or_left_out_is_refused(text, says):
    with pytest.raises(VentanillaError) as raised:
        read_registry(text.encode())
    assert says in raised.value.message("en")


async def test_loading_only_adds_and_can_be_repeated(rig):
    await rig.participant("G01", ["U1", "OLD"])
    async with rig.registrar() as registrar:
        first, second = [await loading.load(registrar, ENTRIES) for _ in range(2)]
        held = [await registrar.equipment("G01", date(2030, 3, day)) for day in (14, 15)]
    assert (first.new_participants, first.new_equipment, first.not_listed) == (
        ["D01"],
        2,
        ["OLD (G01)"],
    )
    assert (second.new_participants, second.new_equipment) == ([], 0)
    assert held == [["OLD", "U1"], ["OLD", "U1", "U2", "U3"]]


@pytest.mark.parametrize("year", [2020, 2090])
async def test_a_load_cancels_no_removal(rig, year):
    await rig.participant("G01", [])
    days = [date(year, 3, day) for day in (1, 10, 20)]
    async with rig.registrar() as registrar:
        await registrar.change_equipment("G01", days[1], add=["U1"])
        await registrar.change_equipment("G01", days[2], remove=["U1"])
        loaded = await loading.load(registrar, ENTRIES[:1])
        held = [await registrar.equipment("G01", day) for day in days]
    assert (held, loaded.new_equipment, loaded.removed) == ([[], ["U1"], []], 0, ["U1 (G01)"])


@pytest.mark.parametrize(
    ("act", "code"),
    [
        (lambda r: r.add_participant("g01", []), "account-exists"),
        (lambda r: r.add_user("g01", "operator"), "account-exists"),
        (lambda r: r.add_participant("G02", ["U 1"]), "bad-code"),
        (lambda r: r.add_participant("G02", [], "two\nlines"), "bad-text"),
        (lambda r: r.add_user("a b", "operator"), "bad-name"),
        (lambda r: r.add_user("ana", "filer"), "company-for-filers"),
        (lambda r: r.revoke("G09"), "unknown-account"),
        (lambda r: r.change_equipment("G01", ALWAYS, remove=["U9"]), "never-registered"),
        (lambda r: r.delegate("G01", "G01", ALWAYS, ALWAYS + timedelta(1)), "bad-delegation"),
    ],
)
async def test_a_mistake_gets_its_own_error(rig, act, code):
    await rig.participant("G01")
    with pytest.raises(VentanillaError) as raised:
        async with rig.registrar() as registrar:
            await act(registrar)
    assert raised.value.code == code


def described(*rows, headings="participant,equipment,direction,max_mw,node,host"):
    return read_registry("\n".join([headings, *rows]).encode())


class TestFacts:
    @pytest.mark.parametrize(
        "data",
        [
            b"participant,equipment,direction,max_mw,node,host\nR01,P1,both,1250.5,N1,D01",
            "PM;Equipo;Sentido;Potencia máxima (MW);Nodo;Distribuidora\n"
            "r01;p1;Inyección y retiro;1.250,50;n1;d01".encode("cp1252"),
            "PM\tEquipo\tDirección\tMax. MW\tNodo\tHost\n"
            "R01\tP1\tAMBOS\t1250,5 MW\tN1\tD01".encode(),
            workbook(
                [
                    ["participant", "equipment", "direction", "max_mw", "node", "host"],
                    ["R01", "P1", "injection/withdrawal", 1250.5, "N1", "D01"],
                ]
            ),
        ],
    )
    def test_read_the_same_however_they_were_typed(self, data):
        [entry] = read_registry(data).entries
        assert entry.facts == {"direction": "both", "max_mw": "1250.5", "node": "N1", "host": "D01"}

    def test_a_blank_or_a_dash_says_nothing(self):
        assert described("G01,U1,,-,NULL").entries[0].facts == {}

    def test_columns_that_were_passed_over_are_listed(self):
        sheet = described("G01,U1,Calle 5,x", headings="participant,equipment,Dirección,Notas")
        assert (sheet.passed_over, sheet.entries[0].facts) == (["Dirección", "Notas"], {})

    @pytest.mark.parametrize(
        ("rows", "says"),
        [
            (["G01,U1,up"], "row 2: direction: 'up' is not understood"),
            (["G01,U1,,1.250"], "1250"),
            (["G01,U1,,-5"], "will not do as a maximum"),
            (["G01,U1,,,N 1"], "row 2: node: "),
            (["G01,,,5"], "does not say which"),
            (["G01,U1,,5", "G01,U1,,6"], "row 3: U1, maximum power: an earlier row gives '5'"),
        ],
    )
    def test_a_doubtful_value_is_refused_with_its_cause(self, rows, says):
        with pytest.raises(VentanillaError) as raised:
            described(*rows)
        assert says in raised.value.message("en")

    async def test_are_dated_and_a_host_may_come_below_its_guest(self, rig):
        rows = "R01,P1,10,D01,", "R01,P1,20,,2030-03-15", "D01,T1,,,"
        entries = described(*rows, headings="participant,equipment,max_mw,host,from").entries
        async with rig.registrar() as registrar:
            first, second = [await loading.load(registrar, entries) for _ in range(2)]
            known = [await registrar.facts("P1", date(2030, 3, day)) for day in (14, 15)]
        assert (first.new_facts, second.new_facts) == (3, 0)
        assert known == [{"max_mw": mw, "host": "D01"} for mw in ("10", "20")]

    @pytest.mark.parametrize("value", ["50", None])
    async def test_one_that_repeats_the_last_still_holds_from_its_day(self, rig, value):
        await rig.participant("G01")
        late, early = date(2030, 3, 30), date(2030, 3, 20)
        entered = (ALWAYS, value), (late, value), (late, value), (early, "20")
        async with rig.registrar() as registrar:
            new = [await registrar.describe("G01", "U1", d, {"max_mw": mw}) for d, mw in entered]
            known = [(await registrar.facts("U1", day)).get("max_mw") for day in (early, late)]
        assert (new, known) == ([1, 1, 0, 1], ["20", value])

    async def test_a_host_must_be_a_participant(self, rig):
        with pytest.raises(VentanillaError, match="D09"):
            async with rig.registrar() as registrar:
                await loading.load(registrar, described("R01,P1,,,,D09").entries)

    async def test_a_load_says_where_a_later_change_holds_instead(self, rig):
        await rig.participant("G01")
        async with rig.registrar() as registrar:
            await registrar.describe("G01", "U1", date(2020, 1, 1), {"max_mw": "60"})
            loaded = await loading.load(registrar, described("G01,U1,,70").entries)
        assert loaded.overridden == ["U1 (max_mw)"]
