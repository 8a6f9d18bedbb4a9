"""Files whose every value can be read, but that a spreadsheet with other settings has saved."""

from datetime import date

import pytest

from tests.support.tables import cells, examine, row, table
from tests.support.workbooks import workbook


def doubts(data, form_id, period=None):
    findings = examine(data, form_id, period).report.findings
    codes = ("day-and-month-swapped", "point-may-be-thousands", "points-mixed")
    return [(f.code, f.severity, f.line) for f in findings if f.code in codes]


def transfers(*days):
    return table(*(row("png-3", month="202603", day=day) for day in days))


def outages(*starts):
    return table(*(row("sein-ps04", start=f"{day} 08:00", end=f"{day} 09:00") for day in starts))


class TestMonthBeforeDay:
    def test_march_in_english_is_not_read_as_january_and_february(self):
        [finding] = examine(transfers("3/3/2026", "3/1/2026", "3/2/2026"), "png-3").report.findings
        assert (finding.severity, finding.line, finding.field) == ("error", 2, "day")
        assert "is read as 20260103" in finding.message("en")
        assert "makes it 20260301" in finding.message("en")

    @pytest.mark.parametrize(
        "days",
        [
            ("1/3/2026", "2/3/2026", "3/4/2026"),
            ("3/4/2026", "13/4/2026"),
            ("1/4/2026", "2/4/2026", "3/4/2026"),
            ("3/3/2026",),
            ("20260403",),
            ("2026-04-03",),
        ],
    )
    def test_dates_that_show_their_order_are_not_doubted(self, days):
        assert doubts(transfers(*days), "png-3") == []

    def test_the_regulations_own_format_only_gets_a_warning(self):
        data = outages("03/01/2026", "03/02/2026")
        assert doubts(data, "sein-ps04", "202603") == [("day-and-month-swapped", "warning", 1)]

    def test_with_no_period_it_takes_three_dates(self):
        days = ("3/1/2026", "3/2/2026", "3/4/2026")
        assert doubts(outages(*days), "sein-ps04") == [("day-and-month-swapped", "warning", 1)]
        assert doubts(outages(*days[:2]), "sein-ps04") == []

    def test_an_english_excel_swaps_the_dates_that_it_can_and_leaves_the_rest_as_text(self):
        typed = (date(2026, 1, 3), date(2026, 2, 3), "13/03/2026")
        data = workbook([cells("png-3", month="202603", day=day) for day in typed])
        assert doubts(data, "png-3") == [("day-and-month-swapped", "warning", 1)]


class TestPointsForThousands:
    def flows(self, *flows):
        return table(*(row("sein-caud", day=f"2026030{n}", flow=f) for n, f in enumerate(flows, 1)))

    def test_twelve_thousand_soles_are_not_read_as_twelve(self):
        data = table(row("png-3", amount="12.000"))
        assert doubts(data, "png-3") == [("point-may-be-thousands", "error", 1)]

    def test_decimals_that_a_spanish_excel_made_millions_of_are_refused(self):
        assert doubts(self.flows("31.5", "673.505.643"), "sein-caud") == [
            ("points-mixed", "error", 2)
        ]
        assert doubts(self.flows("31,5", "673.505.643"), "sein-caud") == []

    def test_where_three_decimals_fit_it_is_a_warning(self):
        data = self.flows("980", "1.234", "1.250")
        assert doubts(data, "sein-caud") == [("point-may-be-thousands", "warning", 3)]

    @pytest.mark.parametrize(
        "flows",
        [("980", "1.250", "0.5"), ("980", "1.250", "1250"), ("980.000", "1.250"), ("98", "1.234")],
    )
    def test_decimals_that_the_file_bears_out_are_not_doubted(self, flows):
        assert doubts(self.flows(*flows), "sein-caud") == []
