"""Whole files, as people save them, each with its right verdict in `cases/expected.json`."""

import json
import re
from pathlib import Path

import pytest

from ventanilla import siget

CASES = Path(__file__).with_name("cases")
EXPECTED = json.loads((CASES / "expected.json").read_text())


def content_of(name):
    return siget.to_json(siget.read((CASES / name).read_bytes()))


@pytest.mark.parametrize(("name", "case"), EXPECTED.items(), ids=list(EXPECTED))
def test_a_file_gets_its_verdict(name, case):
    report = siget.check((CASES / name).read_bytes())

    assert report.accepted == (case["errors"] == [])
    if case["errors"]:
        assert [f.line for f in report.findings if f.severity == "error"] == case["errors"]
    if "warns" in case:
        assert bool(report.warnings) == case["warns"]
    if "says" in case:
        assert any(re.search(case["says"], f.message("en"), re.I) for f in report.findings)
    if "same_as" in case:
        assert content_of(name) == content_of(case["same_as"])
    if "content" in case:
        assert content_of(name).items() >= case["content"].items()


def test_the_writer_gives_back_a_clean_file_byte_for_byte():
    data = (CASES / "injection.txt").read_bytes()
    assert siget.write(siget.read(data)) == data
