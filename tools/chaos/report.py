"""What a run did, and how each promise fared."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import groupby

from tools.chaos.checks import Outcome
from tools.chaos.checks.fairness import seal_waits_s, stamp_waits_s
from tools.chaos.history import History

_EXAMPLES = 3


def report(history: History, outcomes: list[Outcome]) -> str:
    return "\n".join([*_summary(history), "", *_table(outcomes), *_violations(outcomes)])


def _summary(history: History) -> Iterator[str]:
    attempts, entries = history.attempts, history.entries
    verdicts = (e.verdict and ("accepted" if e.verdict.accepted else "rejected") for e in entries)
    unreceipted = (a.error or f"cut {a.cut}" for a in attempts if not a.receipt)
    yield _tally("Faults", (fault.kind for fault in history.faults))
    yield _tally("Heavy loads", (load.name for load in history.loads))
    yield _tally("Attempts", (attempt.route for attempt in attempts))
    yield _tally("Attempts with no receipt", unreceipted)
    yield _tally("Submissions stored", (verdict or "undecided" for verdict in verdicts))
    yield f"Days sealed: {sum(day.seal is not None for day in history.days.values())}"
    made = [(e.stamp, history.days[e.receipt["day"]].gate) for e in entries if e.origin]
    yield _tally(
        "Standing offers filed", ("early" if at < gate else "at closure" for at, gate in made)
    )
    amendments = (one for day in history.amended.values() for one in day.amendments)
    yield _tally("Amendments", (one["status"] for one in amendments))
    yield _tally("Notices heard", (one["kind"] for own in history.heard.values() for one in own))
    for what, waits in ("stamp", stamp_waits_s(history)), ("seal", seal_waits_s(history)):
        longest_s = max((wait_s for _, wait_s in waits), default=0)
        yield f"Longest wait for a {what} that no fault excuses: {longest_s:.1f} s"


def _tally(title: str, names: Iterable[str]) -> str:
    counts = Counter(names)
    parts = ", ".join(f"{count:,} {name}" for name, count in counts.most_common())
    return f"{title}: {counts.total():,}" + (f" ({parts})" if parts else "")


def _table(outcomes: list[Outcome]) -> Iterator[str]:
    yield f"{'Promise':<40}{'Facts':>10}{'Violations':>12}"
    for promise, group in groupby(outcomes, lambda outcome: outcome.promise):
        checks = list(group)
        facts, violations = sum(c.facts for c in checks), sum(len(c.violations) for c in checks)
        yield f"{promise:<40}{facts:>10,}{violations:>12,}"


def _violations(outcomes: list[Outcome]) -> Iterator[str]:
    for outcome in outcomes:
        if outcome.violations:
            yield f"\n{outcome.promise}: {outcome.check}, {len(outcome.violations):,} times"
            yield from (f"  {text[:400]}" for text in outcome.violations[:_EXAMPLES])
