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
from ventanilla.siget.matching import Match, match_contracts
from ventanilla.siget.offer import Offer, Row, Section, describe_hours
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
        layout = LAYOUTS[offer.direction][section]
        then = _rows_by_hour(earlier.rows(section))
        seen: set[tuple[str, str | None]] = set()
        for (subject, hour), rows in _rows_by_hour(offer.rows(section)).items():
            # Bilaterals may overlap, and then no row has one earlier row to stand beside.
            if len(rows) == len(old := then.get((subject, hour), [])) == 1 and rows != old:
                for finding in _tenfold_cells(rows[0], old[0], layout, earlier):
                    if (subject, finding.field) not in seen:
                        seen.add((subject, finding.field))
                        yield finding


def _rows_by_hour(rows: Iterable[Row]) -> dict[tuple[str, int], list[Row]]:
    found: dict[tuple[str, int], list[Row]] = defaultdict(list)
    for row in rows:
        for hour in row.hours:
            found[row.subject, hour].append(row)
    return found


def _tenfold_cells(row: Row, old_row: Row, layout: Layout, earlier: Offer) -> Iterator[Finding]:
    pairs = zip(layout.values(row), layout.values(old_row), strict=False)
    for cell, ((column, now), (_, then)) in enumerate(pairs):
        is_amount = column.kind.is_amount and column.field != "losses_mw"
        if is_amount and now != then and _is_tenfold(now, then):
            yield rules.TENFOLD_CHANGE.at(
                row.line,
                cell=cell,
                field=column.field,
                subject=row.subject,
                value=column.kind.write(now),
                earlier=column.kind.write(then),
                day=earlier.day,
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
    hours_of: dict[Match, list[int]] = defaultdict(list)
    for match in match_contracts([offer, *counterparts], profile):
        is_own = match.party(offer.direction) == offer.operator
        if is_own and match.status != "matched" and (match.seller_mw or match.buyer_mw):
            hours_of[match._replace(hour=0)].append(match.hour)
    line_of = {(offer.counterparty(c), hour): c.line for c in offer.contracts for hour in c.hours}
    for match, hours in hours_of.items():
        other, yours, theirs = match.buyer, match.seller_mw, match.buyer_mw
        if offer.direction == "withdrawal":
            other, yours, theirs = match.seller, theirs, yours
        rule = rules.CONTRACT_DIFFERS
        if match.status == "one-sided":
            rule = rules.CONTRACT_UNCONFIRMED if theirs is None else rules.CONTRACT_UNDECLARED
        yield rule.at(
            line_of.get((other, hours[0])),
            cell=LAYOUTS[offer.direction]["contracts"].cell("mw"),
            field="mw",
            hours=describe_hours(hours),
            other=other,
            yours=plain(yours or Decimal(0)),
            theirs=plain(theirs or Decimal(0)),
            scheduled=plain(match.scheduled_mw),
        )
