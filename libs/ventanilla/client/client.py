"""Files offers and tables, retries safely, and checks each receipt before it is trusted."""

from collections.abc import Callable, Iterable
from contextlib import closing, nullcontext, suppress
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from typing import Any, Literal
from uuid import uuid4

from ventanilla import receipts
from ventanilla.answers import (
    AmendmentJson,
    Receipt,
    StandingOfferJson,
    VerdictJson,
)
from ventanilla.client.api import Api, offer_path, segment, verify_given
from ventanilla.client.failures import retrying
from ventanilla.client.filings import Filer, FilingAnswer
from ventanilla.client.oversight import Oversight
from ventanilla.client.reading import Reader
from ventanilla.client.tables import TableReader
from ventanilla.client.wire import Exchange
from ventanilla.errors import ServerError
from ventanilla.language import Language
from ventanilla.osinergmin.editions import Editions
from ventanilla.osinergmin.importing.outcome import ImportJson
from ventanilla.osinergmin.months import LIMA
from ventanilla.osinergmin.tables import imported_with
from ventanilla.siget.offer import Direction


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


class Client(Reader, TableReader, Oversight):
    """Acts with a credentials folder, and keeps trying a failed call for `patience_s`."""

    def __init__(
        self, credentials: str | Path, *, language: Language | None = None, patience_s: float = 20
    ) -> None:
        self._api = Api(Path(credentials), language)
        self._patience_s = patience_s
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

    def lodge(
        self,
        data: bytes,
        first: date,
        until: date,
        *,
        days: Iterable[str] | str = (),
        replaces: str | None = None,
        on_behalf_of: str | None = None,
        reason: str | None = None,
        dry_run: bool = False,
    ) -> Answer:
        """Lodges a standing offer for these kinds of `days`, such as `mon`; by default for all."""
        params = {
            "from": first,
            "until": until,
            "days": days if isinstance(days, str) else ",".join(days),
            "replaces": replaces,
            "on_behalf_of": on_behalf_of,
            "reason": reason,
            "dry_run": dry_run,
        }
        return self._over_http("POST", "/v1/standing-offers", data, params)

    def end_standing_offer(self, id: str, *, reason: str | None = None) -> StandingOfferJson:
        """Ends a standing offer. Days for which it has already been filed keep their offers."""
        path = f"/v1/standing-offers/{segment(id)}"
        ended: StandingOfferJson = self._act("DELETE", path, params={"reason": reason})
        return ended

    def amend(self, data: bytes, day: date, *, reason: str, dry_run: bool = False) -> Answer:
        """Asks to replace an offer of a closed day. If accepted, it awaits the operator."""
        params = {"reason": reason, "dry_run": dry_run}
        return self._over_http("POST", f"/v1/days/{day}/amendments", data, params)

    def decide_amendment(
        self, id: str, decision: Literal["approve", "refuse"], *, reason: str
    ) -> AmendmentJson:
        """For the operator: approves or refuses an amendment. Neither can be undone."""
        path = f"/v1/amendments/{segment(id)}/{decision}"
        decided: AmendmentJson = self._act("POST", path, json={"reason": reason})
        return decided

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
        edition: str | None = None,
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
            "edition": edition,
            "dry_run": dry_run,
        }
        with Path(file).open("rb") if file else nullcontext() as opened:
            answer = self._filer.upload(opened, stated | {"name": file and Path(file).name})
        return self._filer.answer_to(answer.receipt) if answer.receipt else answer

    def import_table(
        self,
        files: Iterable[str | Path],
        output: str | Path,
        *,
        map: str | Path | None = None,
        **options: Any,
    ) -> ImportJson:
        """As `osinergmin.import_table`, with the server's editions. The files stay here."""
        known = Editions.from_json(self.editions(), datetime.now(LIMA).date())
        return imported_with(known, files, output, map, options)

    def _over_http(self, method: str, path: str, data: bytes, params: dict[str, Any]) -> Answer:
        body = self._act(method, path, params=params, content=data, idempotency_key=str(uuid4()))
        if body["receipt"]:
            verify_given(self._api, body["receipt"], receipts.sha256(data))
        return Answer(body["receipt"], body["verdict"])
