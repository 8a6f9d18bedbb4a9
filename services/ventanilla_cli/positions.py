"""Where a caller stands on a day, and what there needs attention."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

from ventanilla.answers import ConflictJson, DayJson, unattended
from ventanilla.client.remote import Remote
from ventanilla.siget.confirmations import ConfirmationJson
from ventanilla.siget.matching import MatchJson
from ventanilla.siget.schedule_json import ItemJson

_SOUND = ("matched", "confirmed")


@dataclass(frozen=True)
class Position:
    """A day, with its contracts, confirmations and conflicts. `items` are a participant's own."""

    day: DayJson
    matches: list[MatchJson]
    confirmations: list[ConfirmationJson]
    conflicts: list[ConflictJson]
    items: list[ItemJson]

    @cached_property
    def troubles(self) -> list[tuple[str, str]]:
        """What needs attention: whom or what each is about, and a term for it.

        An offer that was taken back is no trouble.
        """
        participants = self.day["participants"]
        found = [(operator, "missing") for operator, _ in unattended(participants)]
        found += [
            (p["operator"], last["status"])
            for p in participants
            for filing in p["filings"]
            if (last := filing["last"]) and last["status"] in ("rejected", "pending")
        ]
        found += [(one["operator"], "invalidated") for one in self.conflicts]
        found += [(f"{m['seller']}-{m['buyer']}", m["status"]) for m in self.matches]
        found += [(one["equipment"], one["status"]) for one in self.confirmations]
        if all(term in _SOUND for _, term in found):  # Else a cut only repeats its cause.
            found += [(i["equipment"] or i["operator"], c) for i in self.items for c in i["cuts"]]
        return [one for one in dict.fromkeys(found) if one[1] not in _SOUND]

    def to_json(self) -> dict[str, Any]:
        return {
            **self.day,
            "bilaterals": self.matches,
            "confirmations": self.confirmations,
            "conflicts": self.conflicts,
            "troubles": [{"about": about, "status": term} for about, term in self.troubles],
        }


def positions(remote: Remote, days: Iterable[date | None]) -> Iterator[Position]:
    """The caller's position on each of these days. None is the next open day."""
    role, name = remote.credentials.role, remote.credentials.name
    is_in_market = role not in ("filer", "regulator")
    for found in map(remote.day, days):
        path, may_read = f"/v1/days/{found['day']}", is_in_market or found["state"] == "published"
        yield Position(
            found,
            list(remote.items(f"{path}/bilaterals")) if may_read else [],
            list(remote.items(f"{path}/confirmations")) if may_read else [],
            list(remote.items(f"{path}/conflicts")) if is_in_market else [],
            list(remote.items(f"{path}/schedule", operator=name)) if role == "participant" else [],
        )
