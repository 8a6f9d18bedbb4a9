"""One value at a time: what it reads as, or why it is refused."""

import json

import pytest

from tests.support.tables import converted, found, row, table
from ventanilla.osinergmin import forms


def reads_as(form_id, name, text, **others):
    data = table(row(form_id, **{name: text}, **others))
    [values] = json.loads(converted(data, form_id, "json"))["rows"]
    return values[forms.form(form_id).names.index(name)]


def fault(form_id, name, text, period=None, **others):
    data = table(row(form_id, **{name: text}, **others))
    return [code for code, _, field in found(data, form_id, period) if field == name]


class TestNumbers:
    @pytest.mark.parametrize(
        ("text", "value"),
        [
            ("18,8", "18.8"),
            ("1,250.50", "1250.5"),
            ("1.250,50", "1250.5"),
            ("1 250,5", "1250.5"),
            ("1,250,000", "1250000"),
            ("1.250.000", "1250000"),
            ("0,125", "0.125"),
            ("1.250", "1.25"),
            ("+007.500", "7.5"),
            (".5", "0.5"),
            ("5.", "5"),
            ("-0.00", "0"),
            ("-,5", "-0.5"),
            ("\u22121 250,5", "-1250.5"),
            ("\u20133.5", "-3.5"),
            ("'3.5", "3.5"),
            ("0" * 50 + "1.5" + "0" * 50, "1.5"),
            ("1234567890.12345678901234567891", "1234567890.12345678901234567891"),
        ],
    )
    def test_a_number_is_read_exactly(self, text, value):
        assert reads_as("sein-cmar", "marginal_cost", text) == value

    @pytest.mark.parametrize(
        ("text", "code"),
        [
            ("1.23456", "too-many-decimal-digits"),
            ("12345678901", "too-many-integer-digits"),
            ("-0.1", "negative-quantity"),
            ("1e3", "digits-lost"),
            ("1,5E-05", "digits-lost"),
            ("#¡DIV/0!", "spreadsheet-error"),
            ("########", "spreadsheet-error"),
            ("", "field-blank"),
            *((text, "not-a-number") for text in ("inf", "1_0", "٣", "1.2.3", "12,34.5", "1 2")),
            *((text, "not-a-number") for text in ("-", ".", "5-", "(5)", "S/ 5", "5%", "1\x002")),
        ],
    )
    def test_anything_else_is_refused_with_its_cause(self, text, code):
        assert fault("sicli-4", "active_kwh", text) == [code]

    @pytest.mark.parametrize(("elsewhere", "value"), [("31,5", "1.25"), ("31.5", "1250")])
    def test_a_lone_comma_follows_the_rest_of_the_file(self, elsewhere, value):
        assert reads_as("sicli-4", "active_kwh", "1,250", reactive_kvarh=elsewhere) == value

    @pytest.mark.parametrize(
        ("text", "elsewhere"), [("1,250", "31"), ("1,250", "2.125"), ("1.250", "31,5")]
    )
    def test_where_the_file_does_not_settle_it_it_is_refused(self, text, elsewhere):
        assert fault("sicli-4", "active_kwh", text, reactive_kvarh=elsewhere) == [
            "decimals-or-thousands"
        ]


class TestTimes:
    @pytest.mark.parametrize(
        "text",
        [
            "02/03/2026 00:00",
            "2/3/2026 0:00",
            "2-3-2026 0:00:00",
            "1/3/2026 24:00",
            "1/3/2026 23:59",
            "2/3/2026 12:00 a. m.",
            "2026-03-02T00:00",
            "2026-03-02 00:00:00.000",
            "202603020000",
            "202603012400",
            "2026.03.02 00:00",
            "2026-03-02T00:00:00-05:00",
            "2-mar-2026 0:00",
            "2 de marzo de 2026, 0:00",
            "Mar 2, 2026 12:00 AM",
        ],
    )
    def test_every_spelling_of_one_midnight(self, text):
        assert reads_as("sein-prod", "time", text) == "2026-03-02T00:00"

    @pytest.mark.parametrize(
        ("text", "code"),
        [
            ("31/03/2026 23:59", "midnight-as-2359"),
            ("01/03/2026 00:00", "outside-period"),
            ("01/04/2026 00:15", "outside-period"),
            ("01/03/2026 16:59", "off-the-grid"),
            ("01/03/2026 00:15:30", "time-with-seconds"),
            ("3/25/2026 0:15", "month-before-day"),
            ("30/02/2026 00:15", "date-does-not-exist"),
            ("01/03/2026 24:15", "date-does-not-exist"),
            ("2.02603E+11", "digits-lost"),
            ("1/3/26 0:15", "two-digit-year"),
            ("1-mar-26 0:15", "two-digit-year"),
            ("46082.25", "date-as-number"),
            ("Total general", "table-totals"),
            ("01/03/2026", "outside-period"),
            ("20260301015", "not-a-date"),
            ("2026-03-01T00:15X", "not-a-date"),
        ],
    )
    def test_a_stamp_is_held_to_the_calendar_the_grid_and_the_period(self, text, code):
        assert fault("sein-prod", "time", text, "202603") == [code]

    def test_in_an_event_any_minute_is_real(self):
        assert reads_as("sein-ieve", "end", "30/09/2004 23:59") == "2004-09-30T23:59"

    @pytest.mark.parametrize(
        "text", ["202603", "2026-3", "3/2026", "01/03/2026", "mar-26", "Mar.-26", "marzo de 2026"]
    )
    def test_a_month(self, text):
        assert reads_as("sein-hlag", "month", text) == "2026-03"

    @pytest.mark.parametrize("text", ["3/1/2026", "mar 26", "20263"])
    def test_what_may_be_another_month_is_refused(self, text):
        assert fault("sein-hlag", "month", text) == ["not-a-date"]


class TestCodes:
    @pytest.mark.parametrize(
        ("form_id", "name", "text", "value"),
        [
            ("sein-prod", "group", "72", "00072"),
            ("sein-cmar", "bar", "0001", "00001"),
            ("sein-vagu", "plant", "03", "0003"),
            ("sein-vagu", "reservoir", "16", "016"),
            ("sicli-2", "ubigeo", "10104", "010104"),
            ("sicli-3", "addendum", "0", "00"),
            ("sicli-4", "supply", " cl0153 ", "CL0153"),
            ("png-1", "bar", "176", "176"),
            ("sicli-4", "company", "\uff25GAS", "EGAS"),
            ("png-1", "contract", "lds_eeps_20110825_1_00", "LDS_EEPS_20110825_1_00"),
            ("sicli-1", "name", "n\u0303" * 100, "ñ" * 100),
            ("sicli-1", "name", "'SÃO' d\u2019Onofrio", "'SÃO' d\u2019Onofrio"),
            ("sicli-3", "peak_power_price", "1,05*PB+2", "1,05*PB+2"),
        ],
    )
    def test_a_code_or_a_text(self, form_id, name, text, value):
        assert reads_as(form_id, name, text) == value

    @pytest.mark.parametrize(
        ("form_id", "name", "text", "code"),
        [
            ("sein-prod", "group", "G1", "not-digits"),
            ("sein-prod", "fuel", "06", "code-not-in-printed-list"),
            ("sein-mant", "scheduling", "03", "not-a-choice"),
            ("sein-hcue", "flow_type", "03", "not-a-choice"),
            ("sein-obse", "table", "XXXX", "code-not-in-list"),
            ("sicli-4", "company", "EGASA", "field-too-long"),
            ("sicli-4", "company", "#N/A", "spreadsheet-error"),
            ("sicli-1", "ruc", "20504572147", "ruc-check-digit"),
            ("sicli-1", "ruc", "2050457214", "not-a-ruc"),
            ("sicli-1", "ruc", "2,05046E+10", "digits-lost"),
            ("sicli-1", "name", "Compa\ufffd\ufffda", "wrong-encoding"),
            ("sicli-1", "name", "Compañía".encode().decode("cp1252"), "wrong-encoding"),
            ("sicli-1", "name", "Compañía".encode("mac-roman").decode("cp1252"), "garbled-accents"),
            ("sicli-1", "name", "Molinos\x07del Sur", "damaged-text"),
            ("sicli-4", "supply", "", "field-missing"),
            ("png-3", "company", '"LDS', "stray-quote"),
            ("sicli-1", "phone", "", "field-blank"),
            ("sicli-1", "phone", "5.1988E+11", "digits-lost"),
            ("sicli-1", "name", "#REF!", "spreadsheet-error"),
            ("png-1", "contract", "LDS_EEPS_20110230", "bad-contract-code"),
            ("png-1", "contract", "LDS-EEPS-20110825", "bad-contract-code"),
        ],
    )
    def test_a_faulty_one(self, form_id, name, text, code):
        assert fault(form_id, name, text) == [code]

    def test_an_unlisted_code_is_warned_of_once_however_it_is_spelt(self):
        rows = (
            row("sein-desv", month=f"20040{n}", group=g)
            for n, g in enumerate(["999", "00999", "998"], 1)
        )
        warned = [line for code, line, _ in found(table(*rows), "sein-desv") if "list" in code]
        assert warned == [1, 3]
