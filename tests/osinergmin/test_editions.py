"""COES's layouts, how a file's edition is chosen, and the file that defines one."""

import io
import zipfile
from datetime import date

import pytest

from tests.support.editions import WIDER_SALES, loaded
from tests.support.tables import cells, row, table
from ventanilla import osinergmin
from ventanilla.errors import VentanillaError
from ventanilla.osinergmin import forms
from ventanilla.osinergmin.editions import SHIPPED, Edition, Editions
from ventanilla.osinergmin.recognition import recognise
from ventanilla_filings.edition_files import effects_of, read_edition

COES = Edition("sein-coes")
NINE = "|".join(["10.5"] * 9)
# Written from the description of COES's programs, and not from the edition's own examples.
CHANGED = {
    "01_PFIR": "202603|0016|650.5",
    "02_PEFE": "01/03/2026 00:00|31/03/2026 23:59|0016|0072|678.7",
    "03_CMAR": "01/03/2026 00:15|00001|123.4",
    "04_CVAR": "01/03/2026 00:00|07/03/2026 23:59|0072|13.76|01|195.63|0.3386|0.0319|0.3705",
    "05_PROD": "01/03/2026 00:15|00072|18.8|-0.5",
    "07_TREN": "202603|EDGL|00001|CB00012|64476.5|0",
    "09_COMP": f"202603|EDGL|-5.25|{NINE}",
    "12_PEAJ": "202603|ENER|REP|SPT|11869.62",
    "13_RECA": f"202603|EDGL|{NINE}",
    "15_HOPE": "0072|02/03/2026 08:00|02/03/2026 12:00|02/03/2026 07:45||14|00|02|Por tensión",
    "16_ENSE": "202603|120.5",
    "17_FLUJ": "01/03/2026 00:15|0001|37.8|2.5|00|ECU",
    "23_VCOM": "202603|0072|01|1000.5",
    "25_REPO": "15032026|01|01|00072|0001|0|78.5|Nueva",
    "26_POPE": "202603|202604|202703|202604|0016|21601.23",
    "30_PS01": "28/03/2026 00:30|0016|600.5|05",
    "32_PS03": "28/03/2026 00:00|00014|120.5",
    "33_PD01": "01/04/2026 00:00|0016|600.5|05",
    "35_PD03": "01/03/2026 00:00|00014|120.5",
}
AS_IN_2008 = [
    *("06_DESV", "08_TRPP", "10_PTRA", "11_CITA", "14_COST", "18_CAUD", "19_VRES", "20_HLAG"),
    *("21_HEMB", "22_HCUE", "24_IEVE", "27_POCM", "28_POCV", "29_POLJ", "31_PS02", "34_PD02"),
]


def chosen(name, *lines, editions=SHIPPED, **stated):
    found = recognise(io.BytesIO(table(*lines)), name, editions=editions, **stated)
    return found.form.edition, [finding.code for finding in found.source.doubts]


def read(tmp_path, name, *lines, **stated):
    (tmp_path / name).write_bytes(table(*lines))
    return osinergmin.read(tmp_path / name, **stated)


class TestCoes:
    def test_it_has_35_tables_and_drops_the_rest(self):
        ids = {f"sein-{name[3:].lower()}" for name in (*CHANGED, *AS_IN_2008)}
        assert (len(ids), set(COES.form_ids)) == (35, ids)
        assert set(COES.drops) == {form.id for form in forms.forms("sein")} - ids

    @pytest.mark.parametrize("name", CHANGED)
    def test_a_changed_table_accepts_a_row_as_coes_writes_it(self, tmp_path, name):
        found = read(tmp_path, f"{name}2603.txt", CHANGED[name])
        assert (found.edition, found.period, found.frame.height) == ("sein-coes", "2026-03", 1)
        assert {finding.code for finding in found.report.findings} <= {"series-has-gaps"}

    @pytest.mark.parametrize("name", AS_IN_2008)
    def test_the_others_take_the_row_of_2008(self, tmp_path, name):
        form_id = f"sein-{name[3:].lower()}"
        period = osinergmin.read(table(row(form_id)), form_id).period
        found = read(tmp_path, f"{name}{period[2:4]}{period[5:]}.txt", row(form_id))
        assert (found.form, found.edition) == (form_id, "sein-coes")

    @pytest.mark.parametrize("form_id", COES.form_ids)
    def test_each_tables_own_example_is_accepted(self, form_id):
        example = "|".join(field.example or "texto" for field in COES.form(form_id).fields)
        assert osinergmin.check(table(example), form_id, edition="coes").accepted

    def test_a_plant_is_not_read_as_a_group(self, tmp_path):
        plant, group = (
            read(tmp_path, n, "202611|0016|650.5") for n in ("01_PFIR2611.txt", "PFIR2611.TXT")
        )
        assert (plant.frame["plant"][0], group.frame["group"][0]) == ("0016", "00016")
        assert "field 2 is 'Generating group'. In sein-coes it is 'Plant'" in (
            group.report.findings[0].message("en")
        )

    @pytest.mark.parametrize(
        ("stamp", "is_inside"),
        [("01/03/2026 00:00", True), ("31/03/2026 23:30", True), ("01/04/2026 00:00", False)],
    )
    def test_a_programmes_costs_are_stamped_at_the_start(self, stamp, is_inside):
        report = osinergmin.check(table(f"{stamp}|14|1.5"), "sein-pd03", "202603")
        assert report.accepted == is_inside

    def test_a_whole_month_stamped_at_the_start_has_no_gap(self):
        stamps = (
            f"{d:02}/02/2026 {h:02}:{m}"
            for d in range(1, 29)
            for h in range(24)
            for m in ("00", "30")
        )
        assert (
            osinergmin.check(table(*(f"{at}|14|1.5" for at in stamps)), "sein-pd03").findings == ()
        )

    def test_output_may_leave_out_its_zeros(self):
        assert osinergmin.check(table(CHANGED["05_PROD"]), "sein-prod").findings == ()

    @pytest.mark.parametrize("day", ["01032026", "1032026", "01/03/2026", "20260301"])
    def test_a_day_may_come_first_with_no_marks(self, tmp_path, day):
        found = read(tmp_path, "25_REPO2603.txt", f"{day}|01|01|00072|0001|0|78.5|")
        assert found.frame["day"][0] == date(2026, 3, 1)

    @pytest.mark.parametrize(("inside", "period"), [("x.txt", None), ("PFIR2604.TXT", (2026, 4))])
    def test_the_number_in_a_filings_name_is_no_period(self, inside, period):
        with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
            archive.writestr(inside, "202603|0016|650.5")
        found = recognise(packed, "PFIR_2611.zip")
        assert (found.form.id, found.form.edition, found.period) == (
            "sein-pfir",
            "sein-coes",
            period,
        )


class TestWhichEdition:
    PLANT, DOUBT = CHANGED["01_PFIR"], ["edition-in-doubt"]
    FROM_MARCH = Editions((Edition("sein-coes", date(2026, 3, 31)),))

    def test_what_is_stated_comes_first(self):
        assert chosen("01_PFIR2603.txt", self.PLANT, edition="2008") == ("sein-2008", [])
        assert chosen("PROD2603.TXT", row("sein-prod"), edition="SEIN-COES") == ("sein-coes", [])

    def test_then_the_rows(self):
        assert chosen("PROD2603.TXT", CHANGED["05_PROD"]) == ("sein-coes", [])
        assert chosen("05_PROD0409.txt", row("sein-prod")) == ("sein-2008", [])

    def test_a_header_counts_among_the_rows(self):
        assert chosen("PFIR2603.TXT", "Mes|Central|Potencia firme", self.PLANT) == ("sein-coes", [])

    def test_then_the_name_and_then_the_period(self):
        assert chosen("01_PFIR2603.txt", self.PLANT) == ("sein-coes", [])
        assert chosen("PFIR2603.TXT", self.PLANT, editions=self.FROM_MARCH) == ("sein-coes", [])
        old = chosen("x", "202602|0016|650.5", form_id="sein-pfir", editions=self.FROM_MARCH)
        assert old == ("sein-2008", self.DOUBT)

    @pytest.mark.parametrize(("code", "warned"), [("00016", []), ("0016", DOUBT), ("16", DOUBT)])
    def test_a_default_is_doubted_unless_the_codes_have_its_width(self, code, warned):
        assert chosen("PFIR2603.TXT", f"202603|{code}|650.5") == ("sein-2008", warned)

    def test_a_slip_in_one_row_does_not_change_the_others_meaning(self):
        lines = ["202603|00081|01|5", "202603|00082|01|5", "202603|OOO83|01|5"]
        assert chosen("VCOM2603.TXT", *lines)[0] == "sein-2008"

    def test_an_edition_that_is_not_in_force_is_read_with_a_warning(self):
        found = chosen("PROD2603.TXT", row("sein-prod"), editions=self.FROM_MARCH)
        assert found == ("sein-2008", ["edition-not-in-force"])

    def test_a_loaded_layout_is_recognised_by_its_content(self):
        wider = "|".join([*cells("png-2"), "12"])
        assert chosen("x", wider, editions=loaded("png-2027", WIDER_SALES)) == ("png-2027", [])

    def test_an_unknown_edition_names_those_that_there_are(self):
        with pytest.raises(VentanillaError, match="It has: sein-2008, sein-coes"):
            chosen("PFIR2603.TXT", self.PLANT, edition="2030")


class TestAnEditionsFile:
    def test_a_form_that_it_added_outlasts_its_replacement(self):
        added = (
            WIDER_SALES
            + """
[forms.png-8]
title = { es = "Otro", en = "Another" }
key = ["month"]
period = { field = "month", rows = "inside" }
fields = [{ name = "month", label = { es = "Mes", en = "Month" }, type = "month" }]
"""
        )
        again = read_edition("png-2027", WIDER_SALES.encode(), loaded("png-2027", added))
        assert (sorted(again.form_ids), again.drops) == (["png-2", "png-8"], ["png-8"])

    def test_what_it_changes_is_said_first(self):
        edition = read_edition("png-2027", WIDER_SALES.encode("utf-8-sig"), SHIPPED)
        assert [text.en for text in effects_of(edition, SHIPPED)] == ["png-2 changes: +meters"]

    @pytest.mark.parametrize(
        ("old", "new", "said"),
        [
            ("title", "titel", "'titel' is not known"),
            ("[forms.png-2]", "[forms.sicli-2]", "not the name of a form of png"),
            (
                "[forms.png-2]",
                "[forms.png-contract]\n[forms.png-2]",
                "changes tables and registers",
            ),
            ("[forms.png-2]", "[forms.png-2", "line"),
            ('"customers",', '"clients",', "'label' is lacking"),
            ('"tariff",', "", "there is no field 'tariff'"),
            ('"meters"', '"limit"', "cannot be named 'limit'"),
            ('"number"', '"real"', "'real' is not one of"),
            ("fields =", "due_days = 999\nfields =", "from 0 to 366"),
            ("size = 8", "sise = 8", "'sise' is not known"),
            ("size = 8", 'size = 8, blank = "no"', "fields.11.blank"),
            ("size = 8", 'size = 8, lists = ["x"]', "no code list 'x'"),
            ('"month",', '{ name = "month", written = "MMYYYY" },', "cannot be read back"),
            (
                "fields =",
                'rules = [{ kind = "near", fields = ["meters"], of = ["month"] }]\nfields =',
                "the rule 'near' cannot be applied to meters",
            ),
        ],
    )
    def test_a_slip_is_named_and_loads_nothing(self, old, new, said):
        with pytest.raises(VentanillaError, match=said):
            read_edition("png-2027", WIDER_SALES.replace(old, new).encode(), SHIPPED)

    @pytest.mark.parametrize(
        ("name", "data", "code"),
        [
            ("2027", WIDER_SALES, "bad-edition-id"),
            ("png-2015", WIDER_SALES, "edition-is-printed"),
            ("png-2027", "", "edition-needs-file"),
            ("png-2027", " " * (2**20 + 1), "edition-too-large"),
        ],
        ids=lambda value: value[:20],
    )
    def test_it_needs_a_name_of_its_own_and_a_file(self, name, data, code):
        with pytest.raises(VentanillaError) as refused:
            read_edition(name, data.encode(), SHIPPED)
        assert refused.value.code == code
