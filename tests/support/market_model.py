"""What the stateful test expects. It decides each submission the moment that it arrives."""

from dataclasses import dataclass, field
from datetime import date
from itertools import pairwise

WITHDRAWAL, BAD = "withdrawal", "bad"


@dataclass
class Entry:
    """`what` is a price, `BAD` or `WITHDRAWAL`."""

    receipt: dict
    what: str
    accepted: bool
    in_time: bool
    version: int | None


@dataclass
class Standing:
    receipt: dict
    what: str
    days: list[date]
    is_over: bool = False
    replaced_from: date = date.max

    def covers(self, day):
        return day in self.days and day < self.replaced_from and not self.is_over


@dataclass
class Amendment:
    """`status` is the one that it has once its verdict is given."""

    receipt: dict
    what: str
    status: str


@dataclass
class Book:
    """One key's submissions, in order of receipt. `standing` applies if nothing is filed."""

    entries: list[Entry] = field(default_factory=list)
    amendments: list[Amendment] = field(default_factory=list)
    standing: Standing | None = None
    is_spanned: bool = False

    def in_force(self, among=None):
        accepted = [e for e in (self.entries if among is None else among) if e.accepted]
        return accepted[-1] if accepted and accepted[-1].what != WITHDRAWAL else None

    def add(self, receipt, what, is_open):
        may_stand = self.is_spanned and not any(entry.accepted for entry in self.entries)
        is_sound = bool(self.in_force() or may_stand) if what == WITHDRAWAL else what != BAD
        is_version = is_sound and is_open and what != WITHDRAWAL
        version = 1 + sum(entry.version is not None for entry in self.entries)
        self.entries.append(
            Entry(receipt, what, is_sound and is_open, is_open, version if is_version else None)
        )

    def due(self):
        return None if any(entry.accepted for entry in self.entries) else self.standing

    def amended(self):
        """What the schedule goes by."""
        approved = [one for one in self.amendments if one.status == "approved"]
        return approved[-1] if approved else self.in_force()

    def is_superseded(self, amendment):
        later = self.amendments[self.amendments.index(amendment) + 1 :]
        return any(one.status == "approved" for one in later)

    def notices(self, is_sealed):
        """The kind of each notice that is owed to its seller, its buyer or the operator."""
        accepted = [entry for entry in self.entries if entry.accepted]
        for was, now in pairwise([WITHDRAWAL, *(entry.what for entry in accepted)]):
            if was != now:
                yield "buyer", "contract-changed"
        for entry in accepted:
            if "standing_offer" in entry.receipt:
                yield "seller", "standing-offer-applied"
        if is_sealed:
            yield "seller", "final-position"
        for amendment in self.amendments:
            if amendment.status != "rejected":
                yield "operator", "amendment-filed"
            if amendment.status in ("approved", "refused"):
                yield "seller", f"amendment-{amendment.status}"
