"""A standing offer is filed once for each of its days that has no accepted file or withdrawal.

A client knows only between which instants its lodging or ending took effect. So the server must
file one that surely applied, and must not file one that surely did not.
"""

from collections.abc import Iterator
from functools import cache, partial
from math import inf

from tools.chaos.checks.facts import Facts, same
from tools.chaos.history import Entry, Span
from tools.chaos.model import Model
from tools.chaos.papers import key_of


def a_sound_standing_offer_is_accepted(model: Model) -> Facts:
    """Unless its last day had closed."""
    for entry, paper in model.known:
        if paper.span and entry.verdict and not paper.flaw:
            is_over = model.gate(paper.span.last) <= entry.stamp
            yield entry.verdict.accepted or is_over, f"{entry.id} is rejected: {entry.verdict}"


def a_standing_offer_fills_each_empty_day(model: Model) -> Facts:
    for day in (name for name, found in model.history.days.items() if found.seal):
        until = _until(model, day)
        for entry, span in _accepted(model):
            if span.covers(day) and entry.stamp < model.gate(day) < until.get(entry.id, inf):
                key = key_of(day, entry.receipt["operator"])
                yield key in model.revisions, f"{key} was sealed empty, though {entry.id} stood"


def a_standing_offer_replaces_nothing(model: Model) -> Facts:
    """Neither the participant's own file or withdrawal, nor itself."""
    for step in model.step_of.values():
        if step.entry.origin:
            yield same(f"the revision of {step.entry.id}, in {step.paper.key}", step.revision, 1)


def only_the_standing_offer_that_applies_is_filed(model: Model) -> Facts:
    lodged = {entry.id: (entry, span) for entry, span in _accepted(model)}
    ended = {ending.submission_id: ending.latest or inf for ending in model.history.endings}
    receipted = {attempt.receipt["submission_id"]: attempt.receipted for attempt in model.receipted}
    until_on = cache(partial(_until, model))
    for made in (entry for entry in model.history.entries if entry.origin):
        if made.origin not in lodged:
            yield False, f"{made.id} is made from {made.origin}, which was never accepted"
            continue
        (origin, span), day = lodged[made.origin], made.receipt["day"]
        at = min(made.stamp, model.gate(day))
        is_for_it = span.covers(day) and made.key == key_of(day, origin.receipt["operator"])
        yield is_for_it, f"{origin.id} is not for {made.key}"
        is_standing = origin.stamp < at <= ended.get(origin.id, inf)
        yield is_standing, f"{origin.id} did not stand at {at}, and was filed for {day}"
        for entry, other in lodged.values():
            is_same_desk = entry.receipt["operator"] == origin.receipt["operator"]
            if is_same_desk and origin.stamp < entry.stamp and receipted.get(entry.id, inf) < at:
                stood = other.covers(day) and at < until_on(day).get(entry.id, inf)
                is_ousted = stood or (other.replaces == origin.id and other.first <= day)
                yield not is_ousted, f"{origin.id} was filed for {day}, in place of {entry.id}"


def _until(model: Model, day: str) -> dict[str, float]:
    """The first instant at which each may have been ended, or replaced for that day."""
    until = {ending.submission_id: ending.earliest for ending in model.history.endings}
    for entry, span in _accepted(model):
        if span.replaces and span.first <= day:
            until[span.replaces] = min(until.get(span.replaces, inf), entry.stamp)
    return until


def _accepted(model: Model) -> Iterator[tuple[Entry, Span]]:
    for entry, paper in model.known:
        if paper.span and entry.verdict and entry.verdict.accepted:
            yield entry, paper.span
