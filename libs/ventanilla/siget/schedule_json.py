"""A schedule as JSON, and its hash.

A large day has millions of blocks, so the text is written with no object for each. No value needs
escaping: codes and amounts have only letters, digits and `_.#/-`.
"""

from collections.abc import Iterable, Iterator
from typing import Any

from typing_extensions import TypedDict

from ventanilla.events import DIRECTION_NAMES
from ventanilla.formats import DateText, DecimalText, HashText
from ventanilla.receipts import canonical, sha256
from ventanilla.siget import wire
from ventanilla.siget.as_json import BlockJson
from ventanilla.siget.offer import Direction
from ventanilla.v1.dispatch_pb2 import ScheduleItem, SchedulePart


class CostsJson(TypedDict):
    transmission: DecimalText
    primary_reserve: DecimalText
    secondary_reserve: DecimalText
    reactive: DecimalText


class ItemJson(TypedDict):
    """`declared_mw` and `scheduled_mw` are bilateral. The opportunity offer is after any cap.

    `equipment` is null for contracted MW that no row placed.
    """

    hour: int
    operator: str
    direction: Direction
    equipment: str | None
    node: str | None
    declared_mw: DecimalText
    scheduled_mw: DecimalText
    losses_mw: DecimalText
    confirmed_mw: DecimalText | None
    inflexible_mw: DecimalText
    blocks: list[BlockJson]
    costs: CostsJson | None
    cuts: list[str]


class ItemChangeJson(TypedDict):
    """An item that an amendment adds, removes or changes."""

    before: ItemJson | None
    after: ItemJson | None


class ScheduleJson(TypedDict):
    """It is `provisional` until the day is sealed. It includes so many `amendments`.

    `sha256` is the `schedule_sha256` of the last of those, or else of the seal.
    """

    day: DateText
    provisional: bool
    amendments: int
    sha256: HashText | None
    items: list[ItemJson]
    next: str | None


def texts(part: SchedulePart, items: Iterable[ScheduleItem]) -> Iterator[str]:
    """Some of a part's items, each as canonical JSON."""
    operator, direction = part.operator, DIRECTION_NAMES[part.direction]
    for item in items:
        inflexible, blocks = wire.amounts_as_json(item.offer.SerializeToString())
        costs = _costs(item) if item.HasField("costs") else "null"
        cuts = ",".join([f'"{cut}"' for cut in item.cuts]) if item.cuts else ""
        yield (
            f'{{"blocks":[{blocks}],"confirmed_mw":{_or_null(item.confirmed_mw)},"costs":{costs},'
            f'"cuts":[{cuts}],"declared_mw":"{item.declared_mw}","direction":"{direction}",'
            f'"equipment":{_or_null(item.equipment)},"hour":{item.hour},'
            f'"inflexible_mw":"{inflexible or 0}","losses_mw":"{item.losses_mw}",'
            f'"node":{_or_null(item.node)},"operator":"{operator}",'
            f'"scheduled_mw":"{item.scheduled_mw}"}}'
        )


def _or_null(text: str) -> str:
    return f'"{text}"' if text else "null"


def _costs(item: ScheduleItem) -> str:
    costs = item.costs
    return (
        f'{{"primary_reserve":"{costs.primary_reserve}","reactive":"{costs.reactive}",'
        f'"secondary_reserve":"{costs.secondary_reserve}","transmission":"{costs.transmission}"}}'
    )


def name_of(part: SchedulePart) -> tuple[str, str, str]:
    """Its operator, its direction, and the hash of the list of its items."""
    digest = sha256(f"[{','.join(texts(part, part.items))}]".encode())
    return part.operator, DIRECTION_NAMES[part.direction], digest


def schedule_sha256(names: Iterable[tuple[str, str, str]]) -> str:
    """The hash of the parts' names. So one part can be checked without seeing the others."""
    return sha256(canonical(sorted(names)))


def sha256_of(parts: Iterable[SchedulePart]) -> str:
    return schedule_sha256(map(name_of, parts))


def runs(items: Iterable[Any]) -> list[tuple[Any, int]]:
    """Consecutive hours that say the same, as the first of them and the hour at which they end."""
    found: list[tuple[Any, int]] = []
    for item in items:
        if found and found[-1][1] == item["hour"] and found[-1][0] | {"hour": item["hour"]} == item:
            found[-1] = found[-1][0], item["hour"] + 1
        else:
            found.append((item, item["hour"] + 1))
    return found
