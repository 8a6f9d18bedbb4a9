"""Rules between fields and between rows, on both sides of each boundary."""

from datetime import date

import pytest

from tests.support.tables import examine, found, readings, row, table
from ventanilla.osinergmin import forms
from ventanilla.osinergmin.facts import Facts

NO_TERMS = dict.fromkeys(forms.form("sicli-3").names[10:17], "") | dict.fromkeys(
    ("contract", "minimum_mw", "has_adjustment", "has_excess_penalty"), ""
)
SOUND = {
    "sein-cvar": {"group": "1", "fuel": "1"},
    "sein-pocc": {"group": "1", "fuel": "1"},
    "png-2": {"total_kwh": "21128.5"},
    "png-5": {"mpg": "31589.39", "mre": "31589.39"},
    "sicli-5": {"total_billed": "432872.8"},
}
BREACHES = {
    "order": "end-before-start",
    "within": "outside-programme",
    "required": "field-due",
    "all-or-none": "terms-incomplete",
    "equals": "value-expected",
    "differs": "value-unexpected",
    "distinct": "same-company",
    "near": "far-from-its-month",
    "sum": "sum-differs",
    "amount": "amount-differs",
    "not-nines": "run-of-nines",
    "parties": "contract-parties-differ",
    "on-file": "contract-not-on-file",
    "refers": "not-in-register",
}


def codes(form_id, period=None, **changes):
    data = table(row(form_id, **SOUND.get(form_id, {}) | changes))
    return [(code, field) for code, _, field in found(data, form_id, period)]


def breaking(form, rule):
    """Changes to the example row that break one rule."""
    target = form[rule.fields[-1]]
    long_ago = {"month": "199001", "date": "19900101", "time": "199001010000"}.get(target.type)
    value = {"differs": rule.value, "parties": "X_Y_20110825", "required": "", "all-or-none": ""}
    value |= {"not-nines": "99999", "distinct": "LDS"}
    changes = {name: values[0] for name, values in rule.when.items()}
    if rule.kind not in ("on-file", "refers"):
        changes[target.name] = value.get(rule.kind, long_ago or "7")
    return changes


@pytest.mark.parametrize(
    ("form", "rule"),
    [
        pytest.param(form, rule, id=f"{form.id}-{rule.kind}-{rule.fields[0]}")
        for form in forms.forms()
        for rule in form.rules
        if form.kind != "document" and rule.kind != "varies"  # That takes a whole series.
    ],
)
def test_every_rule_of_every_form_fires_with_its_severity(form, rule):
    def fired(changes, facts):
        data = table(row(form.id, **SOUND.get(form.id, {}) | changes))
        findings = examine(data, form.id, facts=facts).report.findings
        return {f.severity for f in findings if f.code == BREACHES[rule.kind]}

    company = form[form.company].example if form.company else ""
    assert fired({}, None) == set()
    assert fired(breaking(form, rule), Facts(company, date(2026, 1, 1))) == {rule.severity}


@pytest.mark.parametrize(
    ("form_id", "changes", "expected"),
    [
        ("png-2", {"total_kwh": "21128.51"}, []),
        ("png-2", {"total_kwh": "21128.52"}, [("sum-differs", "total_kwh")]),
        ("png-2", {"peak_kwh": "", "off_peak_kwh": ""}, []),
        ("sicli-5", {"total_billed": "432872.85"}, []),
        ("sicli-5", {"total_billed": "432872.8501"}, [("sum-differs", "total_billed")]),
        (
            "sein-cvar",
            {"variable_cost": "0.37050000000000000001"},
            [("sum-differs", "variable_cost")],
        ),
        (
            "sein-cvar",
            {"thermal_efficiency": "", "fuel_price": "", "fuel_cost": "", "non_fuel_cost": ""},
            [],
        ),
        # 435.94 x 16.78 + (43539.44 x 9.74 + 214722.1 x 9.33) / 100 = 31589.386586
        ("png-5", {"mpg": "31590.38"}, []),
        ("png-5", {"mpg": "31590.39"}, [("amount-differs", "mpg")]),
        # 7315.0732 x 1.0004 + 24274.313386 x 1.0098 = 31830.2009
        ("png-5", {"mre": "31830.2"}, []),
        ("png-5", {"mre": "", "power_factor": ""}, []),
        ("png-1", {"offer": "", "fte": ""}, []),
        ("png-1", {"contract_type": "0", "e_applied": ""}, []),
        ("png-3", {"day": "20160131"}, []),
        ("png-3", {"day": "20160201"}, [("far-from-its-month", "day")]),
        ("png-3", {"day": "20150101"}, []),
        ("png-3", {"day": "20141231"}, [("far-from-its-month", "day")]),
        ("png-3", {"counterpart": "lds"}, [("same-company", "counterpart")]),
        ("sicli-3", NO_TERMS, []),
        ("sicli-3", {"off_peak_power_price": ""}, []),
        ("sicli-3", {"peak_power_price": ""}, [("terms-incomplete", "peak_power_price")]),
        ("sicli-3", {"renewal": "MAN", "renewal_term": "", "minimum_mw": ""}, []),
        ("sicli-3", {"end": "20020526"}, []),
        ("sicli-5", {"uses_distribution": "N", "ppmt": "1.0000", "pemt": "1"}, []),
        ("sein-mant", {"company_type": "02", "group": "0"}, []),
        ("png-4", {"month": "201506"}, [("outside-period", "month")]),
    ],
)
def test_a_rule_at_its_boundary(form_id, changes, expected):
    assert codes(form_id, **changes) == expected


def test_a_spot_market_users_row_is_recognised_though_half_of_it_is_blank():
    assert examine(table(row("sicli-3", **NO_TERMS))).report.form == "sicli-3"


def test_a_faulty_value_breaks_no_rule_besides_its_own():
    assert codes("png-1", e_applied="x") == [("not-a-number", "e_applied")]


def test_a_bar_is_one_key_however_it_is_spelt():
    assert found(table(row("png-1"), row("png-1", bar="B0176")), "png-1") == [
        ("repeated-key", 2, None)
    ]
    lines = readings()
    lines[1000:] = (line.replace("BARR164", "B0164") for line in lines[1000:])
    assert found(table(*lines), "sicli-4", ignoring=()) == []
    assert found(table(*lines, readings()[-1]), "sicli-4") == [("repeated-key", 2689, None)]


class TestPeriods:
    def test_an_event_may_cross_the_months_edge_but_not_lie_outside(self):
        assert codes("sein-mant", "200705", start="28/04/2007 10:00", end="02/06/2007 10:00") == []
        assert codes("sein-mant", "200706") == [("event-outside-period", "start")]

    def test_a_weekly_programme_looks_beyond_its_month_and_a_daily_one_does_not(self):
        assert codes("sein-ps01", "200704") == []
        assert codes("sein-pd01", "200704") == [("outside-period", "time")]

    @pytest.mark.parametrize(
        ("month", "is_in"),
        [("201504", False), ("201505", True), ("201510", True), ("201511", False)],
    )
    def test_estimates_run_from_two_months_before_to_three_after(self, month, is_in):
        assert (codes("png-5", "201507", month=month) == []) == is_in

    def test_the_period_is_the_month_of_most_rows_wherever_they_stand(self):
        january = readings(slots=range(-300, 0))
        reading = examine(table(*january, *readings(slots=range(301))), "sicli-4")
        assert (str(reading.period), reading.report.errors) == ("2026-02", 300)


class TestGaps:
    def gaps(self, slots, form_id="sicli-4"):
        findings = examine(table(*readings(slots=slots)), form_id).report.findings
        return [
            (f.code, f.line, *(f.params[p] for p in ("missing", "first", "last"))) for f in findings
        ]

    def test_a_whole_month_in_any_order_has_none(self):
        assert self.gaps(range(2687, -1, -1)) == []

    def test_three_days_missing_is_a_warning_and_one_interval_more_an_error(self):
        assert self.gaps([0, *range(289, 2688)]) == [
            ("series-has-gaps", 2, "288", "202602010030", "202602040015")
        ]
        assert self.gaps([0, *range(290, 2688)])[0][:3] == ("series-incomplete", 2, "289")

    def test_missing_ends_only_warn_since_supply_may_begin_in_mid_month(self):
        assert self.gaps(range(1000, 1010))[0][:3] == ("series-has-gaps", 1, "2678")

    def test_a_row_with_a_faulty_value_still_fills_its_interval(self):
        lines = readings()
        lines[5] = lines[5].replace("200.25", "x")
        assert found(table(*lines), "sicli-4", ignoring=()) == [("not-a-number", 6, "active_kwh")]

    def test_rows_with_unreadable_keys_do_not_show_as_gaps_too(self):
        lines = [line.replace("|2026021", "|x") for line in readings()]
        report = examine(table(*lines), "sicli-4").report
        assert ({f.code for f in report.findings}, "gaps" in report.skipped) == (
            {"not-a-date"},
            True,
        )

    def test_an_addendum_may_end_a_contract_early(self):
        series = {"company": "EGAS", "supply": "CL0153", "supply_point": "164"}

        def contract(addendum, start, end):
            dates = {"signed_on": start, "start": start, "end": end}
            return (
                series
                | {"addendum": addendum}
                | {k: date.fromisoformat(v) for k, v in dates.items()}
            )

        def errors(*contracts):
            facts = Facts("EGAS", date(2026, 3, 1), records={"sicli-3": contracts})
            return examine(table(*readings(slots=range(960))), "sicli-4", facts=facts).report.errors

        first = contract("00", "20250101", "20271231")
        assert (errors(first), errors(first, contract("01", "20251201", "20260210"))) == (1, 0)

    def test_two_suppliers_may_serve_one_supply(self):
        assert found(table(*readings(), *readings(company="ELP")), "sicli-4", ignoring=()) == []


@pytest.mark.parametrize("change", [{"amount": "500"}, {"remarks": "otra cuota"}])
def test_two_transfers_on_one_day_need_only_differ_in_something(change):
    assert found(table(row("png-3"), row("png-3", **change)), "png-3") == []


@pytest.mark.parametrize(
    ("months", "period", "lacking"),
    [
        (range(5, 11), "201507", None),
        (range(5, 11), None, None),
        ([7], "201507", "2015-05, 2015-06, 2015-08, 2015-09, 2015-10"),
        ([5, 6, 7, 9, 10], None, "2015-08"),
    ],
)
def test_an_estimate_is_warned_of_each_month_that_it_lacks(months, period, lacking):
    data = table(*(row("png-5", **SOUND["png-5"], month=f"2015{month:02}") for month in months))
    findings = examine(data, "png-5", period).report.findings
    assert [(f.code, f.params["months"]) for f in findings] == [("months-lacking", lacking)] * bool(
        lacking
    )
