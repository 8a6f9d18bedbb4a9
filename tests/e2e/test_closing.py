"""A closed day is complete and fixed."""

import json
import os
import random
import subprocess
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from datetime import datetime, timedelta

import pytest

from tests.support.command import COMMAND, eventually, succeeds, ventanilla
from tests.support.market import Market
from tests.support.offers import codes, simple_offer
from ventanilla.siget.gate import MARKET_ZONE
from ventanilla_registry.installation import load_profile
from ventanilla_server.local import ports

RACES, MOST_TRIES = 5, 40
BURST = 12


@contextmanager
def second_intake(market):
    running = json.loads((market.home / "running.json").read_text())
    running["intake_port"] = str(ports.pick_free("127.0.0.1", avoid=()))
    env = os.environ | {f"VENTANILLA_{name.upper()}": value for name, value in running.items()}
    log = market.folder / "second-intake.log"
    with log.open("w") as output:
        process = subprocess.Popen([COMMAND, "serve", "intake"], env=env, stderr=output)
    try:
        eventually(lambda: "serving" in log.read_text())
        yield f"127.0.0.1:{running['intake_port']}"
    finally:
        process.terminate()
        assert process.wait(30) == 0


def stamp_of(document, member="received_at"):
    return datetime.fromisoformat(document[member])


def test_closing_races_files_arriving_at_two_intakes(market):
    """Each seller sends a burst of files, so the cut-off falls among stamps in progress."""
    chance = random.Random(1)

    def keep_filing(seller, address, day, has_filed, has_closed):
        with seller.connect(address) as connection:
            for price in range(BURST):
                connection.submit(simple_offer(seller.code, day, price))
            given = [connection.read()["receipt"]]
            has_filed.set()
            has_closed.wait(90)
            while len(given) < BURST:
                given += filter(None, [connection.read().get("receipt")])
        return given

    mixed = 0
    with second_intake(market) as second, ThreadPoolExecutor(4) as pool:
        for race in range(MOST_TRIES):
            if race % 10 == 0:  # Fresh sellers, to stay under the limit of files a minute.
                sellers = [market.participant() for _ in range(4)]
            day, has_filed, has_closed = market.new_day(), threading.Event(), threading.Event()
            filing = [
                pool.submit(keep_filing, seller, address, day, has_filed, has_closed)
                for seller, address in zip(sellers, [None, second] * 2, strict=True)
            ]
            has_filed.wait(60)
            time.sleep(chance.uniform(0, 0.03))
            assert market.act(day, "close").status_code == 200
            has_closed.set()
            seal = market.operator.get(f"/v1/days/{day}/seal")

            given = [future.result() for future in filing]
            in_time = [
                [r for r in own if stamp_of(r) < stamp_of(seal, "closed_at")] for own in given
            ]
            assert [(offer["submission_id"], offer["version"]) for offer in seal["offers"]] == [
                (own[-1]["submission_id"], len(own)) for own in in_time if own
            ]
            assert seal["submissions"] == sum(map(len, in_time))
            mixed += 0 < seal["submissions"] < sum(map(len, given))
            if mixed == RACES:
                break
    assert mixed, "no cut-off fell between two receipts, so nothing was raced"


def test_closing_waits_for_a_file_that_is_stamped_but_not_yet_committed(market):
    seller, day = market.participant(), market.new_day()
    operator = market.operator
    with ThreadPoolExecutor(2) as pool, market.database() as run:
        run("BEGIN")
        run("LOCK TABLE intake.submissions IN SHARE MODE")
        filing = pool.submit(seller.hand_in, simple_offer(seller.code, day))
        eventually(lambda: run("SELECT FROM pg_locks WHERE NOT granted"))
        closing = pool.submit(market.act, day, "close")
        market.await_blocked()
        run("COMMIT")
        assert closing.result().status_code == 200
    [sealed] = operator.get(f"/v1/days/{day}/seal")["offers"]
    assert sealed["submission_id"] == filing.result()["submission_id"]


@pytest.mark.parametrize("is_down_at_the_gate", [False, True])
def test_a_day_closes_by_itself_at_its_gate(tmp_path, is_down_at_the_gate):
    with Market(tmp_path) as market:
        seller, operator = market.participant(), market.operator
        gate = (datetime.now(MARKET_ZONE) + timedelta(seconds=8)).replace(microsecond=0)
        day = gate.date() + timedelta(days=5)
        source = f'gate_time = "{gate:%H:%M:%S}"\ngate_days_before = 5'
        market.administer(lambda desk: load_profile(desk.registrar, source))
        receipt, _ = seller.send(simple_offer(seller.code, day))
        if is_down_at_the_gate:
            market.stop()
            eventually(lambda: datetime.now(MARKET_ZONE) > gate)
            market.start()

        eventually(lambda: operator.get(f"/v1/days/{day}")["sealed"])

        seal = operator.get(f"/v1/days/{day}/seal")
        assert stamp_of(seal, "closed_at") == gate
        assert [offer["submission_id"] for offer in seal["offers"]] == [receipt["submission_id"]]
        assert codes(seller.send(simple_offer(seller.code, day, "1"))[1]) == ["gate-closed"]


def test_seals_are_chained_and_verify_across_a_change_of_key(tmp_path):
    with Market(tmp_path) as market:
        seller, days = market.participant(), [market.new_day(), market.new_day()]
        as_operator, key = ("--credentials", market.operator.folder), seller.folder / "receipts.pub"
        for name, day in zip(("old", "new"), days, strict=True):
            (tmp_path / f"{name}.txt").write_bytes(simple_offer(seller.code, day))
            answer = succeeds(
                "submit", f"{name}.txt", "--credentials", seller.folder, "--json", cwd=tmp_path
            )
            (tmp_path / f"{name}.receipt").write_text(answer)
            succeeds("day", "close", day, "--reason=early", *as_operator)
            succeeds("day", "seal", day, "-o", tmp_path / f"{name}.seal", *as_operator)
            market.admin("rotate-key")
        assert "Alterations: 0" in market.admin("audit", "--key", key)

    def verify(*arguments):
        return ventanilla("verify", *arguments, "--key", key, cwd=tmp_path).returncode

    old, new = (json.loads((tmp_path / f"{name}.seal").read_text()) for name in ("old", "new"))
    assert old["key_id"] != new["key_id"]
    assert [
        verify(f"{n}.{kind}", f"{n}.txt") for n in ("old", "new") for kind in ("receipt", "seal")
    ] == [0] * 4
    assert verify("new.seal", "--previous=old.seal") == 0
    assert verify("old.seal", "--previous=new.seal") == verify("old.seal", "new.txt") == 1
