"""The part of the client that reads El Salvador's market, and what both markets share."""

import math
from collections.abc import Iterable, Iterator
from datetime import date, datetime
from functools import partial
from typing import Any, Literal

from ventanilla.answers import (
    AmendmentJson,
    AuditEntryJson,
    ConflictJson,
    DatedChangeJson,
    ProfileJson,
    RegisteredJson,
    StandingOfferJson,
    StorageJson,
)
from ventanilla.client.api import Api, segment
from ventanilla.client.failures import retrying
from ventanilla.notices import NoticeJson
from ventanilla.siget.confirmations import ConfirmationJson
from ventanilla.siget.matching import MatchJson
from ventanilla.siget.schedule_json import ItemChangeJson, ScheduleJson

_WAIT_S, _DOWNLOAD_TIMEOUT_S = 30, 300


class Reader:
    _api: Api

    def schedule(
        self,
        day: date,
        *,
        hour: int | None = None,
        operator: str | None = None,
        sealed: bool = False,
    ) -> ScheduleJson:
        """A day's schedule, with its amendments or as `sealed`.

        Until it is published, a participant gets only its own items.
        """
        found: ScheduleJson = self._api.get(
            f"/v1/days/{day}/schedule", hour=hour, operator=operator, sealed=sealed
        )
        return found

    def schedule_file(
        self,
        day: date,
        format: Literal["csv", "xlsx", "parquet"],
        *,
        hour: int | None = None,
        operator: str | None = None,
        sealed: bool = False,
    ) -> bytes:
        """The same as the bytes of a file, with a row for each item."""
        params = {"format": format, "hour": hour, "operator": operator, "sealed": sealed}
        return self._download(f"/v1/days/{day}/schedule", params)

    def export(
        self,
        day: date,
        format: Literal["csv", "xlsx", "json", "parquet"],
        *,
        table: str = "offers",
        until: date | None = None,
        excel: bool = False,
    ) -> bytes:
        """The offers in force of a day, or of a span. Only a workbook has every table."""
        params = {"format": format, "table": table, "until": until, "excel": excel}
        return self._download(f"/v1/days/{day}/export", params)

    def evidence(self, day: date, *, pair: Iterable[str] = ()) -> bytes:
        """A zip of what the caller may see of a day, or of a `pair` of participants on it."""
        return self._download(f"/v1/days/{day}/evidence", {"pair": ",".join(pair) or None})

    def contracts(self, day: date, *, as_of: datetime | None = None) -> list[MatchJson]:
        """Each contract and hour beside the other side's figure, now or `as_of` an instant."""
        return list(
            self._api.items(f"/v1/days/{day}/bilaterals", as_of=as_of and as_of.isoformat())
        )

    def confirmations(self, day: date) -> list[ConfirmationJson]:
        """Each hour that hosted equipment offers, beside what its host confirms."""
        return list(self._api.items(f"/v1/days/{day}/confirmations"))

    def conflicts(self, day: date) -> list[ConflictJson]:
        """Offers in force that a later change of the registry or the profile has invalidated."""
        return list(self._api.items(f"/v1/days/{day}/conflicts"))

    def standing_offers(self, *, all: bool = False) -> list[StandingOfferJson]:
        """Those that still apply, or `all`, in the order in which they were lodged."""
        return list(self._api.items("/v1/standing-offers", all=all))

    def amendments(self, day: date) -> list[AmendmentJson]:
        """A day's amendments. A participant gets its own, and dispatch those approved."""
        return list(self._api.items(f"/v1/days/{day}/amendments"))

    def amendment_changes(self, id: str) -> list[ItemChangeJson]:
        """The items of the schedule that it changes, or would if it were approved now."""
        return list(self._api.items(f"/v1/amendments/{segment(id)}/changes"))

    def notices(self, after: int | str = 0, *, last: int | None = None) -> list[NoticeJson]:
        """Those that came `after` the one with this id, or the `last` few of them, oldest first."""
        return list(self._api.items("/v1/notices", after=after, last=last, limit=1000))

    def watch(self, after: int | str = 0) -> Iterator[NoticeJson]:
        """The same, and then each new one as it comes. It waits out any outage."""
        while True:
            ask = partial(self._api.get, "/v1/notices", after=after, wait=_WAIT_S)
            for notice in retrying(ask, math.inf)["items"]:
                yield notice
                after = notice["id"]

    def profiles(self) -> list[ProfileJson]:
        """Every market profile that was loaded, oldest first."""
        return list(self._api.items("/v1/profiles"))

    def registry(self, day: date | None = None) -> list[RegisteredJson]:
        """Participants and their equipment on a delivery day, which is today by default."""
        return list(self._api.items("/v1/registry", day=day, limit=1000))

    def registry_changes(self, operator: str) -> list[DatedChangeJson]:
        """A participant's timeline."""
        return list(self._api.items("/v1/registry/changes", operator=operator))

    def audit_log(self, *, on: date | None = None) -> list[AuditEntryJson]:
        """Every act, or those done `on` a date, oldest first. The regulator gets Peru's."""
        return list(self._api.items("/v1/audit-log", on=on, limit=1000))

    def storage(self) -> StorageJson:
        """For the operator: the room on the disks, and what each sender has stored."""
        found: StorageJson = self._api.whole("/v1/storage")
        return found

    def _download(self, path: str, params: dict[str, Any]) -> bytes:
        return self._api.call("GET", path, params=params, timeout_s=_DOWNLOAD_TIMEOUT_S).content
