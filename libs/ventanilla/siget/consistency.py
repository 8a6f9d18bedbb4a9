"""The rules that compare one file's rows with each other."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Set
from decimal import Decimal
from itertools import chain, pairwise
from typing import Any

from ventanilla.decimals import money, plain
from ventanilla.findings import Finding, Findings, Rule
from ventanilla.siget.catalogue import content as rules
from ventanilla.siget.layouts import FLAGS, LAYOUTS
from ventanilla.siget.offer import (
    HOURS,
    Bilateral,
    Contract,
    Offer,
    OpportunityOffer,
    Row,
    Section,
    by_subject,
    describe_hours,
)
from ventanilla.siget.profile import Profile

_ONE_ROW_AN_HOUR: tuple[Section, ...] = ("contracts", "offers", "unit_costs", "confirmations")
_COSTS: tuple[Section, ...] = ("unit_costs", "participant_costs")

# A rule, the row and block that break it, and the price that they are set against.
_PriceFault = tuple[Rule, OpportunityOffer, int, dict[str, Decimal]]


def inconsistencies(offer: Offer, damaged: Set[Section]) -> Iterator[Finding]:
    """Rules about what is absent or about sums leave `damaged` sections alone."""
    for section in _ONE_ROW_AN_HOUR:
        for rows in by_subject(offer.rows(section)).values():
            yield from _overlaps(rows)
    yield from _repeated_costs(offer)
    if "offers" not in damaged:
        yield from _uncovered_hours(offer)
    if "bilaterals" not in damaged:
        yield from _repeated_bilaterals(offer)
    if not damaged & {"bilaterals", "contracts"}:
        yield from _totals_that_disagree(offer)


def check_prices(offer: Offer, profile: Profile, findings: Findings) -> None:
    """A file may have a million faulty prices, so only those that are listed get a finding."""
    layout = LAYOUTS[offer.direction]["offers"]
    faults = chain(_prices_out_of_bounds(offer, profile), _prices_out_of_order(offer))
    for rule, row, index, others in faults:
        if not findings.only_counts(rule.code):
            prices = {"value": row.blocks[index].price, **others}
            quoted: dict[str, Any] = {name: money(price) for name, price in prices.items()}
            findings.add(rule.at(row.line, cell=layout.price_cell(index), field="price", **quoted))


def strangers(offer: Offer) -> Iterator[Finding]:
    """Rows that name someone else where the file's operator belongs."""
    layout = LAYOUTS[offer.direction]["contracts"]
    own, other = layout.columns[0].field, layout.columns[-1].field
    for contract in offer.contracts:
        code = getattr(contract, own)
        if code != offer.operator:
            yield rules.FOREIGN_CONTRACT.at(
                contract.line, cell=0, field=own, value=code, operator=offer.operator
            )
        elif contract.seller == contract.buyer:
            cell = layout.cell(other)
            yield rules.CONTRACT_WITH_ITSELF.at(contract.line, cell=cell, field=other, value=code)
    for costs in offer.participant_costs:
        if costs.participant != offer.operator:
            yield rules.FOREIGN_COSTS.at(
                costs.line,
                cell=0,
                field="participant",
                value=costs.participant,
                operator=offer.operator,
            )


def missing_costs(offer: Offer, damaged: Set[Section]) -> Iterator[Finding]:
    absent = [FLAGS[name] for name in _COSTS if not offer.rows(name) and name not in damaged]
    if offer.direction == "injection" and offer.offers and absent:
        yield rules.COSTS_MISSING.at(flags=", ".join(absent))


def _overlaps(rows: list[Row]) -> Iterator[Finding]:
    """Among the rows of one subject."""
    owners: dict[int, Row] = {}
    for row in rows:
        earlier = None
        for hour in row.hours:
            if (owner := owners.setdefault(hour, row)) is not row:
                earlier = earlier or owner
        if earlier:
            hours = describe_hours([hour for hour in row.hours if owners[hour] is earlier])
            yield rules.OVERLAP.at(
                row.line,
                cell=1,
                field="start",
                subject=row.subject,
                hours=hours,
                first=earlier.line,
            )


def _prices_out_of_bounds(offer: Offer, profile: Profile) -> Iterator[_PriceFault]:
    floor, cap = profile.price_floor, profile.price_cap
    if floor is None and cap is None:
        return
    for row in offer.offers:
        for index, (_, price) in enumerate(row.blocks):
            if floor is not None and price < floor:
                yield rules.PRICE_BELOW_FLOOR, row, index, {"floor": floor}
            elif cap is not None and price > cap:
                yield rules.PRICE_ABOVE_CAP, row, index, {"cap": cap}


def _prices_out_of_order(offer: Offer) -> Iterator[_PriceFault]:
    sells = offer.direction == "injection"
    rule = rules.PRICES_FALL if sells else rules.PRICES_RISE
    sound: set[int] = set()  # Rows that repeat one another share their tuple of blocks.
    for row in offer.offers:
        if id(row.blocks) in sound:
            continue
        sound.add(id(row.blocks))
        for index, ((_, earlier), (_, price)) in enumerate(pairwise(row.blocks), start=1):
            if price < earlier if sells else price > earlier:
                sound.discard(id(row.blocks))
                yield rule, row, index, {"earlier": earlier}


def _uncovered_hours(offer: Offer) -> Iterator[Finding]:
    for equipment, rows in by_subject(offer.offers).items():
        if gaps := describe_hours(set(HOURS).difference(*(row.hours for row in rows))):
            yield rules.HOURS_UNCOVERED.at(
                rows[0].line, cell=0, field="equipment", equipment=equipment, hours=gaps
            )


def _repeated_bilaterals(offer: Offer) -> Iterator[Finding]:
    first_line: dict[Bilateral, int | None] = {}
    for row in offer.bilaterals:
        if (first := first_line.setdefault(row, row.line)) != row.line:
            yield rules.REPEATED_BILATERAL.at(row.line, cell=0, first=first)


def _repeated_costs(offer: Offer) -> Iterator[Finding]:
    first_line: dict[str, int | None] = {}
    for row in offer.participant_costs:
        if (first := first_line.setdefault(row.participant, row.line)) != row.line:
            yield rules.REPEATED_COSTS.at(
                row.line, cell=0, field="participant", value=row.participant, first=first
            )


def _totals_that_disagree(offer: Offer) -> Iterator[Finding]:
    if not (offer.bilaterals and offer.contracts):
        return
    hours_by_sums: dict[tuple[Decimal, Decimal], list[int]] = defaultdict(list)
    for hour in HOURS:
        hours_by_sums[_total(offer.bilaterals, hour), _total(offer.contracts, hour)].append(hour)
    for (bilaterals, contracts), hours in hours_by_sums.items():
        if bilaterals != contracts:
            row = next((c for c in offer.contracts if hours[0] in c.hours), offer.contracts[0])
            yield rules.TOTALS_DISAGREE.at(
                row.line,
                cell=LAYOUTS[offer.direction]["contracts"].cell("mw"),
                field="mw",
                hours=describe_hours(hours),
                bilaterals=plain(bilaterals),
                contracts=plain(contracts),
            )


def _total(rows: Iterable[Bilateral | Contract], hour: int) -> Decimal:
    return sum((row.mw for row in rows if row.start <= hour < row.end), Decimal(0))
