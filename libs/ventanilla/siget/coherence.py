"""The rules that set an offer beside the registry. Each code is reported once, on its first row."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from decimal import Decimal
from heapq import merge
from operator import itemgetter

from ventanilla.decimals import plain
from ventanilla.findings import Findings, Rule
from ventanilla.siget.catalogue import registry as rules
from ventanilla.siget.comparisons import VOLUME_CELL, Draft, Numbered
from ventanilla.siget.confirmations import total_mw
from ventanilla.siget.offer import describe_hours, hour_bits, hours_in
from ventanilla.siget.registry import DIRECTIONS_IN, Registry, Unit


def check(draft: Draft, registry: Registry, findings: Findings) -> None:
    operator = draft.message.operator
    if standing := registry.barred.get(operator):
        findings.note(rules.SUSPENDED, field="operator", operator=operator, standing=standing)

    def note(rule: Rule, line: int, code: str, **more: object) -> None:
        named = {"equipment": code, "operator": operator, "direction": draft.direction}
        findings.note(rule, line, cell=0, field="equipment", **named, **more)

    for line, row in _first_rows(_doubtful_rows(draft, registry)):
        if operator not in (unit := registry.unit(row.equipment)).holders:
            note(rules.UNREGISTERED_EQUIPMENT, line, row.equipment)
            continue
        if unit.ahead_of(operator):
            note(rules.TAKEN_OVER, line, row.equipment)
        if not _takes(unit, draft):
            note(rules.WRONG_DIRECTION, line, row.equipment, registered=unit.direction)
    for line, row in _first_rows(draft.rows("unit_costs")):
        if operator not in registry.unit(row.equipment).holders:
            note(rules.FOREIGN_UNIT_COSTS, line, row.equipment)
    for line, row in _first_rows(draft.rows("confirmations")):
        if fault := _confirmation_fault(unit := registry.unit(row.equipment), draft):
            note(fault, line, row.equipment, registered=unit.direction)
    _check_nodes(draft, registry, findings)
    _check_maximums(draft, registry, findings)
    _check_third_parties(draft, registry, findings)


def _first_rows(rows: Iterable[Numbered]) -> Iterable[Numbered]:
    first: dict[str, Numbered] = {}
    for numbered in rows:
        first.setdefault(numbered[1].equipment, numbered)
    return first.values()


def _own_rows(draft: Draft) -> Iterator[Numbered]:
    return merge(draft.rows("bilaterals"), draft.rows("offers"), key=itemgetter(0))


def _own_units(draft: Draft, registry: Registry) -> dict[str, Unit]:
    codes = draft.equipment["bilaterals"] | draft.equipment["offers"]
    return {code: registry.unit(code) for code in codes}


def _doubtful_rows(draft: Draft, registry: Registry) -> Iterable[Numbered]:
    """The rows on the operator's own equipment, unless its codes alone show that all is well."""
    alone, units = [draft.message.operator], _own_units(draft, registry).values()
    is_sound = all(list(unit.holders) == alone and _takes(unit, draft) for unit in units)
    return () if is_sound else _own_rows(draft)


def _takes(unit: Unit, draft: Draft) -> bool:
    return draft.direction in DIRECTIONS_IN[unit.direction or "both"]


def _confirmation_fault(unit: Unit, draft: Draft) -> Rule | None:
    operator = draft.message.operator
    if not unit.holders:
        return rules.CONFIRMS_UNKNOWN
    if operator not in map(unit.host_of, unit.holders):
        return rules.CONFIRMS_OWN if operator in unit.holders else rules.NOT_THE_HOST
    return None if _takes(unit, draft) else rules.WRONG_DIRECTION


def _check_nodes(draft: Draft, registry: Registry, findings: Findings) -> None:
    def is_elsewhere(numbered: Numbered) -> bool:
        unit = registry.unit(numbered[1].equipment)
        return unit.host == draft.message.operator and unit.node not in (None, numbered[1].node)

    cell = draft.layout("confirmations").cell("node")
    for line, row in _first_rows(filter(is_elsewhere, draft.rows("confirmations"))):
        findings.note(
            rules.NODE_DIFFERS,
            line,
            cell=cell,
            field="node",
            equipment=row.equipment,
            node=registry.unit(row.equipment).node,
            value=row.node,
        )


def _check_maximums(draft: Draft, registry: Registry, findings: Findings) -> None:
    """Reports each unit whose bilateral and offered MW pass its maximum, on its largest row."""
    units = _own_units(draft, registry).items()
    maximums = {code: unit.max_mw for code, unit in units if unit.max_mw is not None}
    rows = defaultdict[str, list[tuple[Decimal, int, range]]](list)
    for line, row in _own_rows(draft) if maximums else ():
        if row.equipment in maximums:
            mw = total_mw(row) if hasattr(row, "blocks") else Decimal(row.mw)
            rows[row.equipment].append((mw, line, range(row.start, row.end)))
    for code, own in rows.items():
        totals = defaultdict[int, Decimal](Decimal)
        for mw, _, hours in own:
            for hour in hours:
                totals[hour] += mw
        if over := {hour for hour, total in totals.items() if total > maximums[code]}:
            findings.note(
                rules.OVER_MAXIMUM,
                max((row for row in own if over.intersection(row[2])), key=itemgetter(0))[1],
                cell=VOLUME_CELL,
                field="mw",
                equipment=code,
                hours=describe_hours(over),
                total=plain(max(totals.values())),
                maximum=plain(maximums[code]),
            )


def _check_third_parties(draft: Draft, registry: Registry, findings: Findings) -> None:
    """Reports bilaterals that name equipment of someone with whom the file has no contract.

    A file with no contracts at all names nobody that another could be mistaken for.
    """
    if not (draft.lines["contracts"] and draft.lines["bilaterals"]):
        return
    other_side, contracted = draft.layout("contracts").columns[-1].field, defaultdict[str, int](int)
    for row in draft.message.contracts:
        contracted[getattr(row, other_side)] |= hour_bits(row.start, row.end)
    cell, reported = draft.layout("bilaterals").cell("counterpart"), set()
    for line, row in draft.rows("bilaterals"):
        holders = registry.unit(code := row.counterpart).holders
        lacking = hour_bits(row.start, row.end) if holders and code not in reported else 0
        for holder in holders:
            lacking &= ~contracted[holder]
        if lacking and row.mw != "0":
            reported.add(code)
            findings.note(
                rules.THIRD_PARTY,
                line,
                cell=cell,
                field="counterpart",
                value=code,
                hours=describe_hours(hours_in(lacking)),
            )
