"""A backup that 0.1.0 made in the middle of its work, on a day that had just closed.

G01's second file waits in the outbox for the validator, and G02's only file for the ledger. G03's
second is deferred behind a first whose event was lost. G04's first is parked by the ledger, with a
second deferred behind it, and G05's is parked by the validator. Each last file bids 2.
"""

from pathlib import Path

from tests.support.command import eventually, succeeds
from tests.support.market import Market


def test_what_was_undecided_deferred_or_parked_gets_its_verdict(tmp_path):
    backup = Path(__file__).with_name("unfinished-0.1.0.zip")
    succeeds("admin", "restore", backup, "--home", tmp_path / "home")
    with Market(tmp_path, env={"VENTANILLA_SWEEP_AFTER_S": "0.5"}) as market:
        operator = market.operator

        def pending():
            answers = operator.items("/v1/submissions", verdict="pending")
            return [answer["receipt"]["operator"] for answer in answers]

        eventually(lambda: pending() == ["G04", "G04", "G05"])
        for parked in operator.items("/v1/parked"):
            operator.http.post(f"/v1/parked/{parked['id']}/replay", json={"reason": "upgraded"})
        day = operator.items("/v1/submissions")[0]["receipt"]["day"]
        eventually(lambda: operator.get(f"/v1/days/{day}")["sealed"])

        assert [
            (offer["operator"], offer["version"], offer["offers"][0]["blocks"][0]["price"])
            for offer in operator.in_force(day)
        ] == [
            ("G01", 2, "2.00"),
            ("G02", 1, "2.00"),
            ("G03", 2, "2.00"),
            ("G04", 2, "2.00"),
            ("G05", 1, "2.00"),
        ]
        assert "Submissions: 8. Alterations: 0." in market.admin("audit")
