"""A quarter's workbook loads, loading says what changes, and balances start from an opening."""

import io
from datetime import date

import openpyxl
import pytest

from tests.support.command import succeeds, ventanilla
from tests.support.png import BAR_MAP, EARLIER, market, tariffs
from ventanilla.errors import VentanillaError
from ventanilla.osinergmin.rows.peak_hours import PeakHours
from ventanilla.png import balances, price_sheets
from ventanilla.png.loading import loading
from ventanilla.png.quarters import read_quarter, shipped_sources
from ventanilla.png.tariffs import Tariffs
from ventanilla_cli.folders import read_tables

SHIPPED = shipped_sources()[0]


def following(first="2019-05-01", last="2019-07-31", name="071-2019"):
    return (
        SHIPPED.replace("2019-02-04", first).replace("2019-04-30", last).replace("017-2019", name)
    )


def effects(source):
    return loading(
        source if isinstance(source, bytes) else source.encode(), "en", Tariffs()
    ).effects


def edited(change, fa=None):
    book = openpyxl.load_workbook(io.BytesIO(price_sheets.as_workbook(Tariffs(), None, fa)))
    change(book)
    book.save(file := io.BytesIO())
    return file.getvalue()


class TestAWorkbook:
    @pytest.mark.parametrize(
        "source", [SHIPPED, f"{SHIPPED}\n[balance]\npenp = 0.35\n"], ids=["plain", "balance"]
    )
    def test_it_gives_back_its_quarter(self, source):
        own = Tariffs({"quarters": [source], "indices": [], "bar_maps": []})
        read = read_quarter(
            loading(price_sheets.as_workbook(own, None, None), "en", Tariffs()).source
        )
        assert vars(read) == vars(read_quarter(source))

    def test_it_is_edited_as_a_person_would(self):
        def change(book):
            for n, row in enumerate(book["PNG"].iter_rows(min_row=2)):
                for cell, value in zip(
                    row[6:9], ("071-2019", date(2019, 5, 1), "31/07/2019"), strict=True
                ):
                    cell.value = None if n else value
            book["PNG"]["C2"], book["FA"]["B2"] = 23.5, 19

        found = effects(edited(change))
        assert (found["warnings"], found["changes"]) == (
            [],
            [
                "071-2019 is new, and holds from 2019-05-01 to 2019-07-31.",
                "Prices that differ from those of 017-2019-OS/CD: 1. "
                "Most of all, Zorritos 220 kV PPN 22.39 → 23.50.",
                "In the adjustment formula: pb0 18.34 → 19.",
            ],
        )

    def test_without_its_formula_it_keeps_the_last_and_says_so(self):
        found = effects(edited(lambda book: book.remove(book["FA"])))
        assert "with PB0 and PL0, is that of 017-2019" in found["changes"][-1]

    @pytest.mark.parametrize(
        ("sheet", "cell", "value", "said"),
        [
            ("PNG", "F9", 1.0183, "have an FA of 1.0183"),
            ("PNG", "G2", "071-2019", "resolution must have a single value"),
            ("PNG", "C5", "abc", "line 5"),
            ("FA", "A2", "pb1", "'pb1' is not a known name"),
        ],
    )
    def test_a_slip_is_named(self, sheet, cell, value, said):
        with pytest.raises(VentanillaError) as raised:
            effects(edited(lambda book: book[sheet].__setitem__(cell, value)))
        assert said in raised.value.message("en")

    def test_the_commands_write_and_read_it(self, tmp_path):
        succeeds("png", "table", "-o", tmp_path / "q.xlsx")
        assert "22.39" in succeeds("png", "price", "Lima", "--quarter", tmp_path / "q.xlsx")


@pytest.mark.parametrize(
    ("source", "warnings"),
    [
        (following(), []),
        (following().replace("20.26, 16.52", "202.6, 16.52"), ["Lima 220 kV PENP 20.26 → 202.60"]),
        (following().replace("20.26, 16.52", "2.03, 16.52"), ["look tenfold"]),
        (
            following().replace('"Talara", 220, 22.39', '"Nueva", 220, 223.9'),
            ["Nueva 220", "Talara 220"],
        ),
        (following(first="2019-05-04"), ["No resolution will cover 2019-05-01 to 2019-05-03"]),
        (following(first="2019-04-29"), ["From 2019-04-29 to 2019-04-30 it overlaps 017-2019"]),
        (
            following(name="017-2019"),
            ["now holds from 2019-02-04", "cover 2019-02-04 to 2019-04-30"],
        ),
        (EARLIER, []),
        (SHIPPED, []),
    ],
    ids=lambda value: value[0] if value and isinstance(value, list) else "",
)
def test_loading_warns_of_what_looks_like_a_slip(source, warnings):
    found = effects(source)["warnings"]
    assert len(found) == len(warnings) and all(map(str.__contains__, found, warnings))


def test_a_price_from_a_quarter_that_has_not_begun_says_so(tmp_path):
    (tmp_path / "q.toml").write_text(following("2098-01-01", "2098-03-31"))
    asked = ("png", "price", "Lima", "--quarter", tmp_path / "q.toml")
    assert "do not hold until 2098-01-01" in ventanilla(*asked).stderr
    assert ventanilla(*asked, "--date", "2098-01-05").stderr == ""


class TestOpenings:
    @pytest.fixture
    def folder(self, tmp_path):
        for name, data in market().items():
            (tmp_path / name).write_bytes(data)
        return tmp_path

    def of(self, folder, company, *openings, prices=None):
        filed = read_tables([folder], balances.FORMS, PeakHours())
        stated = [balances.opening(company, *one) for one in openings]
        found = balances.balances(filed, prices or tariffs(), "en", stated)
        return {b["period"]: b for b in found if b["company"] == company}

    def test_an_unpriced_month_says_what_to_load_in_every_later_one(self, folder):
        april = self.of(folder, "AAA")["2019-04"]
        assert (april["accumulated"], april["status"]) == (None, "unknown")
        assert april["needs"] == [
            {
                "period": "2019-02",
                "message": "The regulator must load the quarters that cover every day of 2019-02.",
            }
        ]
        [need, *_] = self.of(
            folder, "CCC", prices=Tariffs({"quarters": [EARLIER], "indices": [], "bar_maps": []})
        )["2019-04"]["needs"]
        assert "a bar map for 2019-02 that has" in need["message"]

    def test_later_months_add_to_an_opening_whatever_came_before(self, folder):
        months = self.of(folder, "CCC", ("201902", "-1500,5"))
        assert [(b["accumulated"], b["status"], b["needs"]) for b in months.values()] == [
            ("-1500.50", "payer", [])
        ] * 3
        assert self.of(folder, "CCC", ("201902", 7))["2019-04"]["status"] == "receiver"
        assert self.of(folder, "CCC", ("201902", 0))["2019-04"]["status"] == "even"

    def test_one_is_corrected_or_taken_back_by_a_later(self, folder):
        assert (
            self.of(folder, "CCC", ("201902", 1), ("201902", 2))["2019-04"]["accumulated"] == "2.00"
        )
        assert (
            self.of(folder, "CCC", ("201902", 1), ("201902", None))["2019-04"]["accumulated"]
            is None
        )

    def test_months_between_it_and_the_first_table_are_needed(self, folder):
        first = self.of(folder, "CCC", ("201810", 1), prices=tariffs(quarters=[EARLIER]))["2019-02"]
        assert [need["message"] for need in first["needs"]] == [
            "png-1 for 2018-11..2019-01 has not been filed."
        ]

    @pytest.mark.parametrize(("period", "accumulated"), [("201901", "100.00"), ("201902", None)])
    def test_a_review_starts_from_it(self, folder, period, accumulated):
        found = list(self.of(folder, "BBB", (period, 100)).values())
        [share] = balances.compensation(found, balances.Month(2019, 4))["companies"]
        assert share["accumulated"] == accumulated

    def test_the_command_takes_one_a_span_and_a_status_and_writes_a_workbook(
        self, folder, tmp_path_factory
    ):
        other = tmp_path_factory.mktemp("other")
        (other / "bars.txt").write_bytes(BAR_MAP)
        asked = ("png", "balance", folder, "--bars", other / "bars.txt")
        assert "AAA: The regulator must load the quarters" in succeeds(*asked)
        succeeds(
            *asked,
            "--opening=ccc:201902:-5",
            "--from=201903",
            "--status=payer",
            "-o",
            other / "b.xlsx",
        )
        rows = list(openpyxl.load_workbook(other / "b.xlsx").active.values)[1:]
        assert [(*row[:2], *row[7:9]) for row in rows] == [
            ("CCC", f"2019-0{n}", -5, "payer") for n in (3, 4)
        ]
        assert ventanilla(*asked, "--from=201904", "--until=201903").returncode == 2
