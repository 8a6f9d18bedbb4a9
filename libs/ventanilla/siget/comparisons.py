"""Warnings that set an offer beside its last version, yesterday's and its counterparts'."""

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator
from dataclasses import replace
from datetime import date
from decimal import Decimal

from ventanilla.decimals import plain
from ventanilla.findings import Finding, Report
from ventanilla.siget.catalogue import market as rules
from ventanilla.siget.layouts import FLAGS, LAYOUTS, Layout
from ventanilla.siget.matching import mw_by_hour, settle
from ventanilla.siget.offer import (
    HOURS,
    Contract,
    Offer,
    OpportunityOffer,
    Row,
    Section,
    by_subject,
    describe_hours,
)
from ventanilla.siget.profile import Profile

_WITH_EQUIPMENT: tuple[Section, ...] = ("bilaterals", "offers", "confirmations")
_WITH_VOLUMES: tuple[Section, ...] = ("bilaterals", "contracts", "offers", "confirmations")


def dropped(offer: Offer, replaced: Offer) -> Iterator[Finding]:
    for section, flag in FLAGS.items():
        if replaced.rows(section) and not offer.rows(section):
            yield rules.DROPPED_SECTION.at(flag=flag)
    dropped_from: dict[str, list[str]] = defaultdict(list)
    for section in _WITH_EQUIPMENT:
        for equipment in _subjects(replaced, section) - _subjects(offer, section):
            dropped_from[equipment].append(FLAGS[section])
    for equipment, flags in sorted(dropped_from.items()):
        yield rules.DROPPED_EQUIPMENT.at(equipment=equipment, flag=", ".join(flags))


def _subjects(offer: Offer, section: Section) -> set[str]:
    return {row.subject for row in offer.rows(section)}


def tenfold_changes(offer: Offer, earlier: Offer) -> Iterator[Finding]:
    """Sets each value beside the same cell and hour. One warning per subject and field."""
    for section in _WITH_VOLUMES:
        layout, then = LAYOUTS[offer.direction][section], by_subject(earlier.rows(section))
        for subject, rows in by_subject(offer.rows(section)).items():
            if subject in then and then[subject] != rows:
                pairs = _side_by_side(rows, then[subject])
                yield from _tenfold_fields(pairs, layout, earlier.day)


def _side_by_side(rows: list[Row], old_rows: list[Row]) -> Iterable[tuple[Row, Row]]:
    """Each row with every earlier one that shares an hour, unless such a pair came before."""
    then, pairs = _only_rows(old_rows), dict[object, tuple[Row, Row]]()
    for hour, row in _only_rows(rows).items():
        if row and (old := then.get(hour)):
            pairs.setdefault((_figures(row), _figures(old)), (row, old))
    return [(row, old) for row, old in pairs.values() if not _offer_the_same(row, old)]


def _figures(row: Row) -> object:
    """Equal only for rows with the same amounts. Those that repeat another share its blocks."""
    return (id(row.inflexible_mw), id(row.blocks)) if isinstance(row, OpportunityOffer) else id(row)


def _offer_the_same(row: Row, old: Row) -> bool:
    if isinstance(row, OpportunityOffer) and isinstance(old, OpportunityOffer):
        return (row.inflexible_mw, row.blocks) == (old.inflexible_mw, old.blocks)
    return False


def _only_rows(rows: list[Row]) -> dict[int, Row | None]:
    """By hour. Bilaterals may overlap, and then no one row stands for that hour."""
    found: dict[int, Row | None] = {}
    for row in rows:
        for hour in row.hours:
            found[hour] = None if hour in found else row
    return found


def _tenfold_fields(
    pairs: Iterable[tuple[Row, Row]], layout: Layout, day: date
) -> Iterator[Finding]:
    settled = {"losses_mw"}
    for row, old_row in pairs:
        cells = zip(layout.values(row), layout.values(old_row), strict=False)
        for cell, ((column, now), (_, then)) in enumerate(cells):
            is_open = column.kind.is_amount and column.field not in settled
            if is_open and now != then and _is_tenfold(now, then):
                settled.add(column.field)
                yield rules.TENFOLD_CHANGE.at(
                    row.line,
                    cell=cell,
                    field=column.field,
                    subject=row.subject,
                    value=column.kind.write(now),
                    earlier=column.kind.write(then),
                    day=day,
                )


def _is_tenfold(now: Decimal, then: Decimal) -> bool:
    now, then = abs(now), abs(then)
    return now >= 10 * then > 0 or then >= 10 * now > 0


def quoted_day(finding: Finding) -> date | None:
    """The other day whose figures a finding tells of."""
    if finding.code == rules.TENFOLD_CHANGE.code and finding.params:
        return date.fromisoformat(finding.params["day"])
    return None


def quoting_only(report: Report, days: Container[date]) -> Report:
    """Drops the warnings about any other day, and their count: that alone would bound a price."""
    kept = tuple(f for f in report.findings if (day := quoted_day(f)) is None or day in days)
    if len(kept) == len(report.findings):
        return report
    unlisted = dict(report.unlisted)
    hidden = len(report.findings) - len(kept) + unlisted.pop(rules.TENFOLD_CHANGE.code, 0)
    return replace(report, findings=kept, warnings=report.warnings - hidden, unlisted=unlisted)


def unmatched(offer: Offer, counterparts: Iterable[Offer], profile: Profile) -> Iterator[Finding]:
    """One warning for each counterpart and pair of figures that do not match."""
    yours = by_subject(offer.contracts)
    theirs = by_subject(
        contract
        for other in counterparts
        if other.direction != offer.direction
        for contract in other.contracts
        if other.counterparty(contract) == offer.operator
    )
    for pair in sorted(yours.keys() | theirs.keys()):
        yield from _unmatched_pair(offer, yours.get(pair, []), theirs.get(pair, []), profile)


def _unmatched_pair(
    offer: Offer, own_rows: list[Contract], their_rows: list[Contract], profile: Profile
) -> Iterator[Finding]:
    own, other = mw_by_hour(own_rows), mw_by_hour(their_rows)
    hours_of: dict[tuple[Decimal | None, Decimal | None], list[int]] = defaultdict(list)
    for hour in HOURS:
        hours_of[own.get(hour), other.get(hour)].append(hour)
    for (yours, theirs), hours in hours_of.items():
        scheduled, status = settle(yours, theirs, profile)
        if status == "matched" or not (yours or theirs):
            continue
        rule = rules.CONTRACT_DIFFERS
        if status == "one-sided":
            rule = rules.CONTRACT_UNCONFIRMED if theirs is None else rules.CONTRACT_UNDECLARED
        yield rule.at(
            next((row.line for row in own_rows if hours[0] in row.hours), None),
            cell=LAYOUTS[offer.direction]["contracts"].cell("mw"),
            field="mw",
            hours=describe_hours(hours),
            other=offer.counterparty((own_rows or their_rows)[0]),
            yours=plain(yours or Decimal(0)),
            theirs=plain(theirs or Decimal(0)),
            scheduled=plain(scheduled),
        )
