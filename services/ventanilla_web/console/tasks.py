"""What the console's pages work out in the pool."""

import json
from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from itertools import islice
from typing import Any

from ventanilla import receipts
from ventanilla.language import Text
from ventanilla.osinergmin.editions import Edition, Editions
from ventanilla.siget import write
from ventanilla.siget.changes import ChangeJson, changes
from ventanilla.siget.document import split
from ventanilla.siget.profile import Profile
from ventanilla.siget.schedule_json import ItemChangeJson, runs
from ventanilla.siget.stored import whole_offer
from ventanilla_filings.edition_files import effects_of

_ROWS_PER_CHANGE = 25


def text_of(content: bytes, profile: Profile) -> str:
    """A file as the editor shows it, however it was saved."""
    return "\n".join(split(content, profile).lines)


def text_for_day(stored: bytes, day: date) -> str:
    return write(replace(whole_offer(stored), day=day)).decode().rstrip()


def some_changes(old: bytes, new: bytes, start: int, limit: int) -> list[tuple[ChangeJson, bool]]:
    """A page of the changes between two offers, and whether each one's rows were cut short."""
    found = []
    for change in islice(changes(whole_offer(old), whole_offer(new)), start, start + limit):
        is_cut = max(len(change["before"]), len(change["after"])) > _ROWS_PER_CHANGE
        del change["before"][_ROWS_PER_CHANGE:], change["after"][_ROWS_PER_CHANGE:]
        found.append((change, is_cut))
    return found


def schedule_in_runs(text: bytes) -> dict[str, Any]:
    """A page of a schedule, with the hours that say the same joined."""
    found: dict[str, Any] = json.loads(text)
    return found | {"items": runs(found["items"])}


def changes_in_runs(page: Mapping[str, Any]) -> dict[str, Any]:
    """A page of an amendment's changes, with the hours that change alike joined."""
    return {**page, "items": runs(map(_with_one_hour, page["items"]))}


def _with_one_hour(change: ItemChangeJson) -> dict[str, Any]:
    before, after = change["before"], change["after"]
    hour = next(item["hour"] for item in (before, after) if item)
    sides = {"before": before, "after": after}
    return {"hour": hour} | {name: item and {**item, "hour": None} for name, item in sides.items()}


def verified(saved: bytes, keys: bytes) -> tuple[list[dict[str, Any]], bool]:
    """The signed documents in a file, and whether it also has a verdict that nobody signed."""
    return receipts.verified(saved, keys), receipts.has_unsigned_verdict(saved)


def edition_effects(edition: Edition, known: Editions) -> list[Text]:
    return list(effects_of(edition, known))
