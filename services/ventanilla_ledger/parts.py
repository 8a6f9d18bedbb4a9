"""A day's schedule a few parts at a time: which offers each batch needs, and what it gives.

It is pure, and runs in the pool.
"""

import json
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import islice
from typing import NamedTuple, Self, TypeVar
from uuid import UUID

from ventanilla.decimals import plain
from ventanilla.events import DIRECTION_NAMES
from ventanilla.siget.caps import bears_on
from ventanilla.siget.profile import Profile
from ventanilla.siget.registry import Terms, read_registry
from ventanilla.siget.schedule import schedule
from ventanilla.siget.schedule_json import ItemChangeJson, name_of, texts
from ventanilla.v1.dispatch_pb2 import SchedulePart
from ventanilla.v1.offer_pb2 import Offer

T = TypeVar("T")

# An item's operator, direction, equipment and hour, by which items are ordered.
Place = tuple[str, str, str, int]
START: Place = ("", "", "", -1)

_BATCH_BYTES = 2 * 2**20


class Inputs(NamedTuple):
    """The registry and some offers, as they are stored, and the `operators` to be scheduled."""

    registry: str
    profile: Profile
    offers: list[bytes]
    operators: frozenset[str] | None = None

    @property
    def terms(self) -> Terms:
        return Terms(read_registry(self.registry), self.profile)

    def messages(self) -> list[Offer]:
        return list(map(Offer.FromString, self.offers))

    def parts(self) -> Iterator[SchedulePart]:
        return schedule(self.messages(), self.terms, self.operators)


class Sealed(NamedTuple):
    """Some parts as they are stored."""

    stored: list[bytes]

    def parts(self) -> Iterator[SchedulePart]:
        return map(SchedulePart.FromString, self.stored)


Source = Inputs | Sealed


class Head(NamedTuple):
    """An offer in force, with its counterparts apart by spaces, and its size in bytes."""

    operator: str
    id: UUID
    counterparties: str
    size: int


class Batch(NamedTuple):
    """Some operators, the offers that they need `whole`, and those whose `contracts` name them."""

    operators: frozenset[str]
    whole: list[UUID]
    contracts: list[UUID]


def batches(day: Inputs, heads: list[Head]) -> list[Batch]:
    """Splits a day's operators, in order, into batches. Whoever a contract names is among them."""
    own, naming = defaultdict[str, list[Head]](list), defaultdict[str, set[UUID]](set)
    for head in heads:
        own[head.operator].append(head)
        for other in head.counterparties.split():
            naming[other].add(head.id)
    wanted = own.keys() | naming.keys() if day.operators is None else day.operators
    sizes = {operator: sum(head.size for head in own[operator]) for operator in sorted(wanted)}
    others, found = bears_on(day.terms), []
    for operators in in_batches(sizes):
        needed = {one for operator in operators for one in (operator, *others.get(operator, ()))}
        whole = {head.id for operator in needed for head in own[operator]}
        contracts = {id for operator in operators for id in naming[operator]} - whole
        found.append(Batch(frozenset(operators), list(whole), list(contracts)))
    return found


def in_batches(sizes: Mapping[T, int]) -> Iterator[list[T]]:
    batch, total = list[T](), 0
    for one, size in sizes.items():
        if batch and total + size > _BATCH_BYTES:
            yield batch
            batch, total = [], 0
        batch.append(one)
        total += size
    if batch:
        yield batch


class Storable(NamedTuple):
    """A part as its row in `ledger.schedules`. One with no items has no hash."""

    operator: str
    direction: str
    sha256: str | None
    scheduled_mwh: str
    part: bytes

    @classmethod
    def of(cls, part: SchedulePart) -> Self:
        operator, direction, digest = name_of(part)
        powers = Counter(item.scheduled_mw for item in part.items)
        energy = sum((Decimal(mw) * hours for mw, hours in powers.items()), Decimal(0))
        return cls(
            operator, direction, digest if powers else None, plain(energy), part.SerializeToString()
        )


def to_store(inputs: Inputs) -> list[Storable]:
    return list(map(Storable.of, inputs.parts()))


def affected(day: Inputs, before: list[Head], after: list[Head]) -> frozenset[str]:
    """Whose parts may differ between two sets of offers."""
    differing = set(before) ^ set(after)
    owners = {head.operator for head in differing}
    dependants = (one for one, others in bears_on(day.terms).items() if others & owners)
    return frozenset(owners.union(dependants, *(h.counterparties.split() for h in differing)))


def changed_parts(before: list[Source], after: list[Source]) -> list[Storable]:
    return [Storable.of(new) for _, new in _differing(before, after)]


def changed_items(
    before: list[Source], after: list[Source], only: frozenset[str] | None, start: int, limit: int
) -> list[ItemChangeJson]:
    """A page of the items that differ, in the schedule's order: `only` some operators', or all."""

    def changes() -> Iterator[tuple[str, str]]:
        for pair in _differing(before, after):
            if only is None or pair[0].operator in only:
                was, now = (dict(_items_of(part, None, START)) for part in pair)
                both = ((was.get(at, "null"), now.get(at, "null")) for at in sorted(was | now))
                yield from ((old, new) for old, new in both if old != new)

    shown = islice(changes(), start, start + limit)
    return [{"before": json.loads(old), "after": json.loads(new)} for old, new in shown]


def _differing(
    before: list[Source], after: list[Source]
) -> Iterator[tuple[SchedulePart, SchedulePart]]:
    was, now = (
        {(part.operator, part.direction): part for source in side for part in source.parts()}
        for side in (before, after)
    )
    for operator, direction in sorted(was | now):
        empty = SchedulePart(operator=operator, direction=direction)
        old, new = (side.get((operator, direction), empty) for side in (was, now))
        if old != new and name_of(old) != name_of(new):
            yield old, new


class Listed(NamedTuple):
    """Items as JSON, with commas between them, and the place of the last."""

    text: bytes
    items: int
    last: Place | None
    has_more: bool


def listed(source: Source, hour: int | None, after: Place, limit: int | None) -> Listed:
    found = _items([source], hour, after)
    shown = list(islice(found, limit))
    text, last = ",".join([text for _, text in shown]), shown[-1][0] if shown else None
    return Listed(text.encode(), len(shown), last, has_more=any(islice(found, 1)))


def items_as_json(sources: Sequence[Source], hour: int | None) -> Iterator[str]:
    return (text for _, text in _items(sources, hour, START))


def _items(
    sources: Iterable[Source], hour: int | None, after: Place
) -> Iterator[tuple[Place, str]]:
    for source in sources:
        for part in source.parts():
            yield from _items_of(part, hour, after)


def _items_of(part: SchedulePart, hour: int | None, after: Place) -> Iterator[tuple[Place, str]]:
    side = part.operator, DIRECTION_NAMES[part.direction]
    items = [item for item in part.items if hour in (None, item.hour)]
    wanted = [(at, item) for item in items if (at := (*side, item.equipment, item.hour)) > after]
    return zip((at for at, _ in wanted), texts(part, (item for _, item in wanted)), strict=True)
