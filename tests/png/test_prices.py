"""Resolution 017-2019, article by article."""

import csv
import io
import json
from datetime import date
from decimal import Decimal

import openpyxl
import pytest

from tests.support.command import succeeds, ventanilla
from tests.support.png import EXAMPLE, indices, tariffs
from ventanilla import png
from ventanilla.errors import VentanillaError
from ventanilla.osinergmin.months import Month
from ventanilla.png.quarters import quarter_source, shipped_sources
from ventanilla.png.table_files import read_bars, read_indices
from ventanilla.png.tariffs import Tariffs

[SHIPPED] = shipped_sources()


def three(found):
    return found["ppn"], found["penp"], found["penf"]


def refusal(call, *arguments, **options):
    with pytest.raises(VentanillaError) as error:
        call(*arguments, **options)
    assert "{" not in error.value.message("es")
    return error.value.code, error.value.message("en")


class TestArticle1:
    def test_each_of_the_98_substations_is_found_by_its_own_name(self):
        [quarter] = Tariffs().quarters
        assert len(quarter.substations) == 98
        for one in quarter.substations:
            assert tuple(map(Decimal, three(png.price(one.name.upper(), one.kv)))) == one.prices

    @pytest.mark.parametrize(
        ("name", "kv", "substation", "penp"),
        [
            ("Lima (1)", None, "Lima", "20.26"),
            ("chavarria", None, "Lima", "20.26"),
            ("Carapongo", "220", "Lima", "20.26"),
            ("Quencoro", None, "Cusco", "20.34"),
            ("Socabaya", "138", "Arequipa", "20.55"),
            ("Socabaya 220 kV", None, "Socabaya", "20.52"),
            ("AGUAYTIA", "22,9", "Aguaytía", "18.34"),
            ("Jaén", None, "Jaen", "20.36"),
            ("La Niña", None, "La Nina", "20.24"),
            ("chimbote 1 138", None, "Chimbote 1", "20.10"),
            ("Tacna - Los Heroes", "220", "Tacna (Los Héroes)", "20.62"),
            ("PUNO138KV", None, "Puno", "20.54"),
            ("ilo e.l.s.", None, "Ilo ELS", "20.60"),
            ("los heroes", "66", "Tacna (Los Héroes)", "20.80"),
        ],
    )
    def test_a_substation_as_people_name_it(self, name, kv, substation, penp):
        found = png.price(name, kv)
        assert (found["substation"], found["penp"]) == (substation, penp)

    @pytest.mark.parametrize(
        ("name", "kv", "says"),
        [
            ("Piura", None, "Did you mean Piura Oeste?"),
            ("Cuzco", None, "Did you mean Cusco"),
            ("Subestación Base Lima", None, "Did you mean Lima"),
            ("Socabaya", None, "has prices at 138 / 220 kV"),
            ("Carhuaquero", None, "has prices at 220 / 138 kV"),
            ("Lima", "60", "has prices at 220 kV"),
            ("Puno 220", "138", "has no substation"),
        ],
    )
    def test_a_miss_is_never_guessed(self, name, kv, says):
        assert says in refusal(png.price, name, kv)[1]

    def test_formulas_1_to_3_give_the_worked_example_and_show_their_working(self):
        found = png.price("Lima", fne="1.0098", fpp="1.0004")
        assert three(found) == ("22.40", "20.46", "16.68")
        assert found["working"][1] == {
            "name": "PPN1",
            "formula": "PPN0 * FPP",
            "inputs": {"PPN0": "22.39", "FPP": "1.0004"},
            "result": "22.40",
            "article": "Res. 017-2019-OS/CD, art. 1.2 (3)",
        }

    def test_a_half_rounds_up(self):
        assert png.price("Lima", fne="1.25")["penp"] == "25.33"  # 25.325

    @pytest.mark.parametrize(
        ("day", "is_covered"),
        [("02-03", False), ("02-04", True), ("04-30", True), ("05-01", False)],
    )
    def test_prices_hold_for_their_quarter_alone(self, day, is_covered):
        assert ventanilla("png", "price", "Lima", f"--date=2019-{day}").returncode == (
            0 if is_covered else 2
        )

    @pytest.mark.parametrize("name", ["fa", "fne", "fpp"])
    @pytest.mark.parametrize("text", ["0", "-1", "NaN", "1e0", "1,005", "101.83", ""])
    def test_a_factor_that_is_no_factor_is_refused(self, name, text):
        code, message = refusal(png.price, "Lima", **{name: text})
        assert (code, message.split(":")[0]) == ("bad-figure", name.upper())


class TestArticle2:
    def test_the_worked_example(self):
        flags = [f"--{name}={value}" for name, value in EXAMPLE.items()]
        found = json.loads(succeeds("png", "adjust", *flags, "--month=201903", "--json"))
        assert [found[k] for k in ("pb", "pl", "fa", "applies", "effective_on")] == [
            "18.47",
            "21.39",
            "1.0183",
            True,
            "2019-03-04",
        ]
        assert three(json.loads(succeeds("png", "price", "lima", "--fa=1.0183", "--json"))) == (
            "22.80",
            "20.63",
            "16.82",
        )

    def test_fa_comes_from_pb_and_pl_unrounded(self):
        # Rounded first, they would give 0.05 x 18.47 / 18.34 + 0.95 x 21.39 / 20.99 = 1.0185.
        assert png.adjust(**EXAMPLE)["fa"] == "1.0183"

    @pytest.mark.parametrize(
        ("fa", "last", "applies"),
        [
            ("1.01", "1", False),
            ("1.0101", "1", True),
            ("0.99", "1", False),
            ("0.9899", "1", True),
            ("2.02", "2", False),
            ("2.0201", "2", True),
        ],
    )
    def test_it_applies_only_beyond_one_percent_of_the_last(self, fa, last, applies):
        found = png.adjust(**indices(fa), last_fa=last)
        assert (Decimal(found["fa"]), found["applies"]) == (Decimal(fa), applies)
        assert Decimal(found["fa_in_force"]) == Decimal(fa if applies else last)

    def test_it_leaves_the_compensation_balance_alone(self):
        # (20.26 - 2) x 1.1 + 2 = 22.086
        assert three(png.price("Lima", fa="1.1", balance=(0, 2, -1))) == ("24.63", "22.09", "18.27")
        assert refusal(png.price, "Lima", balance=(30, 0, 0))[0] == "balance-too-large"

    def test_the_history_answers_for_any_date_and_follows_a_correction(self):
        def factors(*recorded):
            known = tariffs(*recorded)
            days = (date(2019, 3, 3), date(2019, 3, 4), date(2019, 4, 3), date(2019, 4, 4))
            return [png.price("Lima", day=day, tariffs=known)["fa"] for day in days]

        recorded = [("2019-04", "1.025"), ("2019-03", "1.02")]
        assert factors(*recorded) == ["1.0000", "1.0200", "1.0200", "1.0200"]
        assert factors(*recorded, ("2019-03", "1.005")) == ["1.0000", "1.0000", "1.0000", "1.0250"]


class TestQuarters:
    NEXT = (
        SHIPPED.replace("017-2019", "080-2019")
        .replace("2019-02-04", "2019-05-04")
        .replace("2019-04-30", "2019-07-31")
        .replace('"Lima", 220, 22.39', '"Lima", 220, 25.49')
    )

    def test_the_next_is_loaded_not_coded_and_begins_with_no_factor(self, tmp_path):
        (file := tmp_path / "next.toml").write_text(self.NEXT, encoding="utf-16")
        assert (
            json.loads(succeeds("png", "price", "Lima", "--quarter", file, "--json"))["ppn"]
            == "25.49"
        )
        known = tariffs(("2019-03", "1.02"), quarters=[self.NEXT])
        assert png.price("Lima", day=date(2019, 5, 4), tariffs=known)["fa"] == "1.0000"

    def test_a_month_is_weighted_across_two_resolutions(self):
        longer = SHIPPED.replace("2019-04-30", "2019-05-03")
        found = tariffs(quarters=[longer, self.NEXT]).at_bar("14", Month(2019, 5))
        assert found.prices.ppn == Decimal("25.19")  # (22.39 x 3 + 25.49 x 28) / 31

    @pytest.mark.parametrize(
        ("old", "new", "says"),
        [
            ("pb0 = 18.34", "pb0 = 18,34", "It is not TOML"),
            ("pb0 = 18.34", "", "'pb0' is missing"),
            ("pb0 = 18.34", "pb0 = 0", "pb0: '0' will not do"),
            ("pb0 = 18.34", "pb0 = nan", "pb0: 'NaN' will not do"),
            ("pl0 =", "plo =", "'plo' is not a known name"),
            ("0.95", "0.59", "must add up to 1"),
            ("2019-04-30", '"30/04/2019"', "are dates with no quotes"),
            ("2019-04-30", "2018-04-30", "in that order"),
            ('"Talara"', '"zorritos"', "zorritos 220 kV is listed twice"),
            ("20.16, 15.93", "20,16, 15,93", "The row of 'Zorritos' must have"),
            ("20.16, 15.93", "20.165, 15.93", "more than two decimals"),
            ("Cusco =", "Cuzco =", "'Cuzco' is not a known name"),
            ("Cusco =", "Puno =", "Puno has several voltages"),
            ('"Chavarría"', '"Zapallal"', "Zapallal 220 kV is listed twice"),
            ("[bars]", "[balance]\npenf = 13\n[bars]", "exceeds a price of Belaunde"),
        ],
    )
    def test_a_slip_in_its_file_is_named(self, old, new, says):
        code, message = refusal(quarter_source, SHIPPED.replace(old, new, 1).encode())
        assert (code, says in message) == ("bad-quarter", True)

    def test_a_word_processors_quotes_are_read(self):
        pasted = SHIPPED.replace('"Talara"', "\u201cTalara\u201d\u200b")
        assert quarter_source(pasted.encode("utf-16")) == SHIPPED

    def test_a_note_may_name_one_voltage_of_a_substation(self):
        known = tariffs(quarters=[SHIPPED.replace("Cusco =", '"Puno 220" =')])
        assert png.price("Quencoro", tariffs=known)["penp"] == "20.51"

    def test_of_two_that_begin_on_one_day_the_last_loaded_holds(self):
        other = SHIPPED.replace("017-2019", "018-2019")
        for loaded, holds in (([other], "018"), ([other, SHIPPED], "017")):
            assert png.price("Lima", tariffs=tariffs(quarters=loaded))["resolution"][:3] == holds


class TestIndices:
    def test_a_file_of_them_gives_the_factor_of_any_day(self, tmp_path):
        (file := tmp_path / "fa.csv").write_text(
            "Mes;PPM;PEMP;PEMF;PPL;PELP;PELF\n03/2019;20;17;14,5;24;20,5;16,4\n"
        )
        before, after = (
            succeeds("png", "price", "Lima", "--indices", file, f"--date=2019-03-0{day}")
            for day in (3, 4)
        )
        assert "With no adjustment" in before
        assert "22.80" in after and "FA 1.0183, in force since 2019-03-04" in after

    @pytest.mark.parametrize(
        ("line", "says"),
        [
            ("202001|20|17|14|24|20|16", "line 1: No resolution that is loaded covers 2020-01-04"),
            ("201903|0|17|14|24|20|16", "line 1: PPM: '0"),
            ("201903|20|17|14|24|20", "line 1"),
        ],
    )
    def test_a_faulty_line_is_named(self, line, says):
        assert says in refusal(read_indices, line.encode(), Tariffs())[1]


class TestBarMap:
    def test_it_is_read_as_any_table_is(self):
        data = "Barra;Subestación;kV;FNE;FPP\r\nb0014;chavarría;;1,0098;1\r\n".encode("cp1252")
        assert read_bars(data, Tariffs()) == [
            {"bar": "B0014", "substation": "chavarría", "kv": None, "fne": "1.0098", "fpp": "1"}
        ]

    @pytest.mark.parametrize(
        ("line", "says"),
        [
            ("7|Lmia|220|1|1", "line 2: Resolution 017-2019-OS/CD has no substation 'Lmia'"),
            ("7|Puno||1|1", "line 2: 'Puno' has prices at"),
            ("7|Lima|220|0|1", "line 2: FNE: '0"),
            ("14|Lima|220|1|1", "line 2: The row repeats the key of line 1"),
        ],
    )
    def test_a_faulty_line_loads_nothing(self, line, says):
        assert says in refusal(read_bars, f"B0014|Lima|220|1|1\n{line}".encode(), Tariffs())[1]

    def test_a_refusal_names_the_map_and_its_first_ten_faults(self):
        data = "".join(f"{bar}|Lmia||1|1\n" for bar in range(1, 13)).encode()
        code, message = refusal(read_bars, data, Tariffs())
        assert (code, message.count("Did you mean Lima")) == ("bad-bar-map", 10)
        assert message.endswith("\n  … 'ventanilla png table' lists them all.")
        assert refusal(read_bars, b"", Tariffs())[1].endswith("loaded.\n  The file has no rows.")


@pytest.mark.parametrize(
    ("call", "says"),
    [
        (["table", "-o", "prices.xls"], "is not saved as .xls"),
        (["adjust", *(f"--{n}={v}" for n, v in EXAMPLE.items()), "--reason=x"], "Add --record"),
        (["balance", ".", "--review=201904", "--period=201903"], "sums several months"),
    ],
)
def test_an_option_is_never_passed_over(tmp_path, call, says):
    done = ventanilla("png", *call, cwd=tmp_path)
    assert (done.returncode, says in done.stderr, list(tmp_path.iterdir())) == (2, True, [])


def test_the_table_is_saved_as_json_when_that_is_asked_for(tmp_path):
    succeeds("png", "table", "--json", "-o", tmp_path / "p.json")
    assert len(list(map(json.loads, (tmp_path / "p.json").read_text().splitlines()))) == 98


def test_the_whole_table_exports_and_a_name_stays_text(tmp_path):
    (quarter := tmp_path / "q.toml").write_text(
        SHIPPED.replace("Zorritos", "=1+1"), encoding="utf-8"
    )
    for name in ("p.csv", "p.xlsx"):
        succeeds("png", "table", "--fa=1.0183", "--quarter", quarter, "-o", tmp_path / name)
    rows = list(csv.DictReader(io.StringIO((tmp_path / "p.csv").read_text("utf-8-sig"))))
    sheet = openpyxl.load_workbook(tmp_path / "p.xlsx").active
    assert (len(rows), sheet.max_row, rows[0]["substation"], sheet["A2"].data_type) == (
        98,
        99,
        "'=1+1",
        "s",
    )
    assert three(rows[20]) == ("22.80", "20.63", "16.82")
    assert [cell.value for cell in sheet[22][:5]] == ["Lima", 220, 22.8, 20.63, 16.82]
