"""The checks of `make chaos`: on a sound history, on doctored ones, and on a short real run."""

from dataclasses import replace
from random import Random

import pytest

from tests.support.histories import DAY, DESK, GATE, sound_history
from tools.chaos import papers
from tools.chaos.breaks import BREAKS
from tools.chaos.checks import PROMISES, check
from tools.chaos.history import Ending, History, Topics, Verdict
from tools.chaos.plan import plan
from ventanilla import siget
from ventanilla.receipts import sha256

KEY = f"{DAY}/G01/injection"


def entry(history, name):
    return next(entry for entry in history.entries if entry.id == name)


def attempt(history, name):
    return next(a for a in history.attempts if a.receipt["submission_id"] == name)


def records(history):
    return history.topics[-1].records


def record(history, subject):
    return next(record for record in records(history) if record.subject == subject)


def change(items, item, **changes):
    items[items.index(item)] = replace(item, **changes)


def judged(name, verdict):
    return lambda h: change(h.entries, entry(h, name), verdict=verdict)


def stored_again(history, name, **changes):
    receipt = entry(history, name).receipt | {"submission_id": "copy"} | changes
    history.entries.append(replace(entry(history, name), receipt=receipt))


def told_again(history, name, **changes):
    history.attempts.append(replace(attempt(history, name), **changes))


def price_in(offer):
    return offer["offers"][0]["blocks"][0]


def seal(history):
    return history.days[DAY].seal


def price_of_a(history):
    return attempt(history, "a").paper.figure


def made_from(name):
    return lambda h: entry(h, "made").receipt.update(standing_offer=name)


def amendment(history, name):
    return next(one for one in history.amended[DAY].amendments if one["submission_id"] == name)


def notified_again(history, account, index):
    for feed in history.heard[account], history.feeds[account]:
        feed.append(feed[index] | {"id": str(len(feed) + 1)})


DOCTORED = {
    "receipts_are_in_the_ledger": lambda h: h.entries.remove(entry(h, "faulty")),
    "receipts_and_constancias_are_signed": lambda h: entry(h, "a").receipt.update(size=1),
    "each_submission_has_one_verdict": judged("late", None),
    "verdicts_told_are_the_ledgers": judged("a", Verdict(False, [])),
    "what_is_told_shows_at_once": lambda h: change(h.lookups, h.lookups[0], shown=None),
    "an_idempotency_key_has_one_receipt": lambda h: told_again(
        h, "bid", receipt=entry(h, "bid").receipt | {"submission_id": "another"}
    ),
    "a_resend_is_stored_once": lambda h: stored_again(h, "a"),
    "tables_are_announced": lambda h: records(h).remove(record(h, "table")),
    "a_stamp_lies_between_sending_and_receipt": lambda h: setattr(attempt(h, "b"), "began", 21),
    "going_back_is_a_new_submission": lambda h: told_again(h, "a", began=25, receipted=26),
    "verdicts_follow_the_stamps": judged("late", Verdict(True, [], 4, "a-again")),
    "the_last_accepted_is_in_force": lambda h: h.days[DAY].offers[1].update(submission_id="b"),
    "each_record_is_a_revision": lambda h: change(records(h), record(h, "b"), revision=1),
    "no_revision_misses_the_topic": lambda h: records(h).remove(record(h, "withdrawal")),
    "a_keys_last_record_is_in_force": lambda h: records(h).append(record(h, "b")),
    "a_day_is_cut_off_when_it_is_closed": lambda h: setattr(h.closings[0], "latest", GATE - 1),
    "a_seal_counts_all_that_came_in_time": lambda h: stored_again(h, "faulty"),
    "a_seal_lists_the_final_set": lambda h: seal(h)["offers"].pop(),
    "seals_are_signed_chained_and_fixed": lambda h: h.closings[0].seal.update(submissions=5),
    "dispatch_is_told_what_was_sealed": lambda h: record(h, DAY).value["bilaterals"].pop(),
    "a_cut_file_is_not_stored": lambda h: stored_again(
        h, "a", sha256=sha256(papers.valid_part(h.attempts[-1].paper))
    ),
    "all_that_is_stored_was_sent_whole": lambda h: stored_again(h, "a", sha256="unheard of"),
    "original_bytes_are_kept": lambda h: change(h.entries, entry(h, "faulty"), file_sha256=None),
    "replaced_versions_are_kept": lambda h: h.versions[KEY].remove("b"),
    "anothers_offer_is_refused": lambda h: change(h.peeks, h.peeks[0], status=403),
    "no_answer_quotes_anothers_price": lambda h: h.peeks[0].quoted.append(price_of_a(h)),
    "no_log_quotes_a_price": lambda h: h.quoted_in_logs["ledger.log"].append(price_of_a(h)),
    "a_file_in_anothers_name_is_rejected": judged("forged", Verdict(True, [], 2)),
    "figures_on_the_topic_are_exact": lambda h: price_in(record(h, "a").value["offer"]).update(
        price="7000000.00"
    ),
    "figures_in_the_api_are_exact": lambda h: price_in(h.days[DAY].offers[0]).update(mw="20.0"),
    "figures_of_tables_are_exact": lambda h: h.volumes.update(table=["2.5", "10"]),
    "a_bad_event_is_parked": lambda h: h.parked.clear(),
    "no_submission_is_parked": lambda h: h.parked.append({"subject": "a", "error": "OSError"}),
    "a_client_may_always_try_again": lambda h: told_again(h, "a", may_retry=False),
    "the_outbox_empties": lambda h: setattr(h, "unsent", 1),
    "no_running_service_exits": lambda h: h.exits.append("ledger"),
    "a_faulty_file_is_told_its_fault": judged("faulty", Verdict(False, ["bad-number"])),
    "a_sound_file_is_read_as_meant": judged("b", Verdict(False, ["misaligned"])),
    "a_bystander_is_stamped_promptly": lambda h: setattr(attempt(h, "bid"), "began", 30),
    "a_day_is_sealed_promptly": lambda h: seal(h).update(sealed_at="1970-01-01T01:00:00Z"),
    "heavy_loads_are_served": lambda h: change(h.loads, h.loads[0], was_served=False),
    "a_sound_standing_offer_is_accepted": judged("first", Verdict(False, ["gate-closed"])),
    "a_standing_offer_fills_each_empty_day": lambda h: h.entries.remove(entry(h, "made")),
    "a_standing_offer_replaces_nothing": lambda h: stored_again(h, "made"),
    "only_the_standing_offer_that_applies_is_filed": made_from("first"),
    "a_sound_amendment_of_a_closed_day_is_accepted": judged("whim", Verdict(False, [])),
    "an_amendment_is_decided_as_the_operator_was_told": lambda h: h.rulings.pop(0),
    "amendments_are_signed_and_chained_to_the_seal": lambda h: h.amended[DAY].amendments.pop(0),
    "the_schedule_has_the_approved_amendments": lambda h: h.amended[DAY].current.prices.update(
        {DESK: [attempt(h, "trip").paper.figure]}
    ),
    "dispatch_is_told_of_each_amendment": lambda h: records(h).remove(record(h, "trip")),
    "a_reader_that_resumes_hears_its_whole_feed": lambda h: h.heard["D01"].pop(1),
    "each_cause_gives_one_notice": lambda h: notified_again(h, "D01", 0),
}

# The other ways in which one check must fire.
ALSO_DOCTORED = {
    "only_the_standing_offer_that_applies_is_filed": {
        "one that was ended": made_from("ended"),
        "one that was never lodged": made_from("a"),
        "not the later of two": lambda h: h.endings.clear(),
        "for a day outside its span": lambda h: entry(h, "made").receipt.update(day="2026-03-16"),
    },
    "an_amendment_is_decided_as_the_operator_was_told": {
        "a refusal undone": lambda h: amendment(h, "whim").update(status="awaiting"),
        "approved again": lambda h: h.rulings[0].told["document"].update(number=3),
    },
    "the_schedule_has_the_approved_amendments": {
        "the sealed one changed": lambda h: h.amended[DAY].as_sealed.prices.update(
            h.amended[DAY].current.prices
        ),
    },
    "dispatch_is_told_of_each_amendment": {
        "under two ids": lambda h: records(h).append(replace(record(h, "trip"), event_id="new")),
        "of one too many": lambda h: records(h).append(replace(record(h, "trip"), key=f"{DAY}/3")),
    },
    "a_reader_that_resumes_hears_its_whole_feed": {
        "one heard twice": lambda h: h.heard["D01"].append(h.heard["D01"][-1]),
        "the last never heard": lambda h: h.heard["D01"].pop(),
        "one changed since": lambda h: h.feeds["D01"][0].update(message="another"),
    },
    "each_cause_gives_one_notice": {
        "one never written": lambda h: (h.heard[DESK].pop(), h.feeds[DESK].pop()),
        "one in place of another": lambda h: h.heard[DESK][5].update(h.heard[DESK][4], id="6"),
    },
    "no_answer_quotes_anothers_price": {
        "in a notice": lambda h: h.heard["D01"][0].update(message=price_of_a(h)),
    },
}


def failed(history):
    return [outcome.check for outcome in check(history) if outcome.facts and outcome.violations]


def test_a_sound_history_passes_every_check_even_after_it_is_saved(tmp_path):
    sound_history().save(tmp_path / "history.json")
    outcomes = check(History.load(tmp_path / "history.json"))
    assert [outcome for outcome in outcomes if outcome.violations] == []


@pytest.mark.parametrize("name", [one.__name__ for some in PROMISES.values() for one in some])
def test_a_check_fires_on_a_doctored_history(name):
    history = sound_history()
    DOCTORED[name](history)
    assert name in failed(history)


@pytest.mark.parametrize(
    ("name", "way"), [(name, way) for name, ways in ALSO_DOCTORED.items() for way in ways]
)
def test_a_check_fires_in_each_of_its_ways(name, way):
    history = sound_history()
    ALSO_DOCTORED[name][way](history)
    assert name in failed(history)


def test_a_standing_offer_that_was_being_ended_at_the_gate_may_be_filed_or_not():
    history = sound_history()
    history.endings.append(Ending("second", GATE - 1, GATE + 1))
    assert failed(history) == []
    history.entries.remove(entry(history, "made"))
    assert "a_standing_offer_fills_each_empty_day" not in failed(history)


def test_an_empty_history_keeps_no_promise():
    outcomes = check(History(topics=[Topics(0, [])]))
    assert {outcome.promise for outcome in outcomes if outcome.violations} == PROMISES.keys()


def test_a_wipe_excuses_replaced_revisions_but_not_a_gap_before_it():
    history = sound_history()
    before = Topics(0, [record(history, "a"), record(history, "b")])
    rebuilt = [r for r in records(history) if r.subject not in ("a", "b", "withdrawal")]
    history.topics = [before, Topics(35, rebuilt)]
    assert failed(history) == []
    del before.records[0]
    assert failed(history) == ["no_revision_misses_the_topic"]


def test_the_part_of_a_file_that_is_sent_before_a_cut_is_a_valid_offer():
    press, random = papers.Press(), Random(0)
    for sender in papers.PARTICIPANTS:
        part = papers.valid_part(press.offer(random, sender, DAY))
        assert siget.check(part, siget.Profile()).accepted


def test_a_seed_gives_one_plan_and_a_long_one_has_every_fault():
    planned = plan(Random(1), 200)
    assert planned == plan(Random(1), 200) != plan(Random(2), 200)
    assert len({(fault.kind, fault.target) for fault in planned}) == len(
        {(fault.kind, fault.target) for fault in plan(Random(2), 5000)}
    )


@pytest.mark.parametrize("name", BREAKS)
def test_a_deliberate_break_still_applies_to_the_source(name):
    patch = BREAKS[name]
    source = patch.applied()
    if patch.path.endswith(".py"):
        compile(source, patch.path, "exec")
