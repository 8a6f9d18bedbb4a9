"""The server's rules, as pure functions of a reading and of the facts at the time of receipt."""

from collections.abc import Iterator, Sequence, Set
from dataclasses import dataclass
from datetime import datetime, timedelta

from ventanilla.findings import Finding, Findings, Report
from ventanilla.siget import comparisons
from ventanilla.siget.catalogue import market as rules
from ventanilla.siget.gate import market_date, wall_clock
from ventanilla.siget.layouts import LAYOUTS
from ventanilla.siget.offer import FORM, Key, Offer, Section
from ventanilla.siget.profile import Profile
from ventanilla.siget.reader import Reading

EXPIRY_NOTICE = timedelta(days=30)


@dataclass(frozen=True)
class Arrival:
    """What the intake saw when it stamped a submission.

    `named` is the key that the submission names, if it could be read; `gate` is that day's.
    """

    sender: str
    received_at: datetime
    named: Key | None
    is_authorised: bool
    gate: datetime | None
    credentials_expire_at: datetime
    profile: Profile

    @property
    def key(self) -> Key | None:
        """Only a sender who may act for the operator takes a place in that key's order."""
        return self.named if self.is_authorised else None

    @property
    def is_in_time(self) -> bool:
        return self.gate is not None and self.received_at < self.gate


@dataclass(frozen=True)
class Market:
    """What the registry and the ledger hold that bears on one offer."""

    own_equipment: Set[str] = frozenset()
    all_equipment: Set[str] = frozenset()
    participants: Set[str] = frozenset()
    in_force: Offer | None = None
    previous_day: Offer | None = None
    counterparts: Sequence[Offer] = ()


def judge_file(reading: Reading, arrival: Arrival, market: Market) -> Report:
    findings = arrival.profile.new_findings()
    findings.include(reading.report)
    findings.extend(_arrival_findings(arrival))
    if reading.draft and arrival.key:
        findings.extend(_unregistered_equipment(reading.draft, market))
        findings.extend(_unknown_counterparts(reading.draft, "bilaterals", market.all_equipment))
        findings.extend(_unknown_counterparts(reading.draft, "contracts", market.participants))
        if not findings.errors:
            _compare(reading.draft, market, arrival.profile, findings)
    return findings.report(FORM)


def judge_withdrawal(arrival: Arrival, has_offer: bool) -> Report:
    findings = arrival.profile.new_findings()
    findings.extend(_arrival_findings(arrival))
    if arrival.key and not has_offer and not findings.errors:
        day, operator, direction = arrival.key
        findings.add(rules.NOTHING_TO_WITHDRAW.at(day=day, operator=operator, direction=direction))
    return findings.report(FORM)


def _compare(offer: Offer, market: Market, profile: Profile, findings: Findings) -> None:
    if market.in_force:
        findings.extend(comparisons.dropped(offer, market.in_force))
    if market.previous_day:
        findings.extend(comparisons.tenfold_changes(offer, market.previous_day))
    findings.extend(comparisons.unmatched(offer, market.counterparts, profile))


def _arrival_findings(arrival: Arrival) -> Iterator[Finding]:
    if arrival.credentials_expire_at - arrival.received_at < EXPIRY_NOTICE:
        expires = wall_clock(arrival.credentials_expire_at)
        yield rules.CREDENTIALS_EXPIRE.at(sender=arrival.sender, expires=expires)
    if not (arrival.named and arrival.gate):
        return
    day, operator, _ = arrival.named
    if not arrival.is_authorised:
        yield rules.NOT_YOUR_OPERATOR.at(field="operator", sender=arrival.sender, operator=operator)
    if not arrival.is_in_time:
        gate, received = wall_clock(arrival.gate), wall_clock(arrival.received_at)
        yield rules.GATE_CLOSED.at(field="day", day=day, gate=gate, received=received)
    opens = day - timedelta(days=arrival.profile.days_ahead)
    if market_date(arrival.received_at) < opens:
        limit = arrival.profile.days_ahead
        yield rules.TOO_FAR_AHEAD.at(field="day", day=day, limit=limit, opens=opens)


def _unregistered_equipment(offer: Offer, market: Market) -> Iterator[Finding]:
    reported = set(market.own_equipment)
    for row in sorted((*offer.bilaterals, *offer.offers), key=lambda row: row.line or 0):
        if row.equipment not in reported:
            reported.add(row.equipment)
            yield rules.UNREGISTERED_EQUIPMENT.at(
                row.line,
                cell=0,
                field="equipment",
                equipment=row.equipment,
                operator=offer.operator,
            )


def _unknown_counterparts(offer: Offer, section: Section, known: Set[str]) -> Iterator[Finding]:
    """In bilaterals and in contracts, the other side is the row's last value."""
    columns = LAYOUTS[offer.direction][section].columns
    cell, field = len(columns) - 1, columns[-1].field
    reported = {None, *known}
    for row in offer.rows(section):
        if (code := getattr(row, field)) not in reported:
            reported.add(code)
            yield rules.UNKNOWN_COUNTERPART.at(row.line, cell=cell, field=field, value=code)
