"""Each account's feed: what it is told, what it is not, and the ways of following it."""

import json
import signal
import subprocess
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from email import message_from_bytes, policy

import pytest
from aiosmtpd.controller import Controller

from tests.support.command import COMMAND, eventually, succeeds, ventanilla
from tests.support.desks import told
from tests.support.market import Market, Person
from tests.support.offers import CONFIRMATIONS, codes, contract_file, offer_file, simple_offer
from ventanilla.client import Client
from ventanilla_registry.installation import load_profile
from ventanilla_server.local import ports


def declare(person, day, mw, other, kind="INYECCION"):
    return person.send(contract_file(person.code, day, f"00:00 24:00 {mw} {other.code}", kind=kind))


def test_a_counterpart_hears_of_each_change_and_of_no_figure_before_it_has_filed(market):
    seller, buyer, third = (market.participant() for _ in range(3))
    day = market.new_day()
    declare(buyer, day, "61.25", seller, "RETIRO")
    declare(seller, day, "60.5", buyer)
    declare(buyer, day, "40", seller, "RETIRO")
    declare(buyer, day, "40.0", seller, "RETIRO")
    declare(buyer, day, "forty", seller, "RETIRO")
    Client(buyer.folder).withdraw(day, "withdrawal")
    market.act(day, "close")

    unseen, cut, gone = told(seller, "contract-changed", day)
    assert "61.25" not in unseen and "40 MW, 00:00-24:00" in cut and "nothing" in gone
    assert "0 MWh of injection" in told(seller, "final-position", day)[0]
    assert [n["kind"] for n in third.items("/v1/notices")] == ["gate-changed", "final-position"]
    assert f"no offer of {third.code}" in told(third, "final-position", day)[0]
    ids = [notice["id"] for notice in seller.items("/v1/notices", limit=2)]
    assert ids == ["1", "2", "3", "4", "5"]
    assert [notice["id"] for notice in seller.items("/v1/notices", after=3)] == ["4", "5"]
    assert [notice["id"] for notice in Client(seller.folder).notices(last=2)] == ["4", "5"]


class TestOnOneTransport:
    @pytest.fixture
    def market(self, embedded_market):
        return embedded_market

    def test_any_offer_on_the_other_side_shows_the_figures(self, market):
        seller, buyer, day = market.participant(), market.participant(), market.new_day()
        seller.send(simple_offer(seller.code, day))
        declare(buyer, day, "61.25", seller, "RETIRO")
        assert "61.25 MW" in told(seller, "contract-changed", day)[0]

    def test_a_notice_that_commits_late_is_not_skipped(self, market):
        reader = market.participant()
        add = "INSERT INTO registry.notices (account, kind, es, en) VALUES ($1, $2, '', '')"
        with market.database() as slow:
            slow("BEGIN")
            slow(add, reader.code, "written-first")
            market.sql(add, reader.code, "written-second")
            [seen] = reader.items("/v1/notices")
            slow("COMMIT")
        assert [n["kind"] for n in reader.items("/v1/notices", after=seen["id"])] == [
            "written-first"
        ]

    def test_host_and_guest_hear_of_each_other_and_no_price(self, market):
        host, day = market.participant(), market.new_day()
        guest = market.participant([unit := f"{host.code}-GUEST"])
        market.admin(
            "equipment", guest.code, f"--from={day}", "--describe", unit, "--host", host.code
        )
        guest.send(simple_offer(guest.code, day, "7351.97", unit))
        host.send(
            offer_file(CONFIRMATIONS, f"{unit} 00:00 24:00 9 N1", operator=host.code, day=day)
        )
        [offered], [confirmed] = (told(p, "confirmation-changed", day) for p in (host, guest))
        assert "20 MW" in offered and "7351" not in offered and "9 MW" in confirmed

    def test_a_moved_gate_and_an_invalidated_offer(self, market):
        seller, day = market.participant(), market.new_day()
        seller.send(simple_offer(seller.code, day))
        market.act(day, "extend", until=f"{day - timedelta(days=1)}T11:30:00-06:00")
        market.admin("equipment", seller.code, f"--from={day}", "--remove=U1")
        assert "11:30" in told(seller, "gate-changed", day)[0]
        assert "U1" in eventually(lambda: told(seller, "offer-invalidated", day))[0]

    def test_overlapping_credentials_warn_of_their_own_end(self, market, tmp_path):
        old, day = market.participant(), market.new_day()
        market.admin("renew", old.code, "--overlap=1", "--out", tmp_path / "new")
        new = Person(market, tmp_path / "new")
        ends = [
            p.get(f"/v1/days/{day}")["participants"][0]["credentials_end_at"] for p in (old, new)
        ]
        assert datetime.fromisoformat(ends[0]) < datetime.now(UTC) + timedelta(days=1)
        assert ends[1] is None
        assert codes(old.send(simple_offer(old.code, day))[1]) == ["credentials-expire"]
        assert len(told(new, "credentials-ending")) == 1

    def test_watch_prints_each_notice_as_it_comes(self, market):
        seller, buyer, day = market.participant(), market.participant(), market.new_day()
        declare(buyer, day, "1", seller, "RETIRO")
        command = [COMMAND, "watch", "--json", "--credentials", seller.folder]
        with subprocess.Popen(command, stdout=subprocess.PIPE) as watching:
            try:
                first = json.loads(watching.stdout.readline())
                declare(buyer, day, "2", seller, "RETIRO")
                second = json.loads(watching.stdout.readline())
            finally:
                watching.send_signal(signal.SIGINT)
        assert (first["id"], second["id"], watching.returncode) == ("1", "2", 0)
        later = succeeds("watch", "--once", "--after=1", "--credentials", seller.folder)
        assert later.split()[0] == "2" and later.count("changed a contract") == 1

    def test_those_who_wait_hold_no_connection(self, market):
        """They outnumber the pool, and a file still gets its verdict."""
        readers, seller, day = (
            [market.participant() for _ in range(4)],
            market.participant(),
            market.new_day(),
        )
        rows = (f"00:00 24:00 1 {reader.code}" for reader in readers)
        with ThreadPoolExecutor(40) as pool:
            waiting = [pool.submit(r.get, "/v1/notices", wait=60) for r in readers * 10]
            seller.send(simple_offer(seller.code, day))
            assert not any(future.done() for future in waiting)
            seller.send(contract_file(seller.code, day, *rows))
            assert [len(future.result()["items"]) for future in waiting] == [1] * 40


class Mailbox(list):
    async def handle_DATA(self, server, session, envelope):
        self.append(
            (envelope.rcpt_tos, message_from_bytes(envelope.content, policy=policy.default))
        )
        return "250 OK"


def test_mail_and_contracts_that_stand_one_sided(tmp_path):
    """The mail server is down at first."""
    mailbox, port = Mailbox(), ports.pick_free("127.0.0.1", avoid=())
    with Market(tmp_path, env={"VENTANILLA_SMTP_URL": f"smtp://127.0.0.1:{port}"}) as market:
        seller, buyer, day = market.participant(), market.participant(), market.new_day()
        bad = ventanilla("admin", "email", buyer.code, "a@b\nBcc: c@d", "--home", market.home)
        assert bad.returncode == 2 and "not an email address" in bad.stderr
        market.admin("email", buyer.code, "desk@buyer.example")
        source = 'days_ahead = 366\none_sided = "stands"'
        market.administer(lambda desk: load_profile(desk.registrar, source))
        eventually(lambda: "could not be emailed" in market.logs)

        (server := Controller(mailbox, "127.0.0.1", port)).start()
        try:
            market.sql("UPDATE registry.notices SET mail_after = now() WHERE mail_after > now()")
            declare(seller, day, "230", buyer)
            eventually(lambda: len(mailbox) == 2)
        finally:
            server.stop()

        assert [to for to, _ in mailbox] == [["desk@buyer.example"]] * 2
        profile, contract = (message.get_content() for _, message in mailbox)
        assert "one_sided zero → stands" in profile
        assert "Ahora declara: 230 MW" in contract and "It now declares: 230 MW" in contract
        assert {m["scheduled_mw"] for m in Client(buyer.folder).contracts(day)} == {"230"}
        assert [one["source"] for one in Client(buyer.folder).profiles()][-1] == source
        assert succeeds("profiles", 3, "--credentials", buyer.folder).strip() == source
