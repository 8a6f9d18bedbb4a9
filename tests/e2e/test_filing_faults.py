"""A filing's receipt ends in one verdict, whatever happens to its worker."""

import os
import select
import signal
from contextlib import suppress

import psutil
import pytest

from tests.support.command import eventually
from tests.support.market import Market
from tests.support.offers import codes, simple_offer
from tests.support.tables import readings, row, table


def answer_to(filer, receipt):
    path = f"/v1/filings/{receipt['submission_id']}"
    return eventually(lambda: (answer := filer.get(path, wait=5))["verdict"] and answer)


def pool_of(market):
    found = []
    for process in psutil.Process(market.process.pid).children(recursive=True):
        with suppress(psutil.Error):
            found += [process] * ("ventanilla_platform.work.worker" in process.cmdline())
    return found


def has_a_job_waiting(process):
    jobs = os.open(f"/proc/{process.pid}/fd/0", os.O_RDONLY | os.O_NONBLOCK)
    try:
        return bool(select.select([jobs], [], [], 0)[0])
    finally:
        os.close(jobs)


def test_a_filing_survives_its_worker_being_killed_as_it_writes_the_verdict(market):
    filer = market.user("filer")
    with market.database() as run:
        run("BEGIN")
        run("LOCK filings.parts IN SHARE MODE")
        receipt = filer.file(table(*readings(company=filer.company)), wait=0)["receipt"]
        eventually(
            lambda: market.sql("SELECT FROM pg_locks WHERE relation IS NOT NULL AND NOT granted")
        )
        if market.endpoints["kafka"]:
            os.kill(market.pid_of("filings"), signal.SIGKILL)
        else:
            market.stop(signal.SIGKILL)
    if not market.endpoints["kafka"]:
        market.start()
        filer.http.base_url = market.endpoints["http"]

    answer = answer_to(filer, receipt)

    assert (answer["verdict"]["version"], answer["constancia"]["rows"]) == (1, 2688)
    assert len(filer.items(f"/v1/filings/{receipt['submission_id']}/rows")) == 2688


@pytest.fixture
def idle_market(tmp_path):
    """Offers and filings share its pool, and no earlier test has left work for that."""
    with Market(tmp_path) as market:
        yield market


def test_a_frozen_check_delays_no_offer_and_a_killed_one_is_made_again(idle_market):
    market = idle_market
    filer, seller = market.user("filer"), market.participant()
    answer_to(filer, filer.file(table(row("sein-hlag")), "sein-hlag", wait=0)["receipt"])
    frozen = pool_of(market)
    for process in frozen:
        process.suspend()
    try:
        receipt = filer.file(table(row("sein-hemb")), "sein-hemb", wait=0)["receipt"]
        [checking] = eventually(lambda: list(filter(has_a_job_waiting, frozen)))
        for process in {*frozen} - {checking}:
            process.resume()

        _, verdict = seller.send(simple_offer(seller.code, market.new_day()))

        assert verdict["verdict"] == "accepted"
        assert filer.get(f"/v1/filings/{receipt['submission_id']}")["verdict"] is None
    finally:
        for process in frozen:
            with suppress(psutil.NoSuchProcess):
                process.kill()
    assert answer_to(filer, receipt)["verdict"]["version"] == 1


def test_a_filing_that_keeps_failing_is_parked_and_holds_up_only_its_own_form(market):
    filer = market.user("filer")
    jam = (
        f"CHECK (company <> '{filer.company}' OR form <> 'sein-hlag' OR version IS NULL) NOT VALID"
    )
    market.sql(f"ALTER TABLE filings.verdicts ADD CONSTRAINT jam {jam}")

    def parked():
        return market.operator.items("/v1/parked")

    def resolve(act):
        [event] = eventually(parked)
        market.operator.http.post(f"/v1/parked/{event['id']}/{act}", json={"reason": "stuck"})

    first, second, third = (
        filer.file(table(row("sein-hlag", volume=volume)), "sein-hlag", wait=0)["receipt"]
        for volume in "123"
    )
    assert filer.file(table(row("sein-hemb")), "sein-hemb")["verdict"]["version"] == 1
    assert [event["subject"] for event in parked()] == [first["submission_id"]]
    resolve("reject")
    assert codes(answer_to(filer, first)["verdict"]) == ["filing-set-aside"]
    eventually(parked)
    market.sql("ALTER TABLE filings.verdicts DROP CONSTRAINT jam")
    resolve("replay")
    assert [answer_to(filer, r)["verdict"]["version"] for r in (second, third)] == [1, 2]
