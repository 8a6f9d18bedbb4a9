"""Files offers, retries safely, and checks each receipt before it is trusted."""

from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any
from uuid import uuid4

from ventanilla import receipts
from ventanilla.answers import Receipt, VerdictJson
from ventanilla.client.api import Api, offer_path
from ventanilla.client.credentials import Credentials, read_file
from ventanilla.client.failures import retrying
from ventanilla.client.wire import Exchange
from ventanilla.errors import Problem, ServerError, VentanillaError
from ventanilla.files import write_privately
from ventanilla.language import Language, Text, preferred_language
from ventanilla.siget.offer import Direction

BAD_RECEIPT = Problem(
    "bad-receipt",
    es="El servidor dio el recibo {id}, pero no se pudo comprobar. {cause}",
    en="The server gave receipt {id}, but it could not be verified. {cause}",
    status=502,
)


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
        self._credentials = Credentials.load(Path(credentials))
        self._language = language or preferred_language()
        self._patience_s = patience_s
        self._api = Api(self._credentials, self._language)

    def submit(self, data: bytes) -> Answer:
        """Files an offer and waits for its verdict. A rejection is an answer, not an error."""
        return self.send(data).wait()

    def send(self, data: bytes) -> Pending:
        """Files an offer over the TCP intake, and returns as soon as it has a receipt."""
        context, key = self._credentials.intake_context(), str(uuid4())

        def hand_in() -> tuple[Exchange, Receipt]:
            exchange = Exchange(self._credentials.intake, context, data, key, self._language)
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
        self._verify(receipt, data)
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
        path = offer_path(day, operator or self._credentials.name, direction)
        return self._over_http("DELETE", path, b"", {"reason": reason})

    def _over_http(self, method: str, path: str, data: bytes, params: dict[str, Any]) -> Answer:
        key = str(uuid4())
        body = retrying(
            lambda: self._api.call(method, path, params=params, content=data, idempotency_key=key),
            self._patience_s,
        ).json()
        if body["receipt"]:
            self._verify(body["receipt"], data)
        return Answer(body["receipt"], body["verdict"])

    def _verify(self, receipt: Receipt, data: bytes) -> None:
        try:
            keys = read_file(self._credentials.folder, "receipts.pub")
            if receipt["key_id"] not in receipts.read_public_keys(keys):
                keys = refresh_keys(self._api, self._credentials.folder)
            receipts.verify(receipt, keys, data)
        except VentanillaError as error:
            cause = Text(error.message("es"), error.message("en"))
            raise ServerError(BAD_RECEIPT, id=receipt["submission_id"], cause=cause) from error


def refresh_keys(api: Api, folder: Path) -> bytes:
    """Adds the server's newer keys to `receipts.pub`. No key is ever dropped from it."""
    served, kept = api.call("GET", "/v1/keys").content, read_file(folder, "receipts.pub")
    merged = b"".join(block + b"\n" for block in dict.fromkeys(receipts.pem_blocks(served + kept)))
    if merged != kept:
        with suppress(OSError):  # The folder may be read-only.
            write_privately(folder / "receipts.pub", merged.decode())
    return merged
