"""On a full disk nothing is receipted that is not stored, and service resumes by itself."""

import errno
import io
import os
import shutil
import zipfile
from contextlib import ExitStack, suppress
from types import SimpleNamespace

import pytest

from tests.support.command import eventually
from tests.support.disks import small_disk
from tests.support.market import Market
from tests.support.offers import simple_offer
from tests.support.tables import examine, readings, row, table
from tests.support.uploads import accepted_at_last
from tests.support.watching import log_lines, metric
from tests.support.workbooks import workbook
from ventanilla_server.local.logfile import ROTATE_AT_BYTES


@pytest.fixture(scope="module")
def scene(tmp_path_factory):
    folder = tmp_path_factory.mktemp("disks")
    with ExitStack() as held:
        home = held.enter_context(small_disk(folder / "home", 200))
        logs = held.enter_context(small_disk(folder / "home" / "logs", 48))
        scratch = held.enter_context(small_disk(folder / "scratch", 8))
        env = {"VENTANILLA_SCRATCH": str(scratch.folder), "VENTANILLA_VERDICT_WAIT_S": "1"}
        market = held.enter_context(Market(folder, env=env))
        yield SimpleNamespace(market=market, home=home, logs=logs, scratch=scratch)


def is_accepted_at_first_try(seller, day):
    """This market waits little for a verdict, so one may come after its receipt."""
    receipt = seller.post(simple_offer(seller.code, day)).json()["receipt"]
    return seller.verdict_of(receipt)["verdict"] == "accepted"


def test_a_full_scratch_folder_delays_a_filing_and_parks_nothing(scene):
    market = scene.market
    seller, filer, operator = market.participant(), market.user("filer"), market.operator
    content = table(*readings(company=filer.company))
    with scene.scratch.full(market.process.pid):
        receipt = filer.file(content, wait=0)["receipt"]
        rehearsal = filer.http.post("/v1/filings", content=content, params={"dry_run": True})
        assert (rehearsal.status_code, rehearsal.json()["code"]) == (503, "disk-full")
        assert rehearsal.json()["retry"]
        eventually(lambda: metric(market, "filings", "scratch_full_total") > 4)
        assert accepted_at_last(seller, simple_offer(seller.code, market.new_day()))
        assert operator.items("/v1/parked") == []
    path = f"/v1/filings/{receipt['submission_id']}"
    assert eventually(lambda: filer.get(path)["verdict"])["version"] == 1


def test_a_table_too_large_for_the_scratch_folder_holds_up_no_other_company(scene):
    if not scene.scratch.is_real:
        pytest.skip("A SMALL SCRATCH DISK WAS NOT TESTED: this user may not mount one")
    large, small = ([scene.market.user("filer") for _ in range(count)] for count in (2, 1))
    with (scene.scratch.folder / "other").open("wb") as other:
        other.write(bytes(6 * 2**20))
    try:
        for filer in large:
            filer.file(b"x" * 2 * 2**20, "sein-hlag", wait=0)
        receipt = small[0].file(table(row("sein-hlag")), "sein-hlag", wait=0)["receipt"]
        assert eventually(
            lambda: small[0].get(f"/v1/filings/{receipt['submission_id']}")["verdict"]
        )
    finally:
        (scene.scratch.folder / "other").unlink()
    eventually(lambda: metric(scene.market, "web", "undecided_submissions", kind="filing") == 0)


def test_a_zipped_workbook_is_not_called_damaged_for_want_of_room(monkeypatch):
    def no_room(*_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with zipfile.ZipFile(zipped := io.BytesIO(), "w") as archive:
        archive.writestr("table.xlsx", workbook([row("sein-hlag").split("|")]))
    monkeypatch.setattr("ventanilla.osinergmin.lines.source.shutil.copyfileobj", no_room)
    with pytest.raises(OSError, match="No space"):
        examine(zipped.getvalue(), "sein-hlag")


def test_a_full_log_loses_only_log_lines(scene):
    market, seller = scene.market, scene.market.participant()

    def file_one():
        receipt, _ = seller.send(simple_offer(seller.code, market.new_day()))
        assert seller.verdict_of(receipt)["verdict"] == "accepted"
        return receipt["submission_id"]

    with scene.logs.full(market.process.pid):
        eventually(lambda: file_one() and metric(market, "web", "log_lines_lost_total"))
        file_one()
    assert log_lines(market, submission_id=file_one(), event="receipt given")


def test_a_log_is_rotated_while_it_is_being_written(scene):
    market, seller = scene.market, scene.market.participant()
    log = market.home / "logs" / "ventanilla.log"
    with log.open("ab") as written:
        written.write(b"\n" * ROTATE_AT_BYTES)
    eventually(lambda: log.stat().st_size < ROTATE_AT_BYTES)
    receipt, _ = seller.send(simple_offer(seller.code, market.new_day()))
    assert log_lines(market, submission_id=receipt["submission_id"], event="receipt given")
    assert '"serving"' in log.with_suffix(".log.1").read_text()
    log.with_suffix(".log.1").unlink()


@pytest.mark.parametrize("dry_run", [True, False])
def test_an_upload_with_no_end_is_refused_before_it_takes_the_offers_room(scene, dry_run):
    disk = scene.scratch if dry_run else scene.home
    if not disk.is_real:
        pytest.skip("THE RESERVE WAS NOT TESTED: this user may not mount a disk")
    market, seller, filer = scene.market, scene.market.participant(), scene.market.user("filer")
    free = []

    def endless():
        while len(free) < 200:
            free.append(shutil.disk_usage(disk.folder).free)
            yield os.urandom(2**20)

    query = {"form": "sicli-4", "dry_run": dry_run}
    answer = filer.http.post("/v1/filings", content=endless(), params=query).json()

    assert (answer["code"], answer["retry"]) == ("disk-full", True)
    assert min(free) > shutil.disk_usage(disk.folder).total / 8
    assert is_accepted_at_first_try(seller, market.new_day())


def test_the_reserve_is_for_offers_and_no_sender_takes_it_all(scene):
    if not scene.home.is_real:
        pytest.skip("THE RESERVE WAS NOT TESTED: this user may not mount a disk")
    market, day = scene.market, scene.market.new_day()
    greedy, other, filer = market.participant(), market.participant(), market.user("filer")
    disk = market.operator.get("/v1/storage")["disks"][0]
    (ballast := scene.home.folder / "ballast").write_bytes(
        bytes(max(disk["free_bytes"] - disk["reserve_bytes"], 0) + 2**21)
    )
    try:
        large = [greedy.post(simple_offer(greedy.code, day, p).ljust(2**21)) for p in "12"]
        assert ("receipt" in large[0].json(), large[1].status_code) == (True, 503)
        assert greedy.http.delete(f"/v1/days/{day}/offers/{greedy.code}/injection").is_success
        assert filer.http.post("/v1/filings", content=b"a table").json()["code"] == "disk-full"
        assert is_accepted_at_first_try(other, day)
        assert metric(market, "web", "disk_spare_bytes", disk="database") < 0
    finally:
        ballast.unlink()


def test_a_full_database_says_to_retry_and_keeps_all_that_it_receipted(scene):
    if not scene.home.is_real:
        pytest.skip("A FULL DATABASE DISK WAS NOT TESTED: this user may not mount one")
    market, seller, filer = scene.market, scene.market.participant(), scene.market.user("filer")
    receipted = {}

    def refusal(size):
        data = simple_offer(seller.code, market.new_day()).ljust(size)
        with seller.connect() as connection:
            connection.submit(data)
            answer = connection.read()
        if "receipt" in answer:
            receipted[answer["receipt"]["submission_id"]] = data
        return answer.get("error")

    assert refusal(0) is None
    with scene.home.full(market.process.pid):
        # First the tables cannot grow.
        errors = [eventually(lambda: refusal(2**20))]
        errors.append(filer.http.post("/v1/filings", content=os.urandom(3 * 2**20)).json())
        refusal(0)
        # Then neither can the write-ahead log, which stops PostgreSQL altogether.
        with suppress(Exception):
            for _ in range(10):
                scene.home.top_up()
                market.sql("SELECT pg_logical_emit_message(true, '', ''), pg_switch_wal()")
        eventually(lambda: "PANIC" in market.logs)
        errors.append(eventually(lambda: refusal(2**20)))
        assert all(e["retry"] and e["code"] in ("unavailable", "disk-full") for e in errors)

    assert accepted_at_last(seller, simple_offer(seller.code, market.new_day()))
    for submission_id, data in receipted.items():
        assert seller.verdict_of({"submission_id": submission_id})["verdict"] == "accepted"
        assert seller.http.get(f"/v1/submissions/{submission_id}/file").content == data
    assert filer.items("/v1/filings") == market.operator.items("/v1/parked") == []
