"""Promise 10 in `make chaos`: which waits count, and the heavy sender's files."""

from dataclasses import replace
from datetime import UTC, datetime
from random import Random

import pytest

from tests.support.histories import DAY, GATE, sound_history
from tools.chaos import papers
from tools.chaos.checks import check
from tools.chaos.checks.fairness import RECOVERY_S, SEAL_S, STAMP_S
from tools.chaos.history import Attempt, Fault, Load
from ventanilla import siget

STAMPS, SEALS = "a_bystander_is_stamped_promptly", "a_day_is_sealed_promptly"
SENT_AT = 1000


def stamp(at):
    return datetime.fromtimestamp(at, UTC).isoformat()


def broken(history):
    return [o.check for o in check(history) if o.promise.startswith("10.") and o.violations]


def with_a_wait(wait_s, sender="G02", healed_at=2000):
    """One more file, sent during a load. With no wait, it gets no receipt."""
    history, paper = sound_history(), papers.Press().offer(Random(1), sender, DAY)
    attempt = Attempt(paper, "http", SENT_AT)
    if wait_s is not None:
        attempt.receipt = {"submission_id": "slow", "received_at": stamp(SENT_AT + wait_s)}
        attempt.receipted = SENT_AT + wait_s
    history.attempts.append(attempt)
    history.healed_at = healed_at
    history.loads += [Load("flood", at - 1, at + 1, True) for at in (SENT_AT, healed_at + 1)]
    return history


def fault(began, ended):
    return Fault("freeze", "postgres", began, ended)


@pytest.mark.parametrize(
    ("wait_s", "expected"), [(STAMP_S, []), (STAMP_S + 0.1, [STAMPS]), (None, [STAMPS])]
)
def test_a_bystander_may_wait_up_to_the_bound(wait_s, expected):
    assert broken(with_a_wait(wait_s)) == expected


def test_a_sender_at_its_own_limit_waits_for_nobody_else():
    history = with_a_wait(None)
    history.attempts[-1].error = "too-much-undecided"
    assert broken(history) == []


def test_the_heavy_sender_may_wait_for_itself():
    assert broken(with_a_wait(None, sender=papers.HEAVY)) == []


@pytest.mark.parametrize(
    ("began", "ended", "expected"),
    [
        (SENT_AT + STAMP_S - 1, SENT_AT + 50, []),
        (SENT_AT + STAMP_S + 1, SENT_AT + 50, [STAMPS]),
        (900, SENT_AT - RECOVERY_S + 1, []),
        (900, SENT_AT - RECOVERY_S - 1, [STAMPS]),
    ],
)
def test_a_fault_excuses_a_wait_until_the_cluster_has_had_time_to_recover(began, ended, expected):
    history = with_a_wait(30)
    history.faults.append(fault(began, ended))
    assert broken(history) == expected


def test_no_fault_excuses_a_wait_once_the_cluster_has_healed():
    history = with_a_wait(30, healed_at=SENT_AT - 1)
    history.faults.append(fault(900, SENT_AT - 2))
    assert broken(history) == [STAMPS]


@pytest.mark.parametrize(("wait_s", "expected"), [(SEAL_S, []), (SEAL_S + 1, [SEALS])])
def test_a_seal_may_wait_up_to_the_bound(wait_s, expected):
    history = sound_history()
    history.days[DAY].seal["sealed_at"] = stamp(GATE + wait_s)
    assert broken(history) == expected


def test_a_day_that_is_never_sealed_breaks_the_promise():
    history = sound_history()
    history.days[DAY] = replace(history.days[DAY], seal=None)
    del history.amended[DAY]
    assert broken(history) == [SEALS]


def test_a_history_in_which_faults_excuse_every_wait_proves_nothing():
    history = with_a_wait(1)
    history.faults.append(fault(0, SENT_AT))
    assert broken(history) == [STAMPS, SEALS]


def test_the_heavy_senders_large_offer_is_valid():
    paper = papers.Press().bulky(Random(0), DAY, 100)
    assert [str(contract.mw) for contract in siget.read(paper.content).contracts] == [
        paper.contract_mw,
        *["1"] * 100,
    ]
