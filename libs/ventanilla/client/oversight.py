"""The part of the client with which the regulator acts, and a filer replies to it."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ventanilla.client.api import Api, segment
from ventanilla.client.failures import retrying
from ventanilla.osinergmin.editions import EditionJson
from ventanilla.osinergmin.oversight import (
    AnnulmentJson,
    DutiesJson,
    ExtensionJson,
    ObservationJson,
    Outcome,
    ReminderJson,
)

if TYPE_CHECKING:
    from ventanilla.png.balances import OpeningJson
    from ventanilla.png.calls import QuarterLoadJson


class Oversight:
    """With `dry_run`, an act says what it would do, and does nothing."""

    _api: Api
    _patience_s: float

    def observe(
        self,
        text: str,
        due: date,
        *,
        filing: str | None = None,
        discrepancy: str | None = None,
        company: str | None = None,
        form: str | None = None,
        period: str | None = None,
        refers_to: str | None = None,
    ) -> ObservationJson:
        """Raises one on a `filing`, on a `discrepancy`, or on a `form` that a `company` owes."""
        owed = {"company": company, "form": form, "period": period, "refers_to": refers_to}
        said = {"text": text, "due": due, "filing": filing, "discrepancy": discrepancy}
        found: ObservationJson = self._post("/v1/observations", **said, **owed)
        return found

    def reply(self, id: int, text: str, *, due: date | None = None) -> ObservationJson:
        """Adds to an observation. The regulator may move its deadline to a later `due`."""
        path = f"/v1/observations/{segment(id)}/replies"
        found: ObservationJson = self._post(path, text=text, due=due)
        return found

    def close_observation(self, id: int, outcome: Outcome, text: str) -> ObservationJson:
        """Closes one for good. An `explained` discrepancy stays so until its figures change."""
        path = f"/v1/observations/{segment(id)}/close"
        found: ObservationJson = self._post(path, outcome=outcome, text=text)
        return found

    def extend_deadline(
        self,
        form: str,
        period: str,
        due: date,
        *,
        reason: str,
        company: str | None = None,
        dry_run: bool = False,
    ) -> ExtensionJson:
        """Gives a table a later deadline, for one `company` or for all."""
        said = {"form": form, "period": period, "due": due, "company": company, "reason": reason}
        found: ExtensionJson = self._post("/v1/extensions", {"dry_run": dry_run}, **said)
        return found

    def remind(
        self,
        *,
        company: str | None = None,
        form: str | None = None,
        period: str | None = None,
        dry_run: bool = False,
    ) -> list[ReminderJson]:
        """Sends a notice to each company that has something pending or missing."""
        wanted = {"company": company, "form": form, "period": period}
        return list(self._post("/v1/reminders", {"dry_run": dry_run}, **wanted)["items"])

    def annul(self, id: str, *, reason: str, dry_run: bool = False) -> AnnulmentJson:
        """Makes an accepted filing count for nothing, for good."""
        path = f"/v1/filings/{segment(id)}/annul"
        found: AnnulmentJson = self._post(path, {"dry_run": dry_run}, reason=reason)
        return found

    def set_duties(
        self, company: str, forms: Iterable[str], since: str, *, reason: str, dry_run: bool = False
    ) -> DutiesJson:
        """States every monthly table that a company owes from a period on."""
        said = {"forms": list(forms), "since": since, "reason": reason}
        path = f"/v1/duties/{segment(company)}"
        found: DutiesJson = self._act("PUT", path, params={"dry_run": dry_run}, json=said)
        return found

    def open_balance(
        self, company: str, period: str, amount: Decimal | int | str | None, *, reason: str
    ) -> "OpeningJson":
        """States what a company had accumulated by a month's end. None takes that back."""
        said = {"company": company, "period": period, "amount": amount, "reason": reason}
        found: OpeningJson = self._post("/v1/png/openings", **said)
        return found

    def load_quarter(
        self, file: str | Path, *, reason: str | None = None, dry_run: bool = False
    ) -> "QuarterLoadJson":
        """Loads a quarter's prices from TOML, or from a workbook such as `png table` writes."""
        sent = {
            "params": {"reason": reason, "dry_run": dry_run},
            "content": Path(file).read_bytes(),
        }
        found: QuarterLoadJson = self._act("POST", "/v1/png/quarters", **sent)
        return found

    def load_edition(
        self, id: str, file: str | Path | None, valid_from: date, *, reason: str | None = None
    ) -> EditionJson:
        """Puts an edition in force. One that is known needs no `file`."""
        content = Path(file).read_bytes() if file else b""
        sent = {"params": {"valid_from": valid_from, "reason": reason}, "content": content}
        loaded: EditionJson = self._act("POST", f"/v1/editions/{segment(id)}", **sent)
        return loaded

    def _act(self, method: str, path: str, **sent: Any) -> Any:
        return retrying(lambda: self._api.call(method, path, **sent), self._patience_s).json()

    def _post(self, path: str, params: dict[str, Any] | None = None, /, **said: object) -> Any:
        body = {name: None if value is None else str(value) for name, value in said.items()}
        return self._act("POST", path, params=params, json=body)
