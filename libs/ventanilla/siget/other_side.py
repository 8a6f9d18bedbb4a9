"""Warnings that set an offer beside its counterparts', and beside its hosts' and guests'."""

from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal
from functools import cache
from itertools import chain
from operator import attrgetter

from ventanilla.decimals import plain
from ventanilla.findings import Findings
from ventanilla.siget.catalogue import market as rules
from ventanilla.siget.comparisons import VOLUME_CELL, Draft, Numbered, by_subject
from ventanilla.siget.confirmations import Hosting, hostings
from ventanilla.siget.layouts import FLAGS, Layout
from ventanilla.siget.matching import mw_by_hour, settle
from ventanilla.siget.offer import HOURS, Section, describe_hours
from ventanilla.siget.registry import Registry, Terms
from ventanilla.v1.offer_pb2 import Bilateral, Offer

_Figures = tuple[Decimal | None, Decimal | None]


def check_contracts(
    draft: Draft, counterparts: Iterable[Offer], terms: Terms, findings: Findings
) -> None:
    """One warning for each counterpart and pair of figures that do not match."""
    layout = draft.layout("contracts")
    own_side, other_side = (attrgetter(layout.columns[cell].field) for cell in (0, -1))
    yours: dict[str, list[Numbered]] = defaultdict(list)
    for line, row in draft.rows("contracts"):
        yours[other_side(row)].append((line, row))
    theirs: dict[str, dict[int, Decimal]] = defaultdict(dict)
    for offer in counterparts:
        if offer.direction != draft.message.direction:
            rows = (row for row in offer.contracts if own_side(row) == draft.message.operator)
            theirs[offer.operator] |= mw_by_hour(rows)
    for other in sorted(yours.keys() | theirs.keys()):
        _check_pair(other, yours[other], theirs[other], terms, findings)


def _check_pair(
    other: str, rows: list[Numbered], declared: dict[int, Decimal], terms: Terms, findings: Findings
) -> None:
    is_barred = other in terms.registry.barred
    own = mw_by_hour(row for _, row in rows)
    for (yours, theirs), hours in _hours_of(own, {} if is_barred else declared).items():
        scheduled, status = settle(yours, theirs, terms.profile, is_barred)
        rule = rules.COUNTERPART_SUSPENDED if is_barred else rules.CONTRACT_DIFFERS
        if status == "one-sided":
            rule = rules.CONTRACT_UNCONFIRMED if theirs is None else rules.CONTRACT_UNDECLARED
        if status != "matched" and (yours or theirs) and not findings.only_counts(rule.code):
            findings.note(
                rule,
                _line_of(rows, hours[0]),
                cell=VOLUME_CELL,
                field="mw",
                hours=describe_hours(hours),
                other=other,
                yours=plain(yours or Decimal(0)),
                theirs=plain(theirs or Decimal(0)),
                scheduled=plain(scheduled),
            )


def check_bilaterals(
    draft: Draft, counterparts: Iterable[Offer], registry: Registry, findings: Findings
) -> None:
    """Warns where a counterpart declares other MW between the same two pieces of equipment.

    Only hours that both sides name are compared. A row of the other side that may serve its
    contract with someone else is never quoted.
    """
    operator = draft.message.operator
    yours: dict[tuple[str, str], list[Numbered]] = defaultdict(list)
    for line, row in draft.rows("bilaterals"):
        if row.counterpart:
            yours[row.equipment, row.counterpart].append((line, row))
    for offer in counterparts if yours else ():
        contracted = mw_by_hour(c for c in offer.contracts if operator in (c.seller, c.buyer))
        rivals = {code for c in offer.contracts for code in (c.seller, c.buyer)}
        rivals -= {operator, offer.operator}
        theirs: dict[tuple[str, str], list[Bilateral]] = defaultdict(list)
        for row in offer.bilaterals:
            if (pair := (row.counterpart, row.equipment)) in yours:
                theirs[pair].append(row)
        for pair, rows in theirs.items():
            if not rivals.isdisjoint(registry.unit(pair[0]).holders):
                continue
            shown = {hour: mw for hour, mw in _summed(rows).items() if contracted.get(hour)}
            sides = _summed(row for _, row in yours[pair]), shown
            for (own, other), hours in _hours_of(*sides).items():
                if own is not None and other is not None and own != other:
                    findings.note(
                        rules.BILATERAL_DIFFERS,
                        _line_of(yours[pair], hours[0]),
                        cell=VOLUME_CELL,
                        field="mw",
                        hours=describe_hours(hours),
                        equipment=pair[0],
                        counterpart=pair[1],
                        other=offer.operator,
                        yours=plain(own),
                        theirs=plain(other),
                    )


def check_confirmations(
    draft: Draft, others: Iterable[Offer], terms: Terms, findings: Findings
) -> None:
    """Warns of hosted offers that lack or pass a confirmation: owner and host, each on its row."""
    operator = draft.message.operator
    rows_of = cache(lambda section: by_subject(draft.rows(section), section))
    for hosting in hostings(chain([draft.message], others), terms.registry):
        if operator in (hosting.operator, hosting.host) and hosting.direction == draft.direction:
            section: Section = "offers" if hosting.operator == operator else "confirmations"
            rows = rows_of(section).get(hosting.equipment, [])
            _check_hosting(hosting, rows, draft.layout(section), terms, findings)


def _check_hosting(
    hosting: Hosting, rows: list[Numbered], layout: Layout, terms: Terms, findings: Findings
) -> None:
    hours_of: dict[tuple[str | None, ...], list[int]] = defaultdict(list)
    for one in hosting.hours(terms.profile):
        if one["status"] != "confirmed":
            hours_of[one["offered_mw"], one["confirmed_mw"], one["allowed_mw"]].append(one["hour"])
    for (offered, confirmed, allowed), hours in hours_of.items():
        findings.note(
            rules.UNCONFIRMED if confirmed is None else rules.CONFIRMATION_EXCEEDED,
            _line_of(rows, hours[0]),
            cell=VOLUME_CELL,
            field=layout.columns[VOLUME_CELL].field,
            hours=describe_hours(hours),
            flag=FLAGS["confirmations"],
            equipment=hosting.equipment,
            operator=hosting.operator,
            direction=hosting.direction,
            host=hosting.host,
            offered=offered,
            confirmed=confirmed,
            allowed=allowed,
        )


def _hours_of(own: dict[int, Decimal], other: dict[int, Decimal]) -> dict[_Figures, list[int]]:
    found: dict[_Figures, list[int]] = defaultdict(list)
    for hour in HOURS:
        found[own.get(hour), other.get(hour)].append(hour)
    return found


def _summed(rows: Iterable[Bilateral]) -> dict[int, Decimal]:
    found = defaultdict[int, Decimal](Decimal)
    for row in rows:
        mw = Decimal(row.mw)
        for hour in range(row.start, row.end):
            found[hour] += mw
    return found


def _line_of(rows: list[Numbered], hour: int) -> int | None:
    return next((line for line, row in rows if row.start <= hour < row.end), None)
