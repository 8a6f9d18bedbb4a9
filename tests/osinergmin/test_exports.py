"""Tables as meters, databases and data frames export them."""

from datetime import timedelta
from decimal import Decimal

import pytest

from tests.support.command import succeeds, ventanilla
from tests.support.offers import OFFERS, Raw, findings_in, offer_file
from tests.support.tables import FEBRUARY, content, examine, found, readings, row, table
from ventanilla import osinergmin, siget
from ventanilla.errors import VentanillaError
from ventanilla.osinergmin import forms
from ventanilla.osinergmin.lines.headings import other_units
from ventanilla.osinergmin.list_files import read_codes
from ventanilla.osinergmin.recognition import by_name
from ventanilla_registry.spreadsheet import read_registry

HEADINGS = "Empresa|Suministro|Punto|Fecha|{}|Reactiva"


def codes(data, form="sicli-4"):
    return [code for code, *_ in found(data, form)]


def reading(**changes):
    return table(row("sicli-4", **{"time": "202602021300"} | changes))


def series(values, first=1, supply="CL0153"):
    stamps = (FEBRUARY.start + timedelta(minutes=15 * n) for n in range(first, first + len(values)))
    return [f"EGAS|{supply}|B1|{t:%Y%m%d%H%M}|{v}|1" for t, v in zip(stamps, values, strict=True)]


@pytest.mark.parametrize(
    ("time", "warnings"),
    [
        *((t, []) for t in ("2026-02-02T18:00:00Z", "2026-02-02 19:00+01", "2026-02-02 18:00 UTC")),
        *((t, []) for t in ("2026-02-02T13:00-0500", "02/02/2026 13:00 p.m.", "202602021300.0")),
        *((f"2026-02-02 {t}", ["time-snapped"]) for t in ("12:59:59", "13:00:05", "12:59:59.995")),
    ],
)
def test_a_stamp_is_read_in_lima_on_its_minute(time, warnings):
    data = reading(time=time)
    assert (content(data, "sicli-4"), codes(data)) == (content(reading(), "sicli-4"), warnings)


@pytest.mark.parametrize(
    ("time", "code"),
    [
        ("13:00:06", "time-with-seconds"),
        ("13:01", "off-the-grid"),
        ("08:00-08:15", "not-a-date"),
        ("13:00 a.m.", "date-does-not-exist"),
    ],
)
def test_a_real_second_or_minute_is_an_error(time, code):
    assert codes(reading(time=f"2026-02-02 {time}")) == [code]


def test_midnight_may_be_its_date_alone():
    assert content(reading(time="03/02/2026"), "sicli-4") == content(
        reading(time="202602030000"), "sicli-4"
    )


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("100.230000000003", "100.23"),
        ("100,229999999997", "100.23"),
        ("0.229999999981374", "0.23"),
        ("99.9999999999999", "100"),
        ("1234567.23000001", "1234567.23"),
        ("-0.000000000000014210854715202", "0"),
    ],
)
def test_binary_noise_is_dropped_with_a_warning(text, value):
    data = reading(active_kwh=text, reactive_kvarh="1")
    assert (content(data, "sicli-4")[0][4], codes(data)) == (Decimal(value), ["binary-noise"])


@pytest.mark.parametrize("text", ["100.23001", "1.2300001", "33.3333333333333", "1234567890.12345"])
def test_a_real_extra_digit_is_an_error(text):
    assert codes(reading(active_kwh=text)) == ["too-many-decimal-digits"]


def test_an_offers_noise_is_dropped_with_a_warning_too():
    data = offer_file(OFFERS, Raw("U1;00:00;24:00;0;20;70.7999999999999"))
    assert siget.read(data) == siget.read(offer_file(OFFERS, "U1 00:00 24:00 0 20 70.80"))
    assert "amount-rounded" in [finding.code for finding in findings_in(data)]


@pytest.mark.parametrize("word", ["NULL", "nan", "None", "\\N"])
def test_a_programs_word_for_nothing_is_no_code(word):
    assert codes(reading(supply=word)) == ["null-for-a-value"]


def test_a_code_that_became_a_float_is_the_code():
    assert content(reading(supply_point="176.0"), "sicli-4")[0][2] == "176"


@pytest.mark.parametrize(
    ("blank", "warning"), [("", "field-blank"), ("null", "null-read-as-blank")]
)
@pytest.mark.parametrize(("count", "code"), [(288, "series-has-gaps"), (289, "series-incomplete")])
def test_a_reading_left_blank_is_a_missing_interval(blank, warning, count, code):
    report = examine(table(*series([blank] * count + [5] * (28 * 96 - count))), "sicli-4").report
    assert {finding.code for finding in report.findings} == {warning, code}
    assert [f.params["missing"] for f in report.findings if f.code == code] == [str(count)]


@pytest.mark.parametrize(
    "footer", ["(2 rows)", "(2 filas afectadas)", "2 rows selected.", "Completion time: 2026-03-01"]
)
def test_a_querys_footer_is_no_row(footer):
    lines = readings(slots=range(2))
    assert content(table(*lines, "", footer), "sicli-4") == content(table(*lines), "sicli-4")


@pytest.mark.parametrize(
    ("heading", "expected"),
    [
        *((text, []) for text in ("Energía (kWh)", "kW.h en 220 kV", "Activa")),
        *(
            (text, ["other-unit"])
            for text in (
                "Energía activa (MWh)",
                "energia_wh",
                "ActivaMWh",
                "(MWhr)",
                "(miles de kWh)",
            )
        ),
        ("Activa (kW)", ["power-or-energy"]),
    ],
)
def test_a_headings_unit_is_the_forms(heading, expected):
    data = table(HEADINGS.format(heading), *readings(slots=[0]))
    assert [code for code in codes(data) if code != "table-header-ignored"] == expected


@pytest.mark.parametrize("form", forms.forms(), ids=lambda form: form.id)
def test_a_forms_own_labels_give_no_other_unit(form):
    for labels in zip(
        *((f.label.es, f.label.en, f.printed or "") for f in form.fields), strict=True
    ):
        assert list(other_units(list(labels), 1, form)) == []


def test_a_unit_under_its_heading_counts_too():
    assert "other-unit" in codes(table(HEADINGS.format("Activa"), "||||MWh|", *readings(slots=[0])))


def test_a_date_and_a_time_in_two_columns_get_one_finding():
    lines = (f"EGAS;CL0153;B1;01/02/2026;0{hour}:00;1;1" for hour in range(1, 9))
    assert codes(table(*lines)) == ["date-and-time-apart"]


@pytest.mark.parametrize("is_interleaved", [False, True])
@pytest.mark.parametrize(("rises", "expected"), [(47, []), (48, ["running-index"])])
def test_a_reading_that_never_falls_is_a_running_index(rises, expected, is_interleaved):
    lines = [*series(range(rises + 1)), *series([n % 40 for n in range(99)], supply="CL0154")]
    assert (
        codes(table(*sorted(lines, key=lambda line: line.split("|")[3] * is_interleaved)))
        == expected
    )


@pytest.mark.parametrize(
    ("rows", "expected"), [(96, ["stamped-at-the-start"]), (97, ["outside-period"] * 2)]
)
def test_a_month_stamped_at_the_start_gets_one_finding(rows, expected):
    lines = [line for supply in ("A", "B") for line in series([5] * rows, 0, supply)]
    assert codes(table(*lines)) == expected


@pytest.mark.parametrize(
    "name", ["PROD2603 (1).txt", "prod2603 - copia (2).TXT", "PROD2603(3).zip"]
)
def test_a_copys_name_is_its_originals(name):
    assert by_name(name) == by_name("PROD2603.TXT") is not None


class TestEncodings:
    NAMES = (
        "Molinos del Perú",
        "Compañía Minera",
        "Ríos",
        "Unión",
        "José",
        "PERÚ",
        "UNIÓN",
        "MINERÍA",
    )

    def user(self, name, encoding):
        return f"{row('sicli-1', name=name, address='Av. Uno')}\n".encode(encoding, "replace")

    @pytest.mark.parametrize("name", [*NAMES, "Huánuco", "¡Hola! £5, 3 µS, US¢"])
    @pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
    def test_a_name_reads_the_same_in_each_usual_one(self, name, encoding):
        assert osinergmin.read(self.user(name, encoding), "sicli-1").frame["name"][0] == name

    @pytest.mark.parametrize("name", NAMES)
    def test_ms_dos_text_is_refused_until_its_encoding_is_given(self, name):
        data = self.user(name, "cp850")
        assert codes(data, "sicli-1") == ["wrong-encoding"]
        assert osinergmin.check(data, "sicli-1", encoding="cp850").findings == ()

    def test_its_a_with_an_accent_is_a_space_and_is_warned_of(self):
        assert codes(self.user("Jr. Huánuco", "cp850"), "sicli-1") == ["garbled-accents"]

    def test_the_command_takes_it(self, tmp_path):
        (file := tmp_path / "users.txt").write_bytes(self.user("Perú", "cp850"))
        assert "Perú" in succeeds("convert", file, "--to=txt", "--encoding=cp850")
        assert "not a known encoding" in ventanilla("check", file, "--encoding=rot13").stderr

    def test_the_registry_and_code_lists_refuse_it_too(self):
        with pytest.raises(VentanillaError, match="--encoding cp850"):
            read_registry("participante;nombre;equipo\nG01;Huánuco;U1".encode("cp850"))
        with pytest.raises(VentanillaError, match="--encoding cp850"):
            read_codes("png-companies", "LDS;Compañía\n".encode("cp850"))

    @pytest.mark.parametrize("lost", ["Ñ", "¥", "Ã\u2018", "?", "\ufffd", "N", ""])
    def test_an_offers_label_matches_whatever_became_of_its_tilde(self, lost):
        clean = offer_file(OFFERS, "U1 00:00 24:00 0 20 70.80")
        assert siget.read(clean.replace(b"\n26\n", f"\nA{lost}O: 26\n".encode())) == siget.read(
            clean
        )
