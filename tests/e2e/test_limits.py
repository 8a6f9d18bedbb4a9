"""Each limit is a setting that the server names, and input at a limit holds up nobody else."""

import io
import re
import urllib.error
import urllib.request
import zipfile
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.command import eventually, succeeds
from tests.support.market import Market
from tests.support.offers import CONTRACTS, OFFERS, Raw, codes, offer_file, simple_offer
from tests.support.tables import PDF, readings, row, table
from ventanilla.client import Client
from ventanilla.osinergmin.list_files import LIMIT_BYTES
from ventanilla.receipts import canonical, sha256
from ventanilla_platform.settings import Settings
from ventanilla_registry.installation import load_profile

LIMITS = {
    "table_bytes": 50_000,
    "table_workbook_bytes": 60_000,
    "table_line_bytes": 500,
    "table_series": 2,
    "table_rows": 3,
    "table_findings_per_rule": 4,
    "document_bytes": 1000,
    "json_bytes": 2000,
    "stored_bytes_per_sender": 5 * 2**20,
}


def zipped(name, data):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, data)
    return file.getvalue()


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    env = {f"VENTANILLA_{name.upper()}": str(value) for name, value in LIMITS.items()}
    with Market(tmp_path_factory.mktemp("small"), env=env) as market:
        market.filer, market.regulator = market.user("filer", "EGAS"), market.user("regulator")
        yield market


@pytest.mark.parametrize("is_announced", [True, False])
def test_no_route_takes_a_body_beyond_its_limit(small, is_announced):
    people = [small.participant(), small.operator, small.filer, small.regulator]
    names = {"day": small.new_day(), "id": "1", "company": "EGAS", "list": "png-bars"}
    names["edition"] = "png-2027"
    too_large, refused = b" " * (LIMIT_BYTES + 1), {}
    needs = {"code-lists/{list}": {"valid_from": "2026-01-01"}, "amendments": {"reason": "a trip"}}
    needs["editions/{edition}"] = needs["code-lists/{list}"]
    needs["imports"] = needs["imports/table"] = {"form": "sicli-4"}
    needs["standing-offers"] = dict.fromkeys(("from", "until"), str(names["day"]))
    for path, methods in small.operator.get("/openapi.json")["paths"].items():
        for method in (method for method in methods if "requestBody" in methods[method]):
            query = next((asked for part, asked in needs.items() if path.endswith(part)), {})
            for person in people:
                body = too_large if is_announced else iter([too_large])
                answer = person.http.request(
                    method, path.format(**names), content=body, params=query
                )
                if answer.status_code != 403:
                    break
            assert (path, answer.status_code) == (path, 413)
            refused[answer.json()["code"]] = answer.json()["detail"]
    assert "limit of 2000 bytes" in refused["json-too-large"]
    assert "limit of 50000 bytes" in refused["filing-too-large"]


@pytest.mark.parametrize("is_announced", [True, False])
def test_a_document_has_its_own_limit(small, is_announced):
    data, query = PDF.ljust(1001), {"name": "EGAS_GSUR_20200115.pdf"}
    answer = small.filer.http.post(
        "/v1/filings", content=data if is_announced else iter([data]), params=query
    )
    assert (answer.status_code, "limit of 1000 bytes" in answer.text) == (413, True)


@pytest.mark.parametrize("dry_run", [True, False])
@pytest.mark.parametrize(
    ("limit", "form", "data"),
    [
        ("table_bytes", "sicli-4", zipped("carga.txt", table(*readings()))),
        ("table_line_bytes", "sicli-4", table(*readings(slots=[0]), "x" * 501)),
        ("table_series", "sicli-4", table(*(readings(f"CL{n}", [0])[0] for n in range(3)))),
        ("table_rows", "sicli-1", table(*[row("sicli-1", company="EGAS")] * 4)),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_table_beyond_a_limit_is_rejected_with_its_figure(small, limit, form, data, dry_run):
    verdict = small.filer.file(data, form, dry_run=dry_run)["verdict"]
    assert verdict["verdict"] == "rejected"
    assert any(f" {LIMITS[limit]} " in finding["message"] for finding in verdict["findings"])


def test_a_workbook_is_measured_unpacked(small):
    with zipfile.ZipFile(
        io.BytesIO(small.filer.http.get("/v1/forms/png-3/template").content)
    ) as book:
        parts = {name: book.read(name) for name in book.namelist()}
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as padded:
        for name, part in parts.items():
            padded.writestr(name, part + b" " * 60_000)
    findings = small.filer.file(file.getvalue(), "png-3")["verdict"]["findings"]
    assert " 60000 " in findings[0]["message"]


def test_findings_beyond_the_limit_are_counted(small):
    faulty = [line.replace("200.25", "x") for line in readings(slots=range(10))]
    verdict = small.filer.file(table(*faulty), "sicli-4")["verdict"]
    assert (codes(verdict).count("not-a-number"), verdict["unlisted"]["not-a-number"]) == (4, 6)


def test_a_page_of_long_answers_ends_early_and_loses_none(small):
    small.administer(
        lambda admin: load_profile(admin.registrar, "limits.findings_per_rule = 20000")
    )
    seller, day = small.participant(), small.new_day()
    faulty = [Raw("U1;0:00;1:00;0;" + "x;" * 200)] * 100
    files = [offer_file(OFFERS, *faulty, operator=seller.code, day=day)]
    files += [simple_offer(seller.code, day, price) for price in "12"]
    sent = [seller.post(data).json()["receipt"] for data in files]

    first = seller.get("/v1/submissions")
    pages = first, seller.get("/v1/submissions", cursor=first["next"])

    assert [[answer["receipt"] for answer in p["items"]] for p in pages] == [sent[:1], sent[1:]]


@pytest.mark.parametrize("path", ["/v1/offers", "/v1/no-such-route"])
def test_a_client_that_reads_only_after_writing_hears_why_it_was_refused(small, path):
    headers = {"Authorization": f"Bearer {small.participant().token}"}
    request = urllib.request.Request(small.endpoints["http"] + path, bytes(30 * 2**20), headers)
    with pytest.raises(urllib.error.HTTPError) as refused:
        urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request)
    assert refused.value.code == (413 if path == "/v1/offers" else 404)


def test_a_sender_stores_no_more_than_its_quota_and_the_operator_sees_it(small):
    seller, other, day = small.participant(), small.participant(), small.new_day()
    first, second = (simple_offer(seller.code, day, price).ljust(3 * 2**20) for price in "12")
    receipt, _ = seller.send(first)

    refused = seller.post(second)

    assert (refused.status_code, refused.json()["code"]) == (413, "over-quota")
    assert seller.post(first).json()["receipt"] == receipt
    assert seller.http.delete(f"/v1/days/{day}/offers/{seller.code}/injection").status_code == 200
    assert other.post(simple_offer(other.code, day)).status_code == 200
    stored = Client(small.operator.folder).storage()
    assert stored["items"][0] == {"sender": seller.code, "bytes": len(first)}
    assert [disk["disk"] for disk in stored["disks"]] == ["database", "scratch"]
    shown = succeeds("storage", "--credentials", small.operator.folder)
    assert re.search(rf"{seller.code} +3.0 MiB +60.0%", shown)


def test_a_filer_has_a_quota_too(small):
    filer = small.user("filer")
    first = filer.file(table(row("sein-hlag")), "sein-hlag")["receipt"]
    full = "UPDATE platform.shared_storage SET bytes = $2 WHERE sender = $1"
    small.sql(full, filer.code, 5 * 2**20)
    another = filer.http.post("/v1/filings?form=sein-hlag", content=b"another")
    assert (another.status_code, another.json()["code"]) == (413, "over-quota")
    assert filer.file(table(row("sein-hlag")), "sein-hlag")["receipt"] == first
    small.sql("DELETE FROM platform.shared_storage WHERE sender = $1", filer.code)


def large_offer(seller, day, mw):
    """Few enough rows to be quick, padded past what an event can hold."""
    rows = [f"{seller.code} 00:00 24:00 {mw} B{number}" for number in range(50)]
    offer = offer_file(
        CONTRACTS, *rows, OFFERS, "U1 00:00 24:00 0 20 5", operator=seller.code, day=day
    )
    return offer.ljust(2 * 2**20)


def test_a_large_offer_is_judged_like_a_small_one(market):
    seller, day = market.participant(), market.new_day()
    files = large_offer(seller, day, 1), simple_offer(seller.code, day)
    verdicts = [seller.verdict_of(receipt) for receipt in list(map(seller.hand_in, files))]
    assert [verdict["version"] for verdict in verdicts] == [1, 2]
    assert {f["column"] for f in verdicts[0]["findings"] if f["code"] == "unknown-counterpart"} == {
        49
    }
    assert seller.post(files[0], dry_run=True).status_code == 200


def test_a_stamp_waits_for_no_readers_connection(market):
    """Readers that are stuck in the database have taken every connection that readers may."""
    seller, day = market.participant(), market.new_day()
    readers = [market.user("dispatch") for _ in range(5)] * 3
    stuck = "SELECT FROM pg_locks WHERE NOT granted"
    stored = "SELECT FROM intake.submissions WHERE sender = $1"
    with ThreadPoolExecutor(len(readers) + 1) as threads, market.database() as run:
        run("BEGIN")
        run("LOCK ledger.publications")
        answers = [threads.submit(reader.http.get, f"/v1/days/{day}") for reader in readers]
        eventually(lambda: len(market.sql(stuck)) >= Settings().database_connections)

        seller.hand_in(simple_offer(seller.code, day, "1"))
        answers.append(threads.submit(seller.post, simple_offer(seller.code, day, "2")))

        eventually(lambda: len(market.sql(stored, seller.code)) == 2)
        run("ROLLBACK")
    assert answers[-1].result().json()["verdict"]["version"] == 2


def test_a_seal_hashes_every_page_of_a_long_schedule(embedded_market):
    market, day = embedded_market, embedded_market.new_day()
    seller = market.participant()
    seller.send(large_offer(seller, day, 1))
    market.act(day, "close")
    matches = market.operator.items(f"/v1/days/{day}/bilaterals", limit=500)
    schedule = [[m["seller"], m["buyer"], m["hour"], m["scheduled_mw"]] for m in matches]
    seal = market.operator.get(f"/v1/days/{day}/seal")
    assert (len(matches), seal["bilaterals_sha256"]) == (1200, sha256(canonical(schedule)))
