"""Promise 2: the stamps alone decide the gate, the versions and what the topic says."""

from itertools import pairwise

from tools.chaos.checks.facts import Facts, same
from tools.chaos.model import Model
from ventanilla.events import OFFERS_IN_FORCE


def a_stamp_lies_between_sending_and_receipt(model: Model) -> Facts:
    for attempt in model.receipted:
        if entry := model.entries.get(attempt.receipt["submission_id"]):
            first_sent = model.sent_whole[attempt.paper.identity][0].began
            is_between = first_sent <= entry.stamp <= attempt.receipted
            yield is_between, f"{entry.id} is stamped outside {first_sent}..{attempt.receipted}"


def going_back_is_a_new_submission(model: Model) -> Facts:
    """With no key, an old receipt may come back only while its submission is the latest."""
    first_told = {}
    for attempt in sorted(model.receipted, key=lambda attempt: attempt.receipted):
        first_told.setdefault(attempt.receipt["submission_id"], attempt.receipted)
    overtaken = {
        earlier.entry.id: first_told.get(later.entry.id)
        for steps in model.steps.values()
        for earlier, later in pairwise(steps)
    }
    for attempt in model.receipted:
        submission_id = attempt.receipt["submission_id"]
        if attempt.idempotency_key is None and (since := overtaken.get(submission_id)):
            yield attempt.began <= since, f"{submission_id} came back after it was overtaken"


def verdicts_follow_the_stamps(model: Model) -> Facts:
    for step in model.step_of.values():
        if verdict := step.entry.verdict:
            is_late = "gate-closed" in verdict.errors
            found = verdict.accepted, is_late, verdict.version, verdict.replaces
            expected = step.is_accepted, step.is_late, step.version, step.replaces
            yield same(f"accepted, late, version, replaces of {step.entry.id}", found, expected)


def the_last_accepted_is_in_force(model: Model) -> Facts:
    for name, day in model.history.days.items():
        found = {(offer["submission_id"], offer["version"]) for offer in day.offers}
        expected = {(step.entry.id, step.version) for step in model.in_force(name)}
        yield same(f"in force on {name}", found - expected, expected - found)


def each_record_is_a_revision(model: Model) -> Facts:
    event_ids = {}
    for record in model.records(OFFERS_IN_FORCE):
        step = model.step_of.get(record.subject)
        version = record.value and record.value["version"]
        found = record.key, record.revision, version, record.event_id
        first_id = event_ids.setdefault(record.subject, record.event_id)
        expected = step and (step.paper.key, step.revision, step.version, first_id)
        yield same(f"the record of {record.subject}", found, expected)


def no_revision_misses_the_topic(model: Model) -> Facts:
    """Before a wipe the relay may be behind, so only those that a later one has passed count."""
    for read in model.history.topics:
        held = {(r.key, r.revision) for r in read.records if r.topic == OFFERS_IN_FORCE.name}
        highest = dict(sorted(held))
        for key, steps in model.revisions.items():
            for step in steps if read is model.history.topics[-1] else steps[: highest.get(key, 0)]:
                if step.entry.stamp > read.since:
                    yield (key, step.revision) in held, f"{key} lacks revision {step.revision}"


def a_keys_last_record_is_in_force(model: Model) -> Facts:
    last = model.last_records(OFFERS_IN_FORCE)
    for key, steps in model.revisions.items():
        found = last[key].subject if key in last else None
        yield same(f"the last record of {key}", found, steps[-1].entry.id)
