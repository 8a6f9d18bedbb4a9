"""The manual's examples, taken from its pages and run against a real server."""

import doctest
import json
import re
import shutil
import subprocess
from importlib.resources import files

import pytest

from tests.support.command import ROOT, succeeds
from tests.support.offers import simple_offer
from ventanilla.osinergmin.months import Month
from ventanilla_server import demo_tables


def blocks(page, language):
    text = (ROOT / "docs" / page).read_text("utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```$", text, re.DOTALL | re.MULTILINE)


def run_recipe(mentioning, folder):
    [recipe] = [block for block in blocks("protocol.md", "sh") if mentioning in block]
    return subprocess.run(["sh", "-ec", recipe], cwd=folder, capture_output=True, text=True)


class TestTheOpensslRecipe:
    @pytest.fixture
    def receipt(self, embedded_market, tmp_path):
        """As `submit` saves it, with a reason that imitates the member to be cut out."""
        owner, operator = embedded_market.participant(), embedded_market.user("operator")
        offer, saved = tmp_path / "offer.txt", tmp_path / "saved"
        offer.write_bytes(simple_offer(owner.code, embedded_market.new_day()))
        entry = ("--on-behalf-of", owner.code, "--reason", 'sin señal,"signature":"x"')
        succeeds("submit", offer, *entry, "--credentials", operator.folder, "--receipts", saved)
        shutil.copy(operator.folder / "receipts.pub", tmp_path)
        [file] = saved.iterdir()
        return file.rename(tmp_path / "receipt.json")

    def test_it_verifies_a_receipt_and_names_its_key(self, receipt):
        done = run_recipe("pkeyutl", receipt.parent)
        assert (done.returncode, done.stdout) == (0, "Signature Verified Successfully\n")
        key_id = run_recipe("-outform DER", receipt.parent).stdout.strip()
        assert key_id == json.loads(receipt.read_bytes())["key_id"]

    def test_it_fails_on_a_backdated_one(self, receipt):
        receipt.write_bytes(receipt.read_bytes().replace(b'"received_at":"2', b'"received_at":"1'))
        done = run_recipe("pkeyutl", receipt.parent)
        assert (done.returncode, done.stdout) == (1, "Signature Verification Failure\n")


def test_the_python_examples_print_what_the_page_shows(embedded_market, tmp_path, monkeypatch):
    sender = embedded_market.participant(("5NOV-U1", "GUAJ-U1"), code="G01")
    shutil.copytree(sender.folder, tmp_path / "credentials")
    day = embedded_market.new_day()
    for name in ("G01.txt", "faulty.txt"):
        template = files("ventanilla_server") / "demo_files" / name
        (tmp_path / name).write_text(template.read_text("utf-8").format(day=day), "utf-8")
    filer = embedded_market.user("filer", demo_tables.DISTRIBUTOR)
    shutil.copytree(filer.folder, tmp_path / "filer")
    for name, data in demo_tables.to_try(Month(2026, 11)).items():
        (tmp_path / name).write_bytes(data)
    (tmp_path / demo_tables.METERS).mkdir()
    for name, data in demo_tables.to_import(Month(2026, 11)).items():
        (tmp_path / name).write_bytes(data)
    monkeypatch.chdir(tmp_path)

    session = "\n".join(blocks("python.md", "pycon"))
    examples = doctest.DocTestParser().get_doctest(session, {}, "python.md", None, 0)
    failed, attempted = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS).run(
        examples
    )
    assert attempted and not failed
