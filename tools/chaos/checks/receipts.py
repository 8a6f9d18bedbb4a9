"""Promises 1, 4 and 5: what is stored is what was sent whole, and it stays."""

from collections import Counter, defaultdict
from itertools import pairwise

from tools.chaos.checks.facts import Facts, is_signed, same
from tools.chaos.model import Model
from tools.chaos.papers import valid_part
from ventanilla.events import FILINGS_DECIDED
from ventanilla.receipts import sha256


def receipts_are_in_the_ledger(model: Model) -> Facts:
    for attempt in model.receipted:
        submission_id = attempt.receipt["submission_id"]
        entry = model.entries.get(submission_id)
        if entry is None:
            yield False, f"{submission_id} was receipted by {attempt.route}, and is not stored"
        else:
            expected = attempt.receipt, attempt.paper.identity
            yield same(submission_id, (entry.receipt, entry.identity), expected)


def receipts_and_constancias_are_signed(model: Model) -> Facts:
    keys = model.history.public_keys
    for entry, paper in model.known:
        yield is_signed(entry.receipt, keys), f"{entry.id} has a bad signature"
        if paper.kind == "table" and entry.verdict and entry.verdict.accepted:
            yield is_signed(entry.constancia or {}, keys), f"{entry.id} has no good constancia"


def each_submission_has_one_verdict(model: Model) -> Facts:
    listed = Counter(entry.id for entry in model.history.entries)
    for entry in model.history.entries:
        yield same(f"verdicts of {entry.id}", listed[entry.id] if entry.verdict else 0, 1)


def verdicts_told_are_the_ledgers(model: Model) -> Facts:
    for attempt in model.receipted:
        if attempt.verdict and (entry := model.entries.get(attempt.receipt["submission_id"])):
            yield same(entry.id, entry.verdict, attempt.verdict)


def what_is_told_shows_at_once(model: Model) -> Facts:
    for lookup in model.history.lookups:
        is_shown = lookup.is_found and lookup.told in (None, lookup.shown)
        yield is_shown, f"the ledger was behind its answer: {lookup}"


def an_idempotency_key_has_one_receipt(model: Model) -> Facts:
    given = defaultdict(set)
    for attempt in model.receipted:
        if key := attempt.idempotency_key:
            given[attempt.paper.sender, key].add(attempt.receipt["submission_id"])
    for key, ids in given.items():
        yield len(ids) == 1, f"{key} got the receipts {sorted(ids)}"


def a_resend_is_stored_once(model: Model) -> Facts:
    for steps in model.steps.values():
        for earlier, later in pairwise(steps):
            if earlier.is_accepted:
                yield earlier.paper != later.paper, f"{later.entry.id} repeats {earlier.entry.id}"


def tables_are_announced(model: Model) -> Facts:
    last = model.history.topics[-1]
    announced = {r.subject: r.value for r in last.records if r.topic == FILINGS_DECIDED.name}
    for entry, paper in model.known:
        if paper.kind == "table" and entry.verdict and entry.stamp > last.since:
            version = announced.get(entry.id, {}).get("version")
            yield same(f"filings.decided of {entry.id}", version, entry.verdict.version or 0)


def a_cut_file_is_not_stored(model: Model) -> Facts:
    stored = {entry.receipt["sha256"] for entry in model.history.entries}
    for attempt in model.history.attempts:
        if attempt.cut == "mid-file":
            paper = attempt.paper
            hashes = {sha256(paper.content), sha256(valid_part(paper))}
            yield stored.isdisjoint(hashes), f"{paper.figure}, cut by {attempt.route}, is stored"


def all_that_is_stored_was_sent_whole(model: Model) -> Facts:
    handed_in = Counter(entry.identity for entry in model.history.entries if not entry.origin)
    for identity, stored in handed_in.items():
        keys = [attempt.idempotency_key for attempt in model.sent_whole.get(identity, ())]
        sent = keys.count(None) + len(set(keys) - {None})
        yield stored <= sent, f"{identity} is stored {stored} times, and was sent whole {sent}"


def original_bytes_are_kept(model: Model) -> Facts:
    for entry, paper in model.known:
        if paper.kind != "withdrawal":
            expected = entry.receipt["sha256"] if entry.origin else sha256(paper.content)
            yield same(f"the file of {entry.id}", entry.file_sha256, expected)


def replaced_versions_are_kept(model: Model) -> Facts:
    for key, steps in model.steps.items():
        accepted = {s.entry.id for s in steps if s.entry.verdict and s.entry.verdict.accepted}
        if accepted and steps[0].paper.kind != "table":
            missing = accepted - set(model.history.versions.get(key, ()))
            yield not missing, f"the versions of {key} lack {sorted(missing)}"
