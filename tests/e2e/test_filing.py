"""A file goes in, over TLS or HTTP, and comes out of the ledger."""

import hashlib
import json
import subprocess
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timedelta

import pytest

from tests.support.market import today
from tests.support.offers import OFFERS, codes, offer_file, simple_offer
from ventanilla import receipts, siget


def prices(offers):
    return [offer["offers"][0]["blocks"][0]["price"] for offer in offers]


class TestOverTls:
    def test_a_file_gets_a_signed_receipt_and_is_in_force_when_accepted(self, market):
        seller, day = market.participant(), market.new_day()
        data = simple_offer(seller.code, day)

        receipt, verdict = seller.send(data)

        receipts.verify(receipt, (seller.folder / "receipts.pub").read_bytes(), data)
        assert (receipt["sender"], receipt["day"]) == (seller.code, str(day))
        assert receipt["sha256"] == hashlib.sha256(data).hexdigest()
        assert datetime.fromisoformat(receipt["received_at"]).utcoffset() == timedelta(hours=-6)
        assert (verdict["verdict"], verdict["version"], verdict["replaces"]) == (
            "accepted",
            1,
            None,
        )
        [offer] = seller.in_force(day)
        assert offer.items() >= siget.to_json(siget.read(data)).items()
        assert (offer["submission_id"], offer["version"]) == (receipt["submission_id"], 1)

    def test_openssl_alone_is_a_complete_client(self, market):
        seller = market.participant()
        data = simple_offer(seller.code, market.new_day())
        options = [
            "-quiet",
            "-verify_return_error",
            "-cert",
            "cert.pem",
            "-key",
            "key.pem",
            "-CAfile",
            "ca.pem",
        ]
        done = subprocess.run(
            ["openssl", "s_client", *options, "-connect", market.endpoints["intake"]],
            input=data + b"\n[FIN]\n",
            cwd=seller.folder,
            capture_output=True,
            timeout=60,
        )
        first, second = map(json.loads, done.stdout.splitlines())
        assert done.returncode == 0
        assert first["receipt"]["sha256"] == hashlib.sha256(data).hexdigest()
        assert second["verdict"]["verdict"] == "accepted"

    def test_one_connection_carries_many_counted_files_answered_in_order(self, market):
        seller, day = market.participant(), market.new_day()
        files = [simple_offer(seller.code, day, price) for price in ("10", "oops", "30")]
        with seller.connect() as connection:
            for data in files:
                connection.submit(data)
            lines = [connection.read() for _ in range(6)]
        assert [line["receipt"]["sha256"] for line in lines[::2]] == list(
            map(receipts.sha256, files)
        )
        assert [line["verdict"]["version"] for line in lines[1::2]] == [1, None, 2]

    @pytest.mark.parametrize("data", [b"", b"\x00\xff" * 50, b"PK\x03\x04junk", b"[A\x00]\n"])
    def test_an_unreadable_file_is_receipted_rejected_and_kept(self, market, data):
        seller = market.participant()
        receipt, verdict = seller.send(data)
        assert (verdict["verdict"], verdict["day"]) == ("rejected", None)
        assert seller.http.get(f"/v1/submissions/{receipt['submission_id']}/file").content == data


class TestOverHttp:
    def test_the_status_tells_the_verdict(self, market):
        seller, day = market.participant(), market.new_day()
        accepted = seller.post(simple_offer(seller.code, day))
        rejected = seller.post(simple_offer(seller.code, day, "1.234"))
        assert (accepted.status_code, rejected.status_code) == (200, 422)
        assert codes(rejected.json()["verdict"]) == ["too-many-decimals"]

    def test_a_dry_run_applies_the_servers_rules_and_files_nothing(self, market):
        seller, day = market.participant(), market.new_day()
        good = seller.post(simple_offer(seller.code, day), dry_run="true")
        bad = seller.post(simple_offer(seller.code, day, unit="U9"), dry_run="true")
        assert (good.status_code, good.json()["receipt"]) == (200, None)
        assert (bad.status_code, codes(bad.json()["verdict"])) == (422, ["unregistered-equipment"])
        assert seller.items("/v1/submissions") == []

    def test_a_misspelt_dry_run_files_nothing_either(self, embedded_market):
        seller = embedded_market.participant()
        response = seller.post(simple_offer(seller.code, embedded_market.new_day()), dryrun="true")
        assert (response.status_code, response.json()["code"]) == (400, "bad-request")
        assert seller.items("/v1/submissions") == []

    def test_a_stored_verdict_is_shown_in_either_language(self, embedded_market):
        seller = embedded_market.participant()
        path = f"/v1/submissions/{seller.send(b'')[0]['submission_id']}"
        spanish = seller.http.get(path, headers={"Accept-Language": "es-SV,en;q=0.5"}).json()
        english = seller.get(path, lang="en")
        assert "vacío" in spanish["verdict"]["findings"][0]["message"]
        assert "empty" in english["verdict"]["findings"][0]["message"]


class TestArrivalDecides:
    def test_a_b_a_leaves_a_in_force_as_version_3(self, market):
        seller, day = market.participant(), market.new_day()
        a, b = simple_offer(seller.code, day, "10"), simple_offer(seller.code, day, "20")
        answers = [seller.send(data) for data in (a, b, a)]
        assert len({receipt["submission_id"] for receipt, _ in answers}) == 3
        assert answers[2][1]["replaces"] == {
            "submission_id": answers[1][0]["submission_id"],
            "version": 2,
        }
        offers = seller.in_force(day)
        assert (prices(offers), offers[0]["version"]) == (["10.00"], 3)

    def test_as_of_gives_what_was_in_force_at_each_receipt(self, market):
        seller, day = market.participant(), market.new_day()
        stamps = [seller.send(simple_offer(seller.code, day, p))[0]["received_at"] for p in "12"]
        before = datetime.fromisoformat(stamps[0]) - timedelta(microseconds=1)
        seen = [prices(seller.in_force(day, as_of=at)) for at in (before.isoformat(), *stamps)]
        assert seen == [[], ["1.00"], ["2.00"]]

    def test_a_late_file_has_a_receipt_and_is_rejected(self, market):
        seller = market.participant()
        receipt, verdict = seller.send(simple_offer(seller.code, today()))
        [late] = [finding for finding in verdict["findings"] if finding["severity"] == "error"]
        assert (late["code"], late["line"]) == ("gate-closed", 4)
        assert f"{today() - timedelta(days=1)} 10:00:00" in late["message"]
        assert receipt["signature"] and seller.in_force(today()) == []


class TestResending:
    def test_the_same_bytes_get_the_same_receipt(self, market):
        seller = market.participant()
        data = simple_offer(seller.code, market.new_day())
        assert seller.send(data)[0] == seller.post(data).json()["receipt"]

    def test_the_same_bytes_sent_at_once_are_stored_once(self, market):
        seller = market.participant()
        data = simple_offer(seller.code, market.new_day())
        with ThreadPoolExecutor(12) as pool:
            given = {receipt["submission_id"] for receipt in pool.map(seller.hand_in, [data] * 12)}
        assert len(given) == len(seller.items("/v1/submissions")) == 1

    def test_a_repeated_key_gets_its_first_receipt_and_brings_nothing_back(self, market):
        seller, day = market.participant(), market.new_day()
        a = simple_offer(seller.code, day, "10")
        with seller.connect() as connection:
            connection.submit(a, key="k-1")
            first = connection.read()["receipt"]
        seller.send(simple_offer(seller.code, day, "20"))
        again = seller.http.post("/v1/offers", content=a, headers={"Idempotency-Key": "k-1"}).json()
        assert again["receipt"] == first
        assert (again["verdict"]["version"], again["verdict"]["in_force"]["version"]) == (1, 2)

    def test_a_file_rejected_for_an_unregistered_unit_is_judged_afresh(self, market):
        seller, day = market.participant(), market.new_day()
        data = simple_offer(seller.code, day, unit="NEW")
        assert codes(seller.send(data)[1]) == ["unregistered-equipment"]
        market.administer(lambda desk: desk.registrar.change_equipment(seller.code, day, ["NEW"]))
        assert seller.send(data)[1]["verdict"] == "accepted"


class TestNothingIsOverwritten:
    def test_a_rejected_correction_says_that_the_old_offer_stands(self, market):
        seller, day = market.participant(), market.new_day()
        first, _ = seller.send(simple_offer(seller.code, day, "10"))
        _, verdict = seller.send(simple_offer(seller.code, day, "1,250"))
        assert (verdict["verdict"], verdict["version"], verdict["replaces"]) == (
            "rejected",
            None,
            None,
        )
        assert verdict["in_force"] == {"submission_id": first["submission_id"], "version": 1}
        assert prices(seller.in_force(day)) == ["10.00"]

    def test_every_file_comes_back_byte_for_byte(self, market):
        seller, day = market.participant(), market.new_day()
        text = simple_offer(seller.code, day).decode().replace("\n", "\r\n")
        files = [
            text.encode("utf-16"),
            simple_offer(seller.code, day, "x"),
            text.encode() + b"\x1a",
        ]
        ids = [seller.send(data)[0]["submission_id"] for data in files]
        assert [seller.http.get(f"/v1/submissions/{id}/file").content for id in ids] == files


class TestNoSilentMisreading:
    def test_the_server_finds_what_check_finds_and_its_own_faults_in_one_pass(self, market):
        seller, day = market.participant(), market.new_day()
        rows = ("U1 00:00 24:00 0 1,250 70", "U9;00:00;24:00;0;5;1e3")
        data = offer_file(OFFERS, *rows, operator=seller.code, day=day)
        offline = siget.check(data).to_json("en")["findings"]

        online = seller.send(data)[1]["findings"]

        [extra] = [finding for finding in online if finding not in offline]
        assert [finding for finding in online if finding != extra] == offline
        assert (extra["code"], extra["line"], extra["column"]) == ("unregistered-equipment", 9, 1)


def test_lists_are_paged_and_filtered(market):
    seller, days = market.participant(), [market.new_day(), market.new_day()]
    sent = [
        seller.send(simple_offer(seller.code, day, price, kind=kind))[0]
        for day in days
        for price, kind in (("1", "INYECCION"), ("bad", "INYECCION"), ("3", "RETIRO"))
    ]

    def listed(**filters):
        return [answer["receipt"] for answer in seller.items("/v1/submissions", **filters)]

    assert len(seller.get("/v1/submissions", limit=4)["items"]) == 4
    assert listed(limit=4) == sent
    assert listed(day=str(days[1]), limit=1) == sent[3:]
    assert listed(verdict="rejected") == [sent[1], sent[4]]
    assert listed(operator="OTHER") == []
    assert prices(seller.in_force(days[0], limit=1)) == ["1.00", "3.00"]
