"""Promise 10: unless a fault excuses it, no heavy load keeps a stamp or a seal waiting.

The bounds are far above the benchmark's targets, since the whole cluster shares one machine.
"""

from collections.abc import Iterator
from math import inf

from tools.chaos.checks.facts import Facts
from tools.chaos.history import History, instant
from tools.chaos.model import Model
from tools.chaos.papers import HEAVY

STAMP_S, SEAL_S = 10, 90
RECOVERY_S = 60

_OWN_LIMITS = ("too-much-undecided", "too-many-files")

Waits = Iterator[tuple[str, float]]


def a_bystander_is_stamped_promptly(model: Model) -> Facts:
    for what, wait_s in stamp_waits_s(model.history):
        yield wait_s <= STAMP_S, f"{what} waited {wait_s:.1f} s for its stamp"


def a_day_is_sealed_promptly(model: Model) -> Facts:
    for day, wait_s in seal_waits_s(model.history):
        yield wait_s <= SEAL_S, f"{day} waited {wait_s:.1f} s for its seal"


def heavy_loads_are_served(model: Model) -> Facts:
    """A server that turned every load away would keep the other checks for nothing."""
    healed_at = model.history.healed_at
    for load in model.history.loads:
        if healed_at is not None and load.began >= healed_at:
            yield load.was_served, f"the load '{load.name}' was not served"


def stamp_waits_s(history: History) -> Waits:
    """Of whole offers that others sent during a load. One with no receipt waited for ever."""
    for attempt in history.attempts:
        paper, began = attempt.paper, attempt.began
        is_bystander = paper.kind != "table" and paper.sender != HEAVY
        if not is_bystander or attempt.cut or attempt.error in _OWN_LIMITS:
            continue
        wait_s = instant(attempt.receipt["received_at"]) - began if attempt.receipt else inf
        is_loaded = any(load.began <= began <= load.ended for load in history.loads)
        if is_loaded and not _is_excused(history, began, began + min(wait_s, STAMP_S)):
            yield f"{paper.sender}, by {attempt.route} at {began:.1f} ({attempt.error}),", wait_s


def seal_waits_s(history: History) -> Waits:
    for closing in history.closings:
        day = history.days[closing.day]
        wait_s = instant(day.seal["sealed_at"]) - day.gate if day.seal else inf
        if not _is_excused(history, day.gate, day.gate + min(wait_s, SEAL_S)):
            yield closing.day, wait_s


def _is_excused(history: History, began: float, ended: float) -> bool:
    """Whether a fault, or the recovery from one, touches this span."""
    healed_at = inf if history.healed_at is None else history.healed_at
    return any(
        fault.began <= max(began, ended) and began < min(fault.ended + RECOVERY_S, healed_at)
        for fault in history.faults
    )
