"""The server's rules, as pure functions of a reading and of the facts at the time of receipt."""

from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from itertools import islice
from typing import Literal, NamedTuple

from ventanilla.findings import Finding, Findings, Report
from ventanilla.siget import coherence, comparisons, other_side
from ventanilla.siget.catalogue import market as rules
from ventanilla.siget.comparisons import Draft
from ventanilla.siget.gate import end_of, market_date, wall_clock
from ventanilla.siget.offer import FORM, Key, Section
from ventanilla.siget.profile import Profile
from ventanilla.siget.registry import EMPTY, Terms, read_registry
from ventanilla.v1 import offer_pb2

EXPIRY_NOTICE = timedelta(days=30)

Action = Literal["file", "withdraw", "standing", "amend"]


@dataclass(frozen=True)
class Arrival:
    """What the intake saw when it stamped a submission.

    `named` is the key that the submission names, if it could be read; `gate` is that day's. A
    standing offer names its first open day. `meant_for` is the day that an amendment was sent for,
    or a standing offer's last. A file `is_standing` if it was made from a standing offer.
    """

    sender: str
    received_at: datetime
    named: Key | None
    is_authorised: bool
    gate: datetime | None
    credentials_expire_at: datetime
    profile: Profile
    action: Action = "file"
    meant_for: date | None = None
    is_standing: bool = False

    @property
    def key(self) -> Key | None:
        """The key in whose order it takes a place: none if its sender is not authorised."""
        return self.named if self.is_authorised else None

    @property
    def is_in_time(self) -> bool:
        """Whether it came before the gate. A standing offer did, however late it is filed."""
        return self.gate is not None and (self.is_standing or self.received_at < self.gate)

    @property
    def known_at(self) -> datetime:
        """The instant whose registry judges it: its receipt, or a closed day's gate."""
        is_late_but_counts = self.action == "amend" or self.is_standing
        return (
            min(self.received_at, self.gate)
            if self.gate and is_late_but_counts
            else self.received_at
        )


class Market(NamedTuple):
    """What the registry and the ledger held at a receipt, each as it is stored.

    `hosting` has the offers of the operator's hosts, and of the other holders of equipment that it
    hosts, or that its hosts confirm. `other_side` are its counterparties with an offer in the other
    direction. It `is_spanned` if nothing was accepted yet, and a standing offer spans the day.
    """

    registry: str = EMPTY
    participants: Sequence[str] = ()
    in_force: bytes | None = None
    previous_day: bytes | None = None
    counterparts: Sequence[bytes] = ()
    hosting: Sequence[bytes] = ()
    other_side: Sequence[str] = ()
    is_spanned: bool = False


def judge_file(report: Report, draft: Draft | None, arrival: Arrival, market: Market) -> Report:
    """Adds the server's findings to the `report` of the file alone."""
    findings = arrival.profile.new_findings()
    findings.include(report)
    findings.extend(_arrival_findings(arrival))
    if draft and arrival.key:
        check_registry(draft, market, arrival.profile, findings)
        if not findings.errors and arrival.action != "standing":
            _compare(draft, market, arrival.profile, findings)
    return findings.report(FORM)


def judge_withdrawal(arrival: Arrival, has_offer: bool) -> Report:
    """The verdict on a withdrawal. It `has_offer` if one is in force, or a standing one is due."""
    findings = arrival.profile.new_findings()
    findings.extend(_arrival_findings(arrival))
    if arrival.key and not has_offer and not findings.errors:
        day, operator, direction = arrival.key
        findings.add(rules.NOTHING_TO_WITHDRAW.at(day=day, operator=operator, direction=direction))
    return findings.report(FORM)


def check_registry(draft: Draft, market: Market, profile: Profile, findings: Findings) -> None:
    """Checks an offer against the registry. These rules need no other offer, and so may reject."""
    registry = read_registry(market.registry)
    coherence.check(draft, registry, findings)
    _check_counterparts(draft, "bilaterals", registry.units, None, findings)
    limit = profile.limits.counterparts
    _check_counterparts(draft, "contracts", set(market.participants), limit, findings)


def _compare(draft: Draft, market: Market, profile: Profile, findings: Findings) -> None:
    parse = offer_pb2.Offer.FromString
    if market.in_force:
        comparisons.check_dropped(draft, parse(market.in_force), findings)
    if market.previous_day:
        comparisons.check_tenfold(draft, market.previous_day, findings)
    terms = Terms(read_registry(market.registry), profile)
    other_side.check_contracts(draft, map(parse, market.counterparts), terms, findings)
    other_side.check_bilaterals(draft, map(parse, market.counterparts), terms.registry, findings)
    other_side.check_confirmations(draft, map(parse, market.hosting), terms, findings)


def _arrival_findings(arrival: Arrival) -> Iterator[Finding]:
    if arrival.credentials_expire_at - arrival.received_at < EXPIRY_NOTICE:
        expires = wall_clock(arrival.credentials_expire_at)
        yield rules.CREDENTIALS_EXPIRE.at(sender=arrival.sender, expires=expires)
    if not (arrival.named and arrival.gate):
        return
    day, operator, _ = arrival.named
    if not arrival.is_authorised:
        yield rules.NOT_YOUR_OPERATOR.at(field="operator", sender=arrival.sender, operator=operator)
    gate, received = wall_clock(arrival.gate), wall_clock(arrival.received_at)
    if arrival.action == "standing":
        if arrival.meant_for and arrival.meant_for < day:
            yield rules.STANDING_IS_OVER.at(until=arrival.meant_for, day=day)
        return
    if arrival.action == "amend":
        if arrival.meant_for != day:
            yield rules.AMENDS_ANOTHER_DAY.at(field="day", day=day, meant=arrival.meant_for)
        elif arrival.is_in_time:
            yield rules.STILL_OPEN.at(field="day", day=day, gate=gate)
        elif arrival.received_at >= end_of(day):
            yield rules.DAY_IS_OVER.at(field="day", day=day)
        return
    if not arrival.is_in_time:
        yield rules.GATE_CLOSED.at(field="day", day=day, gate=gate, received=received)
    opens = day - timedelta(days=arrival.profile.days_ahead)
    if market_date(arrival.received_at) < opens:
        limit = arrival.profile.days_ahead
        yield rules.TOO_FAR_AHEAD.at(field="day", day=day, limit=limit, opens=opens)


def _check_counterparts(
    draft: Draft, section: Section, known: Container[str], limit: int | None, findings: Findings
) -> None:
    """Warns of counterparts that are not `known`, among a section's first `limit`.

    The counterpart is a row's last value. The server looks up none beyond the limit.
    """
    columns = draft.layout(section).columns
    cell, field = len(columns) - 1, columns[-1].field
    first_line: dict[str, int] = {}
    for line, row in draft.rows(section):
        first_line.setdefault(getattr(row, field), line)
    for code, line in islice(first_line.items(), limit):
        if code and code not in known:
            findings.note(rules.UNKNOWN_COUNTERPART, line, cell=cell, field=field, value=code)
