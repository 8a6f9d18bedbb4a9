"""What each release stored must open whole: restored, migrated, and served as it was."""

import json
from datetime import timedelta

import pytest

from tests.compatibility.homes import HOMES, answer_to
from tests.support.command import succeeds
from tests.support.market import Market, Person, today
from tests.support.offers import simple_offer
from ventanilla import receipts

# Words may be improved. Everything else is the record.
WORDING = ("message", "clause", "formula", "article")
SUBMISSIONS = {"0.1.0": 6, "0.2.0": 8}


@pytest.fixture(scope="module", params=sorted(HOMES.iterdir()), ids=lambda folder: folder.name)
def stored(request):
    return request.param


@pytest.fixture(scope="module")
def market(stored, tmp_path_factory):
    folder = tmp_path_factory.mktemp("stored")
    succeeds("admin", "restore", stored / "backup.zip", "--home", folder / "home")
    with Market(folder) as running:
        yield running


@pytest.fixture(scope="module")
def people(stored, market):
    return {folder.name: Person(market, folder) for folder in (stored / "credentials").iterdir()}


def as_it_was(now, then):
    """`now`, less the members that have been added since, and with the old wording."""
    if isinstance(now, dict) and isinstance(then, dict):
        return {
            name: old if name in WORDING and now[name] else as_it_was(now[name], old)
            for name, old in then.items()
            if name in now
        }
    if isinstance(now, list) and isinstance(then, list) and len(now) == len(then):
        return list(map(as_it_was, now, then))
    return now


def test_every_answer_is_what_it_was(stored, people):
    for name, answers in json.loads((stored / "answers.json").read_bytes()).items():
        for path, then in answers.items():
            assert as_it_was(answer_to(people[name], path), then) == then, path


def test_every_seal_follows_from_the_stored_files(stored, market, people):
    keys = people["operator"].http.get("/v1/keys").content
    (market.folder / "receipts.pub").write_bytes(keys)
    found = market.admin("audit", "--key", market.folder / "receipts.pub")
    assert f"Submissions: {SUBMISSIONS[stored.name]}. Alterations: 0." in found


def test_receipts_and_constancias_still_verify_and_print(people):
    regulator, keys = people["regulator"], people["regulator"].http.get("/v1/keys").content
    answers = people["operator"].items("/v1/submissions") + regulator.items("/v1/filings")
    constancias = [answer["constancia"] for answer in answers if answer.get("constancia")]
    for document in (*(answer["receipt"] for answer in answers), *constancias):
        receipts.verify(document, keys)
    page = regulator.http.get(f"/v1/filings/{constancias[-1]['submission_id']}/constancia.pdf")
    assert page.content.startswith(b"%PDF")


def test_an_old_certificate_still_files(people):
    _, verdict = people["seller"].send(simple_offer("G01", today() + timedelta(days=30)))
    assert verdict["version"] == 1
