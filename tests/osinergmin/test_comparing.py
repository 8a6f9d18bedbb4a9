"""Two tables, by key."""

import io
import json
from unittest.mock import patch

from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.command import succeeds, ventanilla
from tests.support.tables import examine, readings, row, table
from ventanilla.osinergmin.rows import comparing
from ventanilla.osinergmin.rows.spool import Rows, Spool


def compared(form_id, old, new, shown=slice(0, 100)):
    def rows(lines):
        spool = Spool(io.BytesIO())
        return Rows(examine(table(*lines), form_id, spool=spool).form, spool)

    return comparing.compare(rows(old), rows(new), shown)


def summary(found):
    return [(item["change"], item["old_line"], item["new_line"]) for item in found["items"]]


LAKES = st.dictionaries(st.integers(1, 12), st.integers(0, 2), min_size=1)


@given(LAKES, LAKES, st.sampled_from([2, 1000]))
@settings(max_examples=40)
def test_it_agrees_with_comparing_two_dictionaries(old, new, heap):
    lines = ([f"200409|{lake}|{volume}" for lake, volume in one.items()] for one in (old, new))
    with patch.object(comparing, "_ROWS_PER_HEAP", heap):
        found = compared("sein-hlag", *lines)
    due = [("removed", k) for k in old if k not in new]
    due += [("changed", k) for k in new if old.get(k, new[k]) != new[k]]
    due += [("added", k) for k in new if k not in old]
    assert [(item["change"], int(item["key"]["lake"])) for item in found["items"]] == due
    assert found["same"] == len(old.items() & new.items())


def test_another_spelling_or_order_is_no_change():
    old = readings(slots=range(5))
    new = [line.replace("BARR164", "B0164").replace("31.5", "31.50") for line in reversed(old)]
    assert (summary(found := compared("sicli-4", old, new)), found["same"]) == ([], 5)


def test_transfers_that_share_a_key_pair_off_once_the_identical_are_set_aside():
    old, new = ([row("png-3", amount=amount) for amount in some] for some in ("123", "24"))
    found = compared("png-3", old, new)
    assert summary(found) == [("removed", 3, None), ("changed", 1, 2)]
    assert found["items"][1]["fields"] == {"amount": {"old": "1", "new": "4"}}


def test_editions_are_compared_by_their_fields_names():
    old = row("sein-prod")
    found = compared("sein-prod", [old], [old.rpartition("|")[0]])
    assert (found["key"], found["items"][0]["fields"]) == (
        ["time", "group"],
        {"fuel": {"old": "01", "new": None}},
    )


def test_a_plant_is_no_groups_counterpart():
    found = compared("sein-pfir", ["202603|00016|5"], ["month|plant|firm_power", "202603|0016|5"])
    assert (found["key"], summary(found)) == ([], [("removed", 1, None), ("added", None, 2)])


def test_the_command_compares_two_files_of_one_form(tmp_path):
    files = {"a": readings(slots=range(4)), "b": readings(slots=range(1, 5)), "c": [row("png-3")]}
    files["b"][0] = files["b"][0].replace("200.25", "7")
    for name, lines in files.items():
        (tmp_path / name).write_bytes(table(*lines))
    assert succeeds("diff", "a", "b", "--limit=2", cwd=tmp_path).splitlines() == [
        "- EGAS / CL0153 / BARR164 / 2026-02-01T00:15 (line 1)",
        "~ EGAS / CL0153 / BARR164 / 2026-02-01T00:30 (line 2 → 1)",
        "    active_kwh: 200.25 → 7",
        "And 1 more: see them with --limit.",
        "Rows removed: 1. Changed: 1. Added: 1. The same: 2.",
    ]
    assert json.loads(succeeds("diff", "a", "a", "--json", cwd=tmp_path))["same"] == 4
    assert "One is sicli-4 and the other png-3" in ventanilla("diff", "a", "c", cwd=tmp_path).stderr
