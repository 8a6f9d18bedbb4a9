"""Editions on a server: loading one, duties that follow it, and filings that outlast any change."""

import hashlib
import json
import re
import shutil
from datetime import date

import pytest

from tests.compatibility.homes import HOMES, answer_to
from tests.support.command import eventually, succeeds, ventanilla
from tests.support.editions import WIDER_SALES
from tests.support.market import Market, Person
from tests.support.offers import codes
from tests.support.tables import readings, row, table
from ventanilla.client import Client
from ventanilla.osinergmin import forms

EXTRA = """
[[fields]]
name = "extra"
label = { es = "Otro", en = "Another" }
type = "code"
size = 3
"""


@pytest.fixture(scope="module")
def market(tmp_path_factory):
    """One of its own, since an edition holds for everyone."""
    with Market(tmp_path_factory.mktemp("editions")) as running:
        yield running


def at(answer, tail=""):
    return f"/v1/filings/{answer['receipt']['submission_id']}{tail}"


def sales(filer, month, *more):
    line = row("png-2", company=filer.company, month=month, total_kwh="21128.5")
    return table("|".join([line, *more]))


def redefined(folder, **changes):
    """A folder for VENTANILLA_FORMS, in which each form's text has gone through a function."""
    (folder / "forms").mkdir(parents=True)
    for name, change in changes.items():
        file = forms.data_files("forms")[name.replace("_", "-")]
        (folder / "forms" / file.name).write_text(change(file.read_text("utf-8")), "utf-8")
    return str(folder)


def without(name):
    return lambda text: re.sub(rf'\[\[fields]][^\n]*\nname = "{name}"\n(?:.+\n)+', "", text)


def test_a_loaded_edition_judges_from_its_date_and_can_be_fetched(market, tmp_path):
    filer, regulator = market.user("filer"), market.user("regulator")
    (file := tmp_path / "png-2027.toml").write_text(WIDER_SALES, "utf-8")
    (wider := tmp_path / "ventas.txt").write_bytes(sales(filer, "202602", "12"))
    old = filer.file(sales(filer, "202601"))
    assert "png-2 changes: +meters" in market.admin("load", "edition", file, "--from=2026-02-01")

    check = ("check", wider, "--credentials", filer.folder)
    assert ventanilla(*check).returncode == 2
    assert "png-2027    2026-02-01" in succeeds("editions", "--credentials", filer.folder)
    assert "accepted (png-2 (png-2027), 2026-02" in succeeds(*check)
    new = json.loads(succeeds("submit", *check[1:], "--json"))
    corrected = filer.file(sales(filer, "202601").replace(b"\n", b"\r\n"))
    late = filer.file(sales(filer, "202603"))

    editions = [answer["constancia"]["edition"] for answer in (old, new, corrected, late)]
    assert editions == ["png-2015", "png-2027", "png-2015", "png-2015"]
    assert (codes(corrected["verdict"]), codes(late["verdict"])) == ([], ["edition-not-in-force"])
    assert regulator.get(at(new, "/rows"), meters=12)["items"][0]["meters"] == "12"
    assert regulator.get("/v1/forms/png-2")["editions"] == ["png-2015", "png-2027"]
    assert codes(filer.file(wider.read_bytes(), edition="png-1999")["verdict"]) == [
        "edition-not-known"
    ]


def test_duties_follow_the_edition_that_a_company_files_or_that_is_in_force(market):
    coes, other, regulator = market.user("filer"), market.user("filer"), market.user("regulator")

    def owed(filer, period):
        return {item["form"] for item in filer.items("/v1/obligations", period=period)}

    coes.file(b"202503|0016|650.5", name="01_PFIR2503.txt")
    market.admin("duties", other.company, "sein", "--from=202503")
    assert (len(owed(coes, "202504")), len(owed(other, "202504"))) == (35, 49)

    Client(regulator.folder).load_edition("sein-coes", None, date(2025, 5, 1))
    assert owed(other, "202505") == owed(coes, "202504") >= {"sein-ense"}
    assert len(owed(other, "202504")) == 49
    assert (
        other.file(b"202505|0016|650.5", name="PFIR2505.TXT")["verdict"]["edition"] == "sein-coes"
    )
    Client(regulator.folder).load_edition("sein-2008", None, date(2025, 6, 1))
    assert owed(other, "202506") == owed(other, "202504")


def test_an_analysis_says_what_an_edition_lacks_and_does_the_rest(market):
    filer = market.user("filer")
    filer.file(b"10/03/2024 09:00|00070|50|1", name="05_PROD2403.txt")
    filer.file(b"10/03/2024 09:00|00014|50", name="03_CMAR2403.txt")
    filer.file(b"10/03/2024 08:00|10/03/2024 12:00|01|00070|50|02|x|02|02|02", name="MANT2403.TXT")
    found = filer.get("/v1/discrepancies")
    assert [item["kind"] for item in found["items"]] == ["output-in-maintenance"]
    said = "sein-cmar was filed in the edition sein-coes, which lacks: marginal_group."
    assert [note["message"] for note in found["notes"]] == [said]
    assert said in ventanilla("discrepancies", "--credentials", filer.folder).stderr


def test_a_form_that_changes_under_its_filings_changes_no_answer(tmp_path):
    with Market(tmp_path) as market:
        filer, regulator = market.user("filer", "EGAS"), market.user("regulator")
        filed = [
            filer.file(sales(filer, "202601")),
            filer.file(table(row("png-3", company="EGAS"))),
            filer.file(table(row("sicli-2"))),
            filer.file(table(*readings(slots=range(9)))),
            filer.file(table(row("sicli-5", month="202602"))),
        ]
        tails = (
            "",
            "/rows",
            "/changes",
            "/export?format=txt",
            "/export?format=json",
            "/constancia.pdf",
        )
        paths = [at(answer, tail) for answer in filed for tail in tails]
        paths += [at(filed[3], "/series/1"), "/v1/registers/sicli-2?company=EGAS"]
        paths += ["/v1/filings", "/v1/discrepancies", "/v1/png/balances"]
        before = {path: answer_to(regulator, path) for path in paths}
        assert before["/v1/discrepancies"]["items"]

        market.stop()
        market.env["VENTANILLA_FORMS"] = redefined(
            tmp_path / "own",
            png_2=lambda text: text + EXTRA,
            png_3=without("amount"),
            sicli_2=without("ubigeo"),
            sicli_4=lambda text: text.replace("step = 15", "step = 30") + EXTRA,
            sicli_5=without("peak_mwh"),
        )
        market.start()
        filer, regulator = (Person(market, person.folder) for person in (filer, regulator))
        filer.company = "EGAS"

        assert {path: answer_to(regulator, path) for path in paths} == before
        assert before[at(filed[1], "/export?format=txt")] == filed[1]["constancia"]["clean_sha256"]
        correction = filer.file(sales(filer, "202601").replace(b"\n", b"\r\n"), "png-2")["verdict"]
        assert (correction["version"], correction["edition"]) == (2, "png-2015")
        assert codes(filer.file(sales(filer, "202602"), "png-2")["verdict"]) == [
            "edition-not-in-force"
        ]
        assert filer.file(sales(filer, "202603", "X"))["verdict"]["edition"] == "png-local"

        filer.file(b"EGAS|20504572146|CL0002|Mina|Lima|A1|B072900", "sicli-2")
        assert [(r["supply"], bool(r["ubigeo"])) for r in filer.items("/v1/registers/sicli-2")] == [
            ("CL0002", False),
            ("CL0150", True),
        ]
        filer.file(b"EGAS|ELNO|201508|20150815|P|A|sin monto", "png-3")
        august = filer.items("/v1/png/balances", period="201508")[0]
        assert august["transfers"] is None
        assert august["notes"][0]["message"].endswith("png-local, which lacks: amount.")


def test_nor_does_it_for_the_filings_of_the_first_release(tmp_path):
    stored = HOMES / "0.1.0"
    succeeds("admin", "restore", stored / "backup.zip", "--home", tmp_path / "home")
    own = redefined(tmp_path / "own", png_1=lambda text: text + EXTRA, sicli_1=without("address"))
    with Market(tmp_path, env={"VENTANILLA_FORMS": own}) as market:
        shutil.copytree(stored / "credentials" / "regulator", tmp_path / "regulator")
        regulator = Person(market, tmp_path / "regulator")
        unkept = "SELECT FROM filings.shared_definitions WHERE form <> '' AND definition IS NULL"
        eventually(lambda: not market.sql(unkept))
        tables = [a for a in regulator.items("/v1/filings") if (a["constancia"] or {}).get("rows")]
        assert {"png-1", "sicli-1"} <= {answer["verdict"]["form"] for answer in tables}
        for answer in tables:
            text = regulator.http.get(at(answer, "/export?format=txt")).content
            assert hashlib.sha256(text).hexdigest() == answer["constancia"]["clean_sha256"]
            assert answer["verdict"]["edition"] in ("png-2015", "sicli-2012")
