"""The rules that compare one file's rows with each other."""

from collections import defaultdict
from collections.abc import Iterable, Set
from decimal import Decimal
from math import inf
from typing import Any

from ventanilla.decimals import money, plain
from ventanilla.findings import Findings, Rule
from ventanilla.siget.catalogue import content as rules
from ventanilla.siget.layouts import FLAGS, Layout
from ventanilla.siget.offer import HOURS, WHOLE_DAY, Section, describe_hours, hour_bits, hours_in
from ventanilla.siget.profile import Profile
from ventanilla.siget.text_offer import TextOffer, TextRow

_ONE_ROW_AN_HOUR: tuple[Section, ...] = ("contracts", "offers", "unit_costs", "confirmations")
_COSTS: tuple[Section, ...] = ("unit_costs", "participant_costs")


def check(offer: TextOffer, damaged: Set[Section], profile: Profile, findings: Findings) -> None:
    """Applies every rule here. Those about absences or sums skip the `damaged` sections."""
    for section in _ONE_ROW_AN_HOUR:
        for subject, rows in _by_subject(offer, section).items():
            covered = _check_overlaps(subject, rows, findings)
            if section == "offers" and section not in damaged and covered != WHOLE_DAY:
                _report_uncovered(rows[0], WHOLE_DAY & ~covered, findings)
    _check_repeated_costs(offer.rows["participant_costs"], findings)
    if "bilaterals" not in damaged:
        _check_repeated_bilaterals(offer.rows["bilaterals"], findings)
        _check_losses(offer, profile.losses_percent, findings)
    if not damaged & {"bilaterals", "contracts"}:
        _check_totals(offer, findings)
    _check_prices(offer, profile, findings)
    _check_costs_are_given(offer, damaged, findings)
    if offer.operator:
        _check_strangers(offer, findings)
    _check_counterparts(offer, profile.limits.counterparts, findings)


def _by_subject(offer: TextOffer, section: Section) -> dict[str, list[TextRow]]:
    found: dict[str, list[TextRow]] = defaultdict(list)
    if section == "contracts":
        seller, buyer = map(offer.layout(section).cell, ("seller", "buyer"))
        for row in offer.rows[section]:
            found[f"{row.cells[seller]} > {row.cells[buyer]}"].append(row)
    else:
        for row in offer.rows[section]:
            found[row.cells[0]].append(row)
    return found


def _check_overlaps(subject: str, rows: list[TextRow], findings: Findings) -> int:
    """Gives the hours that the rows of one subject cover. An hour is its first row's."""
    covered, line_of = 0, dict[int, int]()
    for line, start, end, _ in rows:
        hours = hour_bits(start, end)
        if (shared := hours & covered) and not findings.only_counts(rules.OVERLAP.code):
            earliest = 1 << hours_in(shared)[0]
            owned = next(owned for owned in line_of if owned & earliest)
            both, first = describe_hours(hours_in(hours & owned)), line_of[owned]
            findings.add(
                rules.OVERLAP.at(
                    line, cell=1, field="start", subject=subject, hours=both, first=first
                )
            )
        line_of[hours & ~covered] = line
        covered |= hours
    return covered


def _report_uncovered(row: TextRow, gaps: int, findings: Findings) -> None:
    if not findings.only_counts((rule := rules.HOURS_UNCOVERED).code):
        unit, hours = row.cells[0], describe_hours(hours_in(gaps))
        findings.add(rule.at(row.line, cell=0, field="equipment", equipment=unit, hours=hours))


def _check_repeated_costs(rows: list[TextRow], findings: Findings) -> None:
    first_line: dict[str, int] = {}
    for line, _, _, (code, *_) in rows:
        if (first := first_line.setdefault(code, line)) != line:
            findings.note(
                rules.REPEATED_COSTS, line, cell=0, field="participant", value=code, first=first
            )


def _check_repeated_bilaterals(rows: list[TextRow], findings: Findings) -> None:
    first_line: dict[str, int] = {}
    for row in rows:
        if (first := first_line.setdefault(" ".join(row.cells), row.line)) != row.line:
            findings.note(rules.REPEATED_BILATERAL, row.line, cell=0, first=first)


def _check_totals(offer: TextOffer, findings: Findings) -> None:
    bilaterals, contracts = offer.rows["bilaterals"], offer.rows["contracts"]
    if bilaterals and not contracts:
        findings.note(rules.CONTRACTS_MISSING, bilaterals[0].line, flag=FLAGS["contracts"])
    if not (bilaterals and contracts):
        return
    cell = offer.layout("contracts").cell("mw")
    sums = _hourly(bilaterals, offer.layout("bilaterals").cell("mw")), _hourly(contracts, cell)
    hours_by_sums: dict[tuple[Decimal, Decimal], list[int]] = defaultdict(list)
    for hour, pair in enumerate(zip(*sums, strict=True)):
        hours_by_sums[pair].append(hour)
    for (traded, contracted), hours in hours_by_sums.items():
        if traded != contracted:
            row = next((c for c in contracts if c.start <= hours[0] < c.end), contracts[0])
            findings.note(
                rules.TOTALS_DISAGREE,
                row.line,
                cell=cell,
                field="mw",
                hours=describe_hours(hours),
                bilaterals=plain(traded),
                contracts=plain(contracted),
            )


def _hourly(rows: Iterable[TextRow], cell: int) -> list[Decimal]:
    """The sum of a cell in each hour."""
    by_period: dict[range, Decimal] = defaultdict(Decimal)
    for row in rows:
        by_period[range(row.start, row.end)] += Decimal(row.cells[cell])
    return [sum((by_period[p] for p in by_period if hour in p), Decimal(0)) for hour in HOURS]


def _check_losses(offer: TextOffer, percent: int, findings: Findings) -> None:
    """Warns of losses over a percentage of the power. They are whole MW, so 1 always passes."""
    if offer.direction == "injection":
        power, cell = map(offer.layout("bilaterals").cell, ("mw", "losses_mw"))
        for line, _, _, cells in offer.rows["bilaterals"]:
            losses, mw = int(cells[cell]), cells[power]
            if losses > 1 and 100 * losses > percent * Decimal(mw):
                figures: dict[str, Any] = {"value": losses, "mw": mw, "percent": percent}
                findings.note(rules.LOSSES_TOO_HIGH, line, cell=cell, field="losses_mw", **figures)


def _check_prices(offer: TextOffer, profile: Profile, findings: Findings) -> None:
    """Reports prices outside the profile's bounds, and blocks that are out of order.

    Prices have at most eleven characters, so as floats they compare exactly as decimals do.
    """
    layout, sells = offer.layout("offers"), offer.direction == "injection"
    floor, cap, first = profile.price_floor, profile.price_cap, layout.price_cell(0)
    lowest, highest = -inf if floor is None else float(floor), inf if cap is None else float(cap)
    for row in offer.rows["offers"]:
        prices = list(map(float, row.cells[first::2]))
        ordered = sorted(prices)
        if floor is not None and prices and ordered[0] < lowest:
            blocks = [block for block, price in enumerate(prices) if price < lowest]
            _report_prices(
                rules.PRICE_BELOW_FLOOR, row, blocks, layout, findings, floor=money(floor)
            )
        if cap is not None and prices and ordered[-1] > highest:
            blocks = [block for block, price in enumerate(prices) if price > highest]
            _report_prices(rules.PRICE_ABOVE_CAP, row, blocks, layout, findings, cap=money(cap))
        if prices != (ordered if sells else ordered[::-1]):
            rule, way = (rules.PRICES_FALL, 1) if sells else (rules.PRICES_RISE, -1)
            blocks = [b for b in range(1, len(prices)) if way * prices[b] < way * prices[b - 1]]
            _report_prices(rule, row, blocks, layout, findings)


def _report_prices(
    rule: Rule, row: TextRow, blocks: list[int], layout: Layout, findings: Findings, **bound: Any
) -> None:
    """Reports some blocks' prices, each against a `bound` or else the block before it."""
    if not findings.only_counts(rule.code, len(blocks)):
        for cell in map(layout.price_cell, blocks):
            other = bound or {"earlier": row.cells[cell - 2]}
            findings.note(rule, row.line, cell=cell, field="price", value=row.cells[cell], **other)


def _check_costs_are_given(offer: TextOffer, damaged: Set[Section], findings: Findings) -> None:
    absent = [FLAGS[name] for name in _COSTS if not offer.rows[name] and name not in damaged]
    if offer.direction == "injection" and offer.rows["offers"] and absent:
        findings.note(rules.COSTS_MISSING, flags=", ".join(absent))


def _check_strangers(offer: TextOffer, findings: Findings) -> None:
    """Rows that name someone else where the file's operator belongs."""
    columns, operator = offer.layout("contracts").columns, offer.operator
    own, other, last = columns[0].field, columns[-1].field, len(columns) - 1
    for line, _, _, cells in offer.rows["contracts"]:
        if cells[0] != operator:
            findings.note(
                rules.FOREIGN_CONTRACT, line, cell=0, field=own, value=cells[0], operator=operator
            )
        elif cells[last] == operator:
            findings.note(rules.CONTRACT_WITH_ITSELF, line, cell=last, field=other, value=operator)
    for line, _, _, (code, *_) in offer.rows["participant_costs"]:
        if code != operator:
            findings.note(
                rules.FOREIGN_COSTS,
                line,
                cell=0,
                field="participant",
                value=code,
                operator=operator,
            )


def _check_counterparts(offer: TextOffer, limit: int, findings: Findings) -> None:
    """One error, where the first counterpart beyond the limit is named."""
    if len(codes := offer.counterparties()) > limit:
        columns = offer.layout("contracts").columns
        findings.note(
            rules.TOO_MANY_COUNTERPARTS,
            next(row.line for row in offer.rows["contracts"] if row.cells[-1] == codes[limit]),
            cell=len(columns) - 1,
            field=columns[-1].field,
            count=len(codes),
            limit=limit,
        )
