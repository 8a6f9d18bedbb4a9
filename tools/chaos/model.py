"""What the ledger should hold, worked out from the stamps without any of its code."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property
from math import inf

from tools.chaos.history import Attempt, Entry, History, Json, Paper, Record, Span
from tools.chaos.papers import UNREADABLE
from ventanilla.events import Topic


@dataclass(frozen=True)
class Step:
    """A submission in its key's order, and what should have come of it."""

    entry: Entry
    paper: Paper
    is_late: bool
    revision: int | None = None
    version: int | None = None
    replaces: str | None = None

    @property
    def is_accepted(self) -> bool:
        return self.revision is not None


class Model:
    def __init__(self, history: History) -> None:
        self.history = history
        self.papers = {attempt.paper.identity: attempt.paper for attempt in history.attempts}
        self.entries = {entry.id: entry for entry in history.entries}
        self.receipted = [attempt for attempt in history.attempts if attempt.receipt]
        self.known = [(e, p) for e in history.entries if (p := self._paper_of(e))]
        self.paper_of = {entry.id: paper for entry, paper in self.known}

    @cached_property
    def sent_whole(self) -> dict[str, list[Attempt]]:
        """By the paper's identity."""
        found = defaultdict(list)
        for attempt in self.history.attempts:
            if attempt.cut != "mid-file":
                found[attempt.paper.identity].append(attempt)
        return dict(found)

    @cached_property
    def steps(self) -> dict[str, list[Step]]:
        """By key. An unreadable file, or one in another's name, has no place in any.

        Nor has a standing offer or an amendment, since neither takes a version.
        """
        arrivals = defaultdict(list)
        for entry, paper in sorted(self.known, key=lambda pair: pair[0].stamp):
            is_versioned = paper.kind not in ("standing", "amendment")
            if is_versioned and paper.is_in_own_name and paper.flaw != UNREADABLE:
                arrivals[paper.key].append((entry, paper))
        return {
            key: _replay(found, self.gate(key), self._spanned_since(key))
            for key, found in arrivals.items()
        }

    def _spanned_since(self, key: str) -> float:
        """From then on a withdrawal needs no offer in force, as a standing one may be filed."""
        day, operator, *_ = key.split("/")
        lodged = self._lodged.get(operator, [])
        return min((at for at, span in lodged if span.first <= day <= span.last), default=inf)

    @cached_property
    def _lodged(self) -> dict[str, list[tuple[float, Span]]]:
        found = defaultdict(list)
        for entry, paper in self.known:
            if paper.span and paper.is_in_own_name and paper.flaw != UNREADABLE:
                found[paper.sender].append((entry.stamp, paper.span))
        return found

    @cached_property
    def step_of(self) -> dict[str, Step]:
        return {step.entry.id: step for steps in self.steps.values() for step in steps}

    @cached_property
    def revisions(self) -> dict[str, list[Step]]:
        """Each offer key's accepted files and withdrawals."""
        accepted = {
            key: [step for step in steps if step.is_accepted and step.paper.kind != "table"]
            for key, steps in self.steps.items()
        }
        return {key: steps for key, steps in accepted.items() if steps}

    def in_force(self, day: str) -> list[Step]:
        """By operator."""
        last = (steps[-1] for key, steps in sorted(self.revisions.items()) if key.startswith(day))
        return [step for step in last if step.version]

    def approved(self, day: str) -> list[Json]:
        """The signed documents of a day's amendments, by number."""
        amended = self.history.amended.get(day)
        documents = [one["document"] for one in (amended.amendments if amended else [])]
        return sorted(filter(None, documents), key=lambda document: document["number"])

    def records(self, topic: Topic) -> list[Record]:
        """All that were ever read, those since wiped too."""
        return [r for read in self.history.topics for r in read.records if r.topic == topic.name]

    def last_records(self, topic: Topic) -> dict[str, Record]:
        """What compaction would leave at the end."""
        return {r.key: r for r in self.history.topics[-1].records if r.topic == topic.name}

    def _paper_of(self, entry: Entry) -> Paper | None:
        """A file that the server made must say what its standing offer said."""
        if not entry.origin:
            return self.papers.get(entry.identity)
        lodged = self.entries.get(entry.origin)
        paper = lodged and self.papers.get(lodged.identity)
        return paper and replace(paper, kind="offer", key=entry.key, span=None)

    def gate(self, key: str) -> float:
        day = self.history.days.get(key.split("/")[0])
        return day.gate if day else inf


def _replay(arrivals: list[tuple[Entry, Paper]], gate: float, spanned_since: float) -> list[Step]:
    steps, revision, version, in_force = [], 0, 0, None
    for entry, paper in arrivals:
        is_late, is_file = entry.stamp >= gate and not entry.origin, paper.kind != "withdrawal"
        may_stand = not revision and spanned_since < entry.stamp
        if is_late or paper.flaw or not (is_file or in_force or may_stand):
            steps.append(Step(entry, paper, is_late))
            continue
        revision, version = revision + 1, version + is_file
        steps.append(Step(entry, paper, False, revision, version if is_file else None, in_force))
        in_force = entry.id if is_file else None
    return steps
