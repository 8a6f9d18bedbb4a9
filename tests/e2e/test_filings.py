"""Peru's forms, from upload to constancia, on both transports."""

import hashlib
import io
import json
import socket
from codecs import BOM_UTF8
from urllib.parse import urlsplit

import openpyxl
import pypdfium2
import pytest

from tests.support.command import eventually, succeeds, ventanilla
from tests.support.offers import codes
from tests.support.tables import PDF, readings, row, table
from ventanilla import receipts
from ventanilla.client import Client
from ventanilla.v1.filings_pb2 import FilingDecided


@pytest.fixture
def filer(embedded_market):
    return embedded_market.user("filer")


def load(filer, *supplies, slots=range(28 * 96)):
    return table(*(line for s in supplies for line in readings(s, slots, filer.company)))


def path_of(answer, tail=""):
    return f"/v1/filings/{answer['receipt']['submission_id']}{tail}"


def text_of(pdf):
    [page] = pypdfium2.PdfDocument(pdf)
    return " ".join(page.get_textpage().get_text_range().split())


def test_a_table_gets_a_receipt_a_verdict_and_a_constancia_for_both_hashes(market):
    filer = market.user("filer")
    data = load(filer, "CL0001").replace(b"|", b";").replace(b".", b",")

    answer = filer.file(data)

    verdict, constancia = answer["verdict"], answer["constancia"]
    assert [verdict[k] for k in ("form", "period", "rows", "version")] == [
        "sicli-4",
        "2026-02",
        2688,
        1,
    ]
    clean = filer.http.get(path_of(answer, "/export"), params={"format": "txt"}).content
    assert (clean, filer.http.get(path_of(answer, "/file")).content) == (
        load(filer, "CL0001"),
        data,
    )
    keys = (filer.folder / "receipts.pub").read_bytes()
    for document, file in ((answer["receipt"], data), (constancia, data), (constancia, clean)):
        receipts.verify(document, keys, file)
    assert constancia["warnings"] == {"not-in-register": 2}
    assert "list:sicli-bars" in constancia["skipped"]
    assert filer.get(path_of(answer)) == answer == market.user("regulator").get(path_of(answer))
    if market.endpoints["kafka"]:
        [record] = market.records("ventanilla.filings.decided.v1", filer.company)
        assert json.loads(FilingDecided.FromString(record.value).constancia) == constancia


def test_a_correction_that_leaves_out_a_supply_is_accepted_and_names_it(filer):
    filer.file(load(filer, "A", "B"))

    verdict = filer.file(load(filer, "A"))["verdict"]

    [dropped] = [one for one in verdict["findings"] if one["code"] == "dropped-supplies"]
    assert (verdict["version"], "(1): B / BARR164." in dropped["message"]) == (2, True)


def test_versions_follow_receipt_and_a_rejected_correction_leaves_the_old_one(market):
    filer = market.user("filer")
    a, b = (table(row("sein-hlag", volume=volume)) for volume in "12")
    sent = [filer.file(data, name="HLAG0409.TXT", wait=0) for data in (a, b, a, a, b"x|y|z")]
    verdicts = [filer.get(path_of(answer), wait=30)["verdict"] for answer in sent]

    assert sent[2]["receipt"] == sent[3]["receipt"] != sent[0]["receipt"]
    assert [verdict["version"] for verdict in verdicts] == [1, 2, 3, 3, None]
    assert verdicts[-1]["in_force"]["version"] == 3
    assert (
        filer.http.get(path_of(sent[-1], "/constancia.pdf")).json()["code"] == "filing-not-accepted"
    )
    assert filer.http.get(path_of(sent[-1], "/file")).content == b"x|y|z"
    assert len(filer.items("/v1/filings", limit=3)) == 4
    assert [a["receipt"] for a in filer.items("/v1/filings", in_force=True)] == [sent[2]["receipt"]]


def test_a_repeated_idempotency_key_returns_its_first_receipt(filer):
    first, second = (
        filer.http.post(
            "/v1/filings?form=sein-hlag", content=data, headers={"Idempotency-Key": "k"}
        )
        for data in (b"bad", b"worse")
    )
    assert (first.status_code, first.json()["receipt"]) == (422, second.json()["receipt"])


def test_a_revision_is_marked_and_warns_if_it_revises_nothing(filer):
    first, second = (
        filer.file(table(row("sein-hlag", volume=v)), name="hlag0409-r.txt")["verdict"]
        for v in "12"
    )
    assert (codes(first), codes(second), second["is_revision"]) == (["nothing-to-revise"], [], True)


def test_a_dry_run_applies_the_servers_rules_and_stores_nothing(filer):
    answer = filer.file(table(row("sicli-1")), "sicli-1", dry_run=True)
    assert (answer["receipt"], codes(answer["verdict"])) == (None, ["not-your-company"])
    assert filer.items("/v1/filings") == []


def test_half_an_upload_is_no_filing(embedded_market, filer):
    address = urlsplit(embedded_market.endpoints["http"])
    orphans = "SELECT FROM filings.uploads WHERE id NOT IN (SELECT id FROM filings.submissions)"
    with socket.create_connection((address.hostname, address.port)) as connection:
        head = f"POST /v1/filings HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer {filer.token}\r\n"
        connection.sendall(f"{head}Content-Length: 9000000\r\n\r\n".encode() + b"x" * 3_000_000)
        eventually(lambda: embedded_market.sql(orphans))
    eventually(lambda: not embedded_market.sql(orphans))
    assert filer.items("/v1/filings") == []


def test_a_file_that_shows_no_form_or_period_is_kept_and_rejected(filer):
    assert codes(filer.file(b"\x89PNG")["verdict"]) == ["not-text", "form-not-recognised"]
    assert codes(filer.file(b"a|b")["verdict"]) == ["form-not-recognised"]
    estimates = table(row("png-5", company=filer.company))
    assert codes(filer.file(estimates)["verdict"], "error") == ["period-needed"]
    assert filer.file(estimates, period="201507")["verdict"]["due"] == "2015-06-30"


@pytest.mark.parametrize(
    ("query", "status", "code"),
    [
        ("form=sicli-9", 404, "unknown-form"),
        ("form=png-1&period=202613", 400, "bad-period"),
        ("form=png-1&nil=true", 400, "nil-filing"),
        ("form=png-1&period=202602&nil=true", 400, "nil-filing"),
        ("form=png-1&retire=true", 400, "only-for-registers"),
        ("form=png-1&refers_to=X", 400, "only-for-documents"),
        ("form=sicli-diagram&refers_to=CL0001", 400, "refers-to"),
        ("form=png-1&dryrun=true", 400, "bad-request"),
        ("form=png-1&name=%00", 400, "bad-request"),
    ],
)
def test_a_wrong_call_stores_nothing_and_says_why(filer, query, status, code):
    response = filer.http.post(f"/v1/filings?{query}", content=b"a body")
    assert (response.status_code, response.json()["code"]) == (status, code)
    assert filer.items("/v1/filings") == []


def test_purchases_need_the_copy_of_their_contract_first(embedded_market, filer):
    contract = f"{filer.company}_EEPS_20110825"
    purchases = table(row("png-1", company=filer.company, contract=f"{contract}_1_00"))
    embedded_market.user("filer").file(PDF, "png-contract", refers_to=contract)
    assert codes(filer.file(purchases)["verdict"]) == ["contract-not-on-file"]

    copy = filer.file(PDF, name=f"{contract.lower()}.pdf", wait=0)

    assert codes(filer.file(purchases)["verdict"]) == []
    assert filer.get(path_of(copy))["constancia"]["refers_to"] == contract
    other = filer.file(PDF, "png-contract", refers_to="LDS_EEPS_20110825")
    assert codes(other["verdict"]) == ["not-your-contract"]
    assert filer.http.get(path_of(copy, "/rows")).json()["code"] == "not-a-table"


class TestRegisters:
    def supplies(self, filer, **names):
        return table(
            *(row("sicli-2", company=filer.company, supply=s, name=n) for s, n in names.items())
        )

    def standing(self, filer, **params):
        return {
            r["supply"]: r["name"] for r in filer.items("/v1/registers/sicli-2", limit=1, **params)
        }

    def test_a_value_longer_than_any_field_is_refused_as_a_filter(self, filer):
        def answer(length):
            return filer.http.get("/v1/registers/sicli-2", params={"name": " " * length}).text

        assert "1000" in answer(1001) and "1000" not in answer(1000)

    def test_a_filing_adds_amends_or_retires_by_key(self, filer):
        filer.file(self.supplies(filer, A="a", B="b"), "sicli-2", changed_on="2026-01-10")
        amendment = filer.file(
            self.supplies(filer, B="bb", C="c"), "sicli-2", changed_on="2026-02-10"
        )
        retiring = table(f"{filer.company}||A|||||")
        assert codes(filer.file(retiring, "sicli-2", retire=True)["verdict"]) == []

        assert self.standing(filer) == {"B": "bb", "C": "c"}
        assert self.standing(filer, on="2026-01-31") == {"A": "a", "B": "b"}
        assert (amendment["verdict"]["due"], amendment["verdict"]["late"]) == ("2026-03-02", True)
        again = filer.file(retiring + b"\n", "sicli-2", retire=True)
        assert codes(again["verdict"]) == ["nothing-to-retire"]

    def test_a_long_one_is_paged_and_searched_with_or_without_its_copy(
        self, embedded_market, filer
    ):
        names = {f"S{number * 7919 % 12_000:05}": "old" for number in range(12_000)}
        changes = {"S04999": "new", "S05000": "new", "A": "new"}
        filer.file(self.supplies(filer, **names), "sicli-2")
        filer.file(self.supplies(filer, **changes), "sicli-2")
        filer.file(table(f"{filer.company}||S11999|||||"), "sicli-2", retire=True)
        expected = sorted((names | changes).items())[:-1]
        copies = "FROM filings.register_copies WHERE company = $1"

        for kept in (3, 1):
            rows = filer.items("/v1/registers/sicli-2", limit=5000)
            assert [(row["supply"], row["name"]) for row in rows] == expected
            assert filer.items("/v1/registers/sicli-2", supply="s10000") == [rows[10_001]]
            changed = filer.items("/v1/registers/sicli-2", name="new", limit=1)
            assert [row["supply"] for row in changed] == sorted(changes)
            assert len(embedded_market.sql(f"DELETE {copies} RETURNING 1", filer.company)) == kept

    def test_a_date_in_the_future_or_before_the_last_change_is_warned_of(self, filer):
        later, earlier = (
            filer.file(self.supplies(filer, A="a"), "sicli-2", changed_on=day)["verdict"]
            for day in ("2099-01-01", "2026-01-01")
        )
        assert "filed-for-the-future" in codes(later)
        assert "change-backdated" in codes(earlier)

    def test_a_contract_is_amended_however_its_bar_is_spelt(self, filer):
        for point in ("BARR164", "164"):
            filer.file(table(row("sicli-3", company=filer.company, supply_point=point)))
        [standing] = filer.items("/v1/registers/sicli-3", supply_point="B0164")
        assert (standing["supply_point"], standing["version"]) == ("164", 2)

    def test_the_server_counts_missing_ends_within_the_contracts_dates(self, filer):
        def contract(start, **changes):
            dates = {"start": start, "end": "20301231", "supply_point": "B0164"}
            return row("sicli-3", company=filer.company, **dates | changes)

        filer.file(self.supplies(filer, CL0153="a", CL0154="b"), "sicli-2")
        filer.file(table(contract("20260210"), contract("20260101", supply="CL0154")), "sicli-3")
        from_the_13th, from_the_14th = (
            filer.file(load(filer, "CL0153", slots=range(96 * (day - 1), 2688)))["verdict"]
            for day in (13, 14)
        )
        assert codes(from_the_13th) == ["series-has-gaps", "supply-without-readings"]
        assert codes(from_the_14th, "error") == ["series-incomplete"]


def test_a_stated_encoding_is_used_and_the_receipt_names_it(filer):
    data = f"{row('sicli-2', company=filer.company, name='Perú')}\n".encode("cp850")
    assert "wrong-encoding" in codes(filer.file(data, "sicli-2")["verdict"])
    answer = filer.file(data, "sicli-2", encoding="IBM850")
    assert answer["receipt"]["encoding"] == "cp850"
    assert filer.items("/v1/registers/sicli-2")[0]["name"] == "Perú"


def test_a_blank_reading_is_a_gap_in_its_series(filer):
    lines = readings(company=filer.company)
    lines[9] = lines[9].replace("200.25", "null")
    answer = filer.file(table(*lines), "sicli-4")
    curve = filer.get(path_of(answer, "/series/1"))
    assert (curve["missing"], curve["gaps"][0]["first"]) == (1, "2026-02-01T02:30")
    assert filer.http.get("/v1/discrepancies").status_code == 200


def test_only_csv_that_is_asked_for_excel_has_a_byte_order_mark(filer):
    export = path_of(filer.file(table(row("sein-hlag")), "sein-hlag"), "/export")
    plain, for_excel = (filer.http.get(export, params=p).content for p in ({}, {"excel": True}))
    assert for_excel == BOM_UTF8 + plain


def test_rows_are_picked_by_key_and_time_page_after_page(filer):
    supplies = [f"CL{n:04}" for n in range(40)]  # Enough for more than one part.
    answer = filer.file(load(filer, *supplies))
    rows = path_of(answer, "/rows")

    day = filer.items(rows, supply="cl0039", until="2026-02-03", limit=50, **{"from": "2026-02-03"})
    assert [len(day), day[0]["time"], day[-1]["time"]] == [
        96,
        "2026-02-03T00:15",
        "2026-02-04T00:00",
    ]
    assert (day[0]["line"], day[0]["active_kwh"]) == (39 * 2688 + 193, "200.25")
    assert [r["supply"] for r in filer.items(rows, time="202603010000", limit=7)] == supplies
    for query in ("suply=CL0001", "time=never", "from=later", "cursor=-1"):
        assert filer.http.get(f"{rows}?{query}").status_code == 400


def test_the_pdf_is_one_spanish_page_on_which_a_filers_text_stays_text(filer):
    name = "<b>ñ</b> & <img src='x'/> 表" + "x" * 150
    answer = filer.file(table(row("sein-vcom")), "sein-vcom", name=name)

    text = text_of(filer.http.get(path_of(answer, "/constancia.pdf")).content)

    constancia = answer["constancia"]
    for part in (
        *(constancia[k] for k in ("issuer", "company", "submission_id", "sha256", "clean_sha256")),
        *(
            "Constancia de conformidad",
            "setiembre de 2004",
            "códigos fuera del cuadro publicado (1)",
        ),
        *("ventanilla verify", "No es un documento de OSINERGMIN", "<b>ñ</b> & <img src='x'/>"),
    ):
        assert part in text


def test_a_loaded_list_makes_an_unknown_code_an_error_from_its_date(embedded_market, filer):
    regulator = embedded_market.user("regulator")
    edition = "Cuadro de 2026\nCuenca;Río\n1;Villacota\n77;Nueva\n".encode("cp1252")

    def load_list(data):
        return regulator.http.post("/v1/code-lists/sein-c8?valid_from=2021-03-31", content=data)

    assert "line 2" in load_list(b"1;a\nx;b").json()["detail"]
    assert load_list(edition).json()["codes"] == {"001": "Villacota", "077": "Nueva"}

    def verdict(month, basin):
        return codes(
            filer.file(table(row("sein-hcue", month=month, basin=basin)), "sein-hcue")["verdict"]
        )

    assert (verdict("202102", "77"), verdict("202102", "2")) == (
        ["code-not-in-printed-list"],
        ["dropped-rows"],
    )
    assert (verdict("202103", "77"), verdict("202103", "2")) == ([], ["code-not-in-list"])
    assert len(filer.get("/v1/code-lists/sein-c8", on="2021-03-30")["codes"]) == 20


def test_obligations_say_who_is_late_and_who_is_missing(embedded_market, filer):
    regulator, silent = embedded_market.user("regulator"), embedded_market.user("filer")
    embedded_market.admin("duties", silent.company, "sicli-5", "--from=202602")
    late = filer.file(b"", "png-3", period="202602", nil=True)
    filer.file(b"", "png-2", period="209901", nil=True)

    def standing(person, period, **params):
        found = person.items("/v1/obligations", period=period, limit=2, **params)
        return {item["form"]: (item["status"], item["due"]) for item in found}

    assert (late["verdict"]["late"], late["constancia"]["rows"]) == (True, 0)
    assert standing(filer, "202602") == {
        "png-1": ("missing", "2026-03-31"),
        "png-2": ("missing", "2026-03-31"),
        "png-3": ("late", "2026-03-31"),
    }
    assert standing(filer, "209901")["png-2"] == ("on-time", "2099-02-28")
    assert standing(filer, "209901")["png-5"] == ("pending", "2098-12-30")
    assert standing(regulator, "202602", company=silent.company) == {
        "sicli-5": ("missing", "2026-03-20")
    }
    assert standing(silent, "202601") == standing(silent, "202602", company=filer.company) == {}


class TestSubmit:
    @pytest.fixture
    def submit(self, filer, tmp_path):
        def run(*arguments, **files):
            for name, data in files.items():
                (tmp_path / name).write_bytes(data)
            return ventanilla(
                "submit", *files, *arguments, "--credentials", filer.folder, cwd=tmp_path
            )

        return run

    def test_it_keeps_the_receipt_and_the_constancia_which_verify_offline(
        self, filer, submit, tmp_path
    ):
        done = submit("--json", carga=load(filer, "A"))
        assert (done.returncode, json.loads(done.stdout)["verdict"]["file"]) == (0, "carga")
        (tmp_path / "answer").write_text(done.stdout)
        kept, key = sorted((filer.folder / "receipts").iterdir()), filer.folder / "receipts.pub"
        assert sorted(path.suffix for path in kept) == [".json", ".json", ".pdf"]
        for saved in (tmp_path / "answer", *(path for path in kept if path.suffix == ".json")):
            succeeds("verify", saved, tmp_path / "carga", "--key", key)
            assert ventanilla("verify", saved, key, "--key", key).returncode == 1

    def test_it_guards_against_two_files_for_a_period_and_dropped_supplies(self, filer, submit):
        assert "the same filing" in submit(a=load(filer, "A"), b=load(filer, "B")).stderr
        assert submit(a=load(filer, "A", "B")).returncode == 0
        refused = submit(a=load(filer, "A"))
        assert (refused.returncode, "(1): B / BARR164." in refused.stderr) == (2, True)
        assert len(filer.items("/v1/filings")) == 1
        nil = submit("--nil", "--form=sicli-4", "--period=202602", "--allow-drop", "--json")
        assert codes(json.loads(nil.stdout)["verdict"]) == ["dropped-supplies", "dropped-rows"]

    def test_a_bar_that_is_spelt_otherwise_is_not_dropped(self, filer, submit):
        assert submit(a=load(filer, "A")).returncode == 0
        respelt = submit(a=load(filer, "A").replace(b"BARR164", b"B0164"))
        assert (respelt.returncode, "version 2 is in force" in respelt.stdout) == (0, True)
        assert "(1): A / B0164." in submit(a=load(filer, "B")).stderr

    def test_what_is_cited_goes_first_and_a_fault_is_shown_in_its_line(self, filer, submit):
        contract = f"{filer.company}_EEPS_20110825"
        purchases = row("png-1", company=filer.company, contract=contract)
        done = submit(
            **{"a": table(purchases), f"{contract}.pdf": PDF, "HLAG0409.TXT": b"200409|1|x"}
        )
        assert (done.returncode, done.stdout.splitlines()[-1]) == (1, "Accepted: 2. Rejected: 1.")
        assert "1 | 200409|1|x\n  |          ^" in done.stdout


def test_a_program_files_and_exports(filer, tmp_path):
    (tmp_path / "HLAG0409.TXT").write_bytes(table(row("sein-hlag")))
    answer = Client(filer.folder).file(tmp_path / "HLAG0409.TXT")
    book = filer.http.get(path_of(vars(answer), "/export?format=xlsx")).content
    assert answer.accepted
    assert list(openpyxl.load_workbook(io.BytesIO(book)).active.values)[1] == (
        "200409",
        "001",
        102.5,
    )
    assert answer.constancia["sha256"] == hashlib.sha256(table(row("sein-hlag"))).hexdigest()
