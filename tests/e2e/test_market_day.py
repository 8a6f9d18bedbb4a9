"""Withdrawals, contracts, agents, the operator's acts and what a closed day gives."""

import csv
import io
from datetime import datetime, timedelta

import openpyxl
import pytest

from tests.support.market import today
from tests.support.offers import OFFERS, codes, contract_file, offer_file, simple_offer
from ventanilla import receipts


def standing(market, day, person):
    participants = market.operator.get(f"/v1/days/{day}")["participants"]
    return next(entry for entry in participants if entry["operator"] == person.code)


def logged(market, subject):
    entries = market.operator.items("/v1/audit-log", limit=1000)
    return [(e["action"], e["reason"]) for e in entries if e["subject"] == str(subject)]


class TestWithdrawing:
    def test_it_is_receipted_and_the_same_bytes_then_count_as_a_new_version(self, market):
        seller, day = market.participant(), market.new_day()
        data, path = (
            simple_offer(seller.code, day),
            f"/v1/days/{day}/offers/{seller.code}/injection",
        )
        first, _ = seller.send(data)

        answer = seller.http.delete(path).json()

        receipts.verify(answer["receipt"], (seller.folder / "receipts.pub").read_bytes())
        verdict = answer["verdict"]
        assert (verdict["verdict"], verdict["in_force"], seller.in_force(day)) == (
            "accepted",
            None,
            [],
        )
        assert verdict["replaces"]["submission_id"] == first["submission_id"]
        assert standing(market, day, seller)["status"] == "withdrawn"
        assert seller.send(data)[1]["version"] == 2
        assert [r["version"] for r in seller.items(f"{path}/versions", limit=2)] == [1, None, 2]

    def test_after_the_gate_the_offer_stands(self, market):
        seller, day = market.participant(), market.new_day()
        seller.send(simple_offer(seller.code, day))
        market.act(day, "close")
        late = seller.http.delete(f"/v1/days/{day}/offers/{seller.code}/injection")
        assert (late.status_code, codes(late.json()["verdict"])) == (422, ["gate-closed"])
        assert late.json()["verdict"]["in_force"]["version"] == 1

    def test_a_code_with_a_slash_is_addressed_like_any_other(self, embedded_market):
        seller, day = embedded_market.participant(code="W/HOE#2"), embedded_market.new_day()
        seller.send(simple_offer(seller.code, day))
        assert seller.http.delete(f"/v1/days/{day}/offers/W%2FHOE%232/injection").status_code == 200


def test_each_side_sees_the_others_figure_for_their_pair_once_it_has_filed(market):
    seller, buyer, third = (market.participant() for _ in range(3))
    day = market.new_day()
    path = f"/v1/days/{day}/bilaterals"
    sold = contract_file(
        seller.code, day, f"00:00 03:00 50 {buyer.code}", f"00:00 01:00 7 {third.code}"
    )
    bought = contract_file(
        buyer.code,
        day,
        f"00:00 01:00 50 {seller.code}",
        f"01:00 02:00 60.5 {seller.code}",
        kind="RETIRO",
    )

    assert codes(seller.send(sold)[1]) == ["contract-one-sided"] * 2
    assert buyer.items(path) == []
    assert codes(buyer.send(bought)[1]) == ["contract-differs", "contract-undeclared"]

    assert [tuple(match.values()) for match in buyer.items(path, limit=2)] == [
        (seller.code, buyer.code, 0, "50", "50", "50", "matched"),
        (seller.code, buyer.code, 1, "50", "60.5", "50", "differs"),
        (seller.code, buyer.code, 2, "50", None, "0", "one-sided"),
    ]
    assert len(seller.items(path)) == len(market.dispatch.items(path)) == 4


def test_history_warns_of_dropped_equipment_and_a_slipped_decimal_point(market):
    seller, yesterday, day = market.participant(), market.new_day(), market.new_day()
    seller.send(simple_offer(seller.code, yesterday, "70.80"))
    seller.send(simple_offer(seller.code, day, unit="U2"))
    _, verdict = seller.send(simple_offer(seller.code, day, "708"))
    assert codes(verdict) == ["tenfold-change", "dropped-equipment"]
    assert (verdict["findings"][0]["line"], verdict["findings"][0]["column"]) == (8, 61)


def test_equipment_changes_from_a_delivery_day_on(embedded_market):
    market = embedded_market
    seller, before, after = market.participant(), market.new_day(), market.new_day()
    market.admin("equipment", seller.code, "--add=u3", "--remove=U1", f"--from={after}")
    verdicts = [
        seller.post(simple_offer(seller.code, day, unit=unit), dry_run="true").status_code
        for day in (before, after)
        for unit in ("U1", "U3")
    ]
    assert verdicts == [200, 422, 422, 200]


def test_an_agent_files_and_sees_only_within_its_delegation(market):
    principal, agent = market.participant(), market.participant(equipment=[])
    day, later = market.new_day(), market.new_day()
    principal.send(simple_offer(principal.code, later))
    market.admin(
        "delegate", principal.code, "--agent", agent.code, f"--from={day}", f"--until={day}"
    )

    receipt, verdict = agent.send(simple_offer(principal.code, day))

    assert (receipt["sender"], receipt["on_behalf_of"]) == (agent.code, principal.code)
    assert verdict["verdict"] == principal.verdict_of(receipt)["verdict"] == "accepted"
    assert (len(agent.in_force(day)), agent.in_force(later)) == (1, [])
    assert codes(agent.send(simple_offer(principal.code, later, "9"))[1]) == ["not-your-operator"]
    market.admin("delegate", principal.code, "--agent", agent.code, "--end")
    assert codes(agent.send(simple_offer(principal.code, day, "9"))[1]) == ["not-your-operator"]
    assert (len(principal.in_force(day)), agent.in_force(day)) == (1, [])


class TestTheOperator:
    def test_sees_who_filed_who_was_rejected_and_why_and_who_is_missing(self, market):
        filed, rejected, garbled, silent = (market.participant() for _ in range(4))
        day = market.new_day()
        filed.send(simple_offer(filed.code, day))
        rejected.send(simple_offer(rejected.code, day, unit="U9"))
        garbled.send(b"hola")

        seen = [standing(market, day, person) for person in (filed, rejected, garbled, silent)]
        seen[2] = standing(market, filed.get(f"/v1/days/{day}")["next_open_day"], garbled)

        assert [entry["status"] for entry in seen] == [
            "accepted",
            "rejected",
            "rejected",
            "missing",
        ]
        assert seen[1]["filings"][0]["last"]["first_error"]["code"] == "unregistered-equipment"
        assert seen[2]["trouble"]["code"] == "no-header"

    def test_enters_a_file_on_a_participants_behalf(self, market):
        seller, other, day = market.participant(), market.participant(), market.new_day()
        data, entry = (
            simple_offer(seller.code, day),
            {"on_behalf_of": seller.code, "reason": "avería"},
        )

        receipt = market.operator.post(data, **entry).json()["receipt"]

        assert receipt.items() >= {"sender": market.operator.code, **entry}.items()
        assert seller.in_force(day)[0]["submission_id"] == receipt["submission_id"]
        assert ("file-on-behalf", "avería") in logged(market, seller.code)
        assert market.operator.post(data, on_behalf_of=seller.code).status_code == 403
        assert other.post(data, **entry).status_code == 403
        assert market.operator.post(data, on_behalf_of=other.code, reason="x").status_code == 422
        assert other.items("/v1/submissions") == []

    def test_extends_closes_and_publishes_in_that_order_each_with_a_reason(self, market):
        day = market.new_day()
        gate = datetime.fromisoformat(market.operator.get(f"/v1/days/{day}")["gate"])
        earlier, later = ((gate + timedelta(hours=n)).isoformat() for n in (-1, 1))
        steps = [
            ("publish", {}, 409),
            ("extend", {"until": earlier}, 400),
            ("extend", {"until": later, "reason": " "}, 400),
            ("extend", {"until": later, "reason": "storm"}, 200),
            ("close", {"reason": "all in"}, 200),
            ("close", {}, 200),
            ("extend", {"until": later}, 409),
            ("publish", {"reason": "asked for"}, 200),
        ]
        answers = [market.act(day, act, **body) for act, body, _ in steps]

        assert [answer.status_code for answer in answers] == [status for *_, status in steps]
        assert answers[3].json()["gate"] == later
        assert [answers[n].json()["state"] for n in (3, 4, 7)] == ["open", "closed", "published"]
        assert logged(market, day) == [
            ("extend", "storm"),
            ("close", "all in"),
            ("publish", "asked for"),
        ]

    def test_cannot_close_a_mistyped_year(self, embedded_market):
        assert embedded_market.act(today() + timedelta(days=400), "close").status_code == 409


class TestAClosedDay:
    @pytest.fixture
    def day(self, market):
        seller, buyer = market.participant(equipment=["-U1"]), market.participant()
        day = market.new_day()
        seller.send(
            offer_file(
                OFFERS, "-U1 00:00 24:00 5 10 -1.02 20.5 70.80", operator=seller.code, day=day
            )
        )
        buyer.send(
            offer_file(
                OFFERS, "U1 00:00 01:00 8 9 80 40 60", operator=buyer.code, day=day, kind="RETIRO"
            )
        )
        assert market.act(day, "close").status_code == 200
        return day

    def test_has_a_merit_order_with_its_crossing(self, market, day):
        first, second = (market.dispatch.get(f"/v1/days/{day}/merit-order", hour=h) for h in (0, 1))
        assert [(s["price"], s["cumulative_mw"]) for s in first["supply"]] == [
            (None, "5"),
            ("-1.02", "15"),
            ("70.80", "35.5"),
        ]
        assert (first["crossing"], second["crossing"]) == ({"price": "70.80", "mw": "17"}, None)

    def test_downloads_with_numbers_as_numbers_and_codes_as_text(self, market, day):
        def download(**params):
            return market.dispatch.http.get(f"/v1/days/{day}/export", params=params)

        rows = list(csv.reader(download(format="csv").text.splitlines()))
        book = openpyxl.load_workbook(io.BytesIO(download(format="xlsx").content))

        assert rows[0][3:] == ["equipment", "start", "end", "block", "mw", "price"]
        assert [row[3:] for row in rows[2:4]] == [
            ["'-U1", "0", "24", "1", "10", "-1.02"],
            ["'-U1", "0", "24", "2", "20.5", "70.80"],
        ]
        assert [cell.value for cell in book["offers"][3]][3:] == ["-U1", 0, 24, 1, 10, -1.02]
        assert (book["offers"].max_row, len(book.sheetnames)) == (len(rows), 7)


def test_a_first_version_has_nothing_to_be_compared_with(embedded_market):
    seller, day = embedded_market.participant(), embedded_market.new_day()
    path = f"/v1/days/{day}/offers/{seller.code}/injection/changes"

    def refusal(**params):
        response = seller.http.get(path, params=params)
        return response.status_code, response.json().get("code")

    assert refusal() == (404, "no-such-version")
    seller.send(simple_offer(seller.code, day))
    assert refusal() == refusal(old=1) == refusal(new=1) == (404, "only-one-version")
    assert refusal(old=2) == (404, "no-such-version")
    seller.send(simple_offer(seller.code, day, "71"))
    assert refusal(new=1) == (404, "no-earlier-version")
    assert seller.get(path)["changes"]


def test_a_withdrawal_takes_a_reason_from_the_operator_alone(embedded_market):
    seller, day = embedded_market.participant(), embedded_market.new_day()
    seller.send(simple_offer(seller.code, day))
    path, operator = f"/v1/days/{day}/offers/{seller.code}/injection", embedded_market.operator
    reason = {"reason": "asked by phone"}
    refused = [
        seller.http.delete(path, params=reason),
        operator.http.delete(path),
        operator.http.delete(path.replace(seller.code, "NOBODY"), params=reason),
    ]
    assert [(r.status_code, r.json()["code"], "on_behalf_of" in r.text) for r in refused] == [
        (400, "reason-not-taken", False),
        (400, "reason-needed", False),
        (400, "unknown-participant", False),
    ]
    assert operator.http.delete(path, params=reason).status_code == 200
