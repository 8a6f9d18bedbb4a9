"""Files offers and tables, retries safely, and checks each receipt before it is trusted."""

from collections.abc import Callable
from contextlib import closing, nullcontext, suppress
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any, Literal
from uuid import uuid4

from ventanilla import receipts
from ventanilla.answers import (
    ConflictJson,
    DatedChangeJson,
    Receipt,
    RegisteredJson,
    StorageJson,
    VerdictJson,
)
from ventanilla.client.api import Api, offer_path, verify_given
from ventanilla.client.failures import retrying
from ventanilla.client.filings import Filer, FilingAnswer
from ventanilla.client.wire import Exchange
from ventanilla.errors import ServerError
from ventanilla.language import Language
from ventanilla.siget.confirmations import ConfirmationJson
from ventanilla.siget.offer import Direction
from ventanilla.siget.schedule_json import ScheduleJson


@dataclass(frozen=True)
class Answer:
    """`receipt` is None for a dry run. `verdict` is None if it has not come yet."""

    receipt: Receipt | None
    verdict: VerdictJson | None

    @property
    def accepted(self) -> bool:
        return self.verdict is not None and self.verdict["verdict"] == "accepted"


@dataclass(frozen=True)
class Pending:
    """A file that is stored. Keep its `receipt`, and then `wait()` for its answer."""

    receipt: Receipt
    wait: Callable[[], Answer]


class Client:
    """Acts with a credentials folder, and keeps trying a failed call for `patience_s`."""

    def __init__(
        self, credentials: str | Path, *, language: Language | None = None, patience_s: float = 20
    ) -> None:
        self._api, self._patience_s = Api(Path(credentials), language), patience_s
        self._filer = Filer(self._api, patience_s)

    def submit(self, data: bytes) -> Answer:
        """Files an offer and waits for its verdict. A rejection is an answer, not an error."""
        return self.send(data).wait()

    def send(self, data: bytes) -> Pending:
        """Files an offer over the TCP intake, and returns as soon as it has a receipt."""
        context, key = self._api.credentials.intake_context(), str(uuid4())

        def hand_in() -> tuple[Exchange, Receipt]:
            exchange = Exchange(
                self._api.credentials.intake, context, data, key, self._api.language
            )
            return exchange, exchange.read("receipt")

        def verdict_of(exchange: Exchange) -> VerdictJson | None:
            with closing(exchange):
                verdict: VerdictJson | None = exchange.read("verdict")
                return verdict

        def wait() -> Answer:
            with suppress(ServerError):
                return Answer(receipt, verdict_of(first))
            with suppress(ServerError):  # The same key brings back the same receipt.
                return Answer(receipt, retrying(lambda: verdict_of(hand_in()[0]), self._patience_s))
            return Answer(receipt, None)

        first, receipt = retrying(hand_in, self._patience_s)
        verify_given(self._api, receipt, receipts.sha256(data))
        return Pending(receipt, wait)

    def dry_run(
        self, data: bytes, *, on_behalf_of: str | None = None, reason: str | None = None
    ) -> Answer:
        """The verdict that a file would get now. Nothing is filed."""
        params = {"dry_run": True, "on_behalf_of": on_behalf_of, "reason": reason}
        return self._over_http("POST", "/v1/offers", data, params)

    def enter(self, data: bytes, *, on_behalf_of: str, reason: str) -> Answer:
        """For the operator: files a participant's offer. The receipt shows who did, and why."""
        params = {"on_behalf_of": on_behalf_of, "reason": reason}
        return self._over_http("POST", "/v1/offers", data, params)

    def withdraw(
        self,
        day: date,
        direction: Direction,
        *,
        operator: str | None = None,
        reason: str | None = None,
    ) -> Answer:
        """Takes an offer back. An agent names the `operator`; the UT also gives a `reason`."""
        path = offer_path(day, operator or self._api.credentials.name, direction)
        return self._over_http("DELETE", path, b"", {"reason": reason})

    def file(
        self,
        file: str | Path | None,
        *,
        form: str | None = None,
        period: str | None = None,
        retire: bool = False,
        changed_on: date | None = None,
        refers_to: str | None = None,
        encoding: str | None = None,
        dry_run: bool = False,
    ) -> FilingAnswer:
        """Files a table or a document, and waits for its verdict. None is a nil filing."""
        stated = {
            "form": form,
            "period": period,
            "retire": retire,
            "changed_on": changed_on,
            "refers_to": refers_to,
            "encoding": encoding,
            "dry_run": dry_run,
        }
        with Path(file).open("rb") if file else nullcontext() as opened:
            answer = self._filer.upload(opened, stated | {"name": file and Path(file).name})
        return self._filer.answer_to(answer.receipt) if answer.receipt else answer

    def schedule(
        self, day: date, *, hour: int | None = None, operator: str | None = None
    ) -> ScheduleJson:
        """A day's schedule. Until it is published, a participant gets its own items."""
        found: ScheduleJson = self._api.get(
            f"/v1/days/{day}/schedule", hour=hour, operator=operator
        )
        return found

    def schedule_file(
        self,
        day: date,
        format: Literal["csv", "xlsx", "parquet"],
        *,
        hour: int | None = None,
        operator: str | None = None,
    ) -> bytes:
        """The same as the bytes of a file, with a row for each item."""
        params = {"format": format, "hour": hour, "operator": operator}
        return self._api.call("GET", f"/v1/days/{day}/schedule", params=params).content

    def confirmations(self, day: date) -> list[ConfirmationJson]:
        """Each hour that hosted equipment offers, beside what its host confirms."""
        return list(self._api.items(f"/v1/days/{day}/confirmations"))

    def conflicts(self, day: date) -> list[ConflictJson]:
        """Offers in force that a later change of the registry or the profile has invalidated."""
        return list(self._api.items(f"/v1/days/{day}/conflicts"))

    def registry(self, day: date | None = None) -> list[RegisteredJson]:
        """Participants and their equipment on a delivery day, which is today by default."""
        return list(self._api.items("/v1/registry", day=day, limit=1000))

    def registry_changes(self, operator: str) -> list[DatedChangeJson]:
        """A participant's timeline."""
        return list(self._api.items("/v1/registry/changes", operator=operator))

    def storage(self) -> StorageJson:
        """For the operator: the room on the disks, and what each sender has stored."""
        found: StorageJson = self._api.get("/v1/storage")
        if found["next"]:
            found["items"] += self._api.items("/v1/storage", cursor=found["next"])
        return {**found, "next": None}

    def _over_http(self, method: str, path: str, data: bytes, params: dict[str, Any]) -> Answer:
        key = str(uuid4())
        body = retrying(
            lambda: self._api.call(method, path, params=params, content=data, idempotency_key=key),
            self._patience_s,
        ).json()
        if body["receipt"]:
            verify_given(self._api, body["receipt"], receipts.sha256(data))
        return Answer(body["receipt"], body["verdict"])
