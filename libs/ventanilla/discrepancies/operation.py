"""The SEIN tables against one another. Most give no unit, so only times and like figures are."""

from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise

from ventanilla.discrepancies.kinds import Discrepancy, Side, Tolerances, differ
from ventanilla.osinergmin.months import Month
from ventanilla.osinergmin.rows.filed import Filed, Row, SourceJson, grouped
from ventanilla.png.figures import rounded

_QUARTER = timedelta(minutes=15)
_ANY_HYDRO, _HYDRO, _OUT_OF_SERVICE = "00408", "05", "02"


def marginal_but_idle(costs: Filed, output: Filed, _: Tolerances) -> Iterator[Discrepancy]:
    """A group that sets the marginal cost while it produces nothing.

    Output may be filed for a plant as a whole, so a group that it never names is passed over.
    """
    produced = grouped(output.rows, "group")
    for (group,), runs in grouped(costs.rows, "marginal_group").items():
        if group != _ANY_HYDRO and (own := produced.get((group,))):
            yield from _uncovered("marginal-but-idle", group, costs, runs, output, own)


def output_outside_hours(output: Filed, hours: Filed, _: Tolerances) -> Iterator[Discrepancy]:
    """A group that produces outside its operating hours.

    Hours are kept for thermal groups, so only the groups that they name are compared.
    """
    produced = grouped(output.rows, "group")
    for (group,), runs in grouped(hours.rows, "group").items():
        if own := produced.get((group,)):
            yield from _uncovered("output-outside-hours", group, output, own, hours, runs)


def output_in_maintenance(works: Filed, output: Filed, _: Tolerances) -> Iterator[Discrepancy]:
    produced, month = grouped(output.rows, "group"), output.period
    outages = (row for row in works.rows if row["availability"] == _OUT_OF_SERVICE)
    for (group,), rows in grouped(outages, "group").items():
        own, out = produced.get((group,), []), _slots(rows, month, wholly=True)
        if both := out & _slots(own, month):
            first = Side(_source(works, rows, both), _hours(out))
            second = Side(_source(output, own, both), _hours(both))
            at = _first_end(both, month)
            yield Discrepancy("output-in-maintenance", month, group, first, second, "h", at)


def output_without_fuel(output: Filed, volumes: Filed, _: Tolerances) -> Iterator[Discrepancy]:
    declared = grouped(volumes.rows, "group", "fuel")
    for (group, fuel), runs in grouped(output.rows, "group", "fuel").items():
        rows, slots = declared.get((group, fuel), []), _slots(runs, output.period)
        if slots and fuel != _HYDRO and not any(row["volume"] for row in rows):
            first = Side(_source(output, runs, slots), _hours(slots))
            second = Side(volumes.source(*rows))
            yield Discrepancy(
                "output-without-fuel", output.period, f"{group} / {fuel}", first, second, "h"
            )


def mean_flow(months: Filed, days: Filed, tolerances: Tolerances) -> Iterator[Discrepancy]:
    """A month's flow that is not the mean of its days, where every day was filed."""
    daily = grouped(days.rows, "basin", "flow_type")
    for key, [row, *_] in grouped(months.rows, "basin", "flow_type").items():
        if len(own := daily.get(key, [])) == Month.of(row["month"]).last_day.day:
            mean = rounded(sum(Fraction(day["flow"]) for day in own) / Fraction(len(own)), 6)
            if differ(row["flow"], mean, tolerances.energy, Decimal("0.01")):
                sides = Side(months.source(row), row["flow"]), Side(days.source(*own), mean)
                yield Discrepancy("mean-flow", months.period, " / ".join(key), *sides)


def reservoir_jumps(volumes: Filed, _: Filed, tolerances: Tolerances) -> Iterator[Discrepancy]:
    for (reservoir,), rows in grouped(volumes.rows, "reservoir").items():
        for before, after in pairwise(sorted(rows, key=lambda row: row["day"])):
            final, initial = before["final_volume"], after["initial_volume"]
            if (after["day"] - before["day"]).days == 1 and differ(
                final, initial, tolerances.energy
            ):
                sides = Side(volumes.source(before), final), Side(volumes.source(after), initial)
                yield Discrepancy(
                    "reservoir-jump", volumes.period, f"{reservoir}, {after['day']}", *sides
                )


def _uncovered(
    kind: str, group: str, first: Filed, rows: list[Row], second: Filed, others: list[Row]
) -> Iterator[Discrepancy]:
    month = first.period
    wanted = _slots(rows, month)
    if missing := wanted - _slots(others, month):
        own = Side(_source(first, rows, missing), _hours(wanted))
        other = Side(second.source(*others), _hours(wanted - missing))
        yield Discrepancy(kind, month, group, own, other, "h", _first_end(missing, month))


def _slots(rows: Iterable[Row], month: Month | None, wholly: bool = False) -> set[int]:
    """The month's quarters of an hour that the rows touch or, if `wholly`, fill."""
    assert month
    found: set[int] = set()
    for row in (row for row in rows if row["start"]):
        start, end = max(row["start"], month.start), min(row["end"], month.plus(1).start)
        (first, into), (last, beyond) = (divmod(at - month.start, _QUARTER) for at in (start, end))
        found.update(
            range(first + bool(into), last) if wholly else range(first, last + bool(beyond))
        )
    return found


def _source(filed: Filed, rows: list[Row], slots: set[int]) -> SourceJson:
    """The rows that touch these quarters. A run may be far longer, so `where` narrows it down."""
    month = filed.period
    found = filed.source(*(row for row in rows if not slots.isdisjoint(_slots([row], month))))
    if found["last_line"]:
        ends = (_first_end({slot}, month) for slot in (min(slots), max(slots)))
        found["where"] |= zip(("from", "until"), map("{:%Y-%m-%dT%H:%M}".format, ends), strict=True)
    return found


def _first_end(slots: set[int], month: Month | None) -> datetime:
    assert month
    return month.start + (min(slots) + 1) * _QUARTER


def _hours(slots: set[int]) -> Decimal:
    return Decimal(len(slots)) / 4
