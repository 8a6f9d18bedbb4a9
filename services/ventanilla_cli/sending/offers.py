"""Sends a batch of offers."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import click

from ventanilla.answers import VerdictJson
from ventanilla.client import Answer, Client, Pending
from ventanilla.client.outgoing import Outgoing
from ventanilla.errors import ServerError
from ventanilla.identifying import recoded
from ventanilla.siget.catalogue.market import DROPPED_EQUIPMENT, NOT_YOUR_OPERATOR
from ventanilla_cli import terminal
from ventanilla_cli.display import diagnostics
from ventanilla_cli.display.batches import Outcome
from ventanilla_cli.display.excerpts import Excerpts
from ventanilla_cli.paths import name_of, read_path
from ventanilla_cli.sending.batches import (
    Sender,
    refused,
    require_distinct,
    require_no_drop,
    what_stands,
)
from ventanilla_cli.terminal import Exit, say, term, warn

# Near the gate, a slow look at the offer in force must not cost the filing itself.
_GUARD_TIMEOUT_S = 5


class OfferSender(Sender):
    """Sends offers, and shows their verdicts.

    The operator gives `on_behalf_of` and `reason` as the `entry`.
    """

    def __init__(
        self, credentials: Path, receipts: Path | None, as_json: bool, **entry: str
    ) -> None:
        super().__init__(credentials, receipts, as_json)
        self.entry, self.client = entry, Client(credentials)

    def rehearse(self, batch: Sequence[Outgoing]) -> list[Outcome]:
        require_distinct((file.name, file.document.header.key) for file in batch)
        return [self.show(file, self.client.dry_run(file.data, **self.entry)) for file in batch]

    def send(self, batch: Sequence[Outgoing], allow_drop: bool) -> list[Outcome]:
        """Hands in every file, and then waits for the verdicts.

        No file waits for another's verdict to be stamped.
        """
        require_distinct((file.name, file.document.header.key) for file in batch)
        if not allow_drop:
            self._require_no_drop(batch)
        failed, stored = [], []
        for file in batch:
            try:
                stored.append((file, self._hand_in(file)))
            except ServerError as error:
                failed.append(refused(file.name, error))
        return [self.show(file, pending.wait()) for file, pending in stored] + failed

    def send_one(
        self, path: Path, encoding: str | None, call: Callable[[Outgoing], Answer], outcome: str
    ) -> Exit:
        """Sends a file that does not come into force at once. `outcome` says what follows."""
        data = recoded(read_path(path), encoding)
        answer = call(file := Outgoing.of(name_of(path), data, self.remote.profile))
        if answer.receipt:
            self.keep(answer.receipt)
        return self.show(file, answer, outcome).exit

    def show(self, file: Outgoing, answer: Answer, outcome: str | None = None) -> Outcome:
        receipt, verdict = answer.receipt, answer.verdict and file.placed(answer.verdict)
        if self.as_json:
            terminal.print_json({"receipt": receipt, "verdict": verdict})
        else:
            _show_verdict(file, verdict)
            if verdict and outcome is None:
                _show_what_stands(verdict, is_dry_run=receipt is None)
            elif receipt and answer.accepted:
                click.echo(f"  {outcome}")
            self.show_receipt(receipt)
        about = verdict and what_stands(verdict, is_dry_run=receipt is None)
        return Outcome.of(file.name, verdict, about or "")

    def _hand_in(self, file: Outgoing) -> Pending:
        if self.entry:
            answer = self.client.enter(file.data, **self.entry)
            assert answer.receipt, "only a dry run has no receipt"
            pending = Pending(answer.receipt, lambda: answer)
        else:
            pending = self.client.send(file.data)
        self.keep(pending.receipt)
        return pending

    def _require_no_drop(self, batch: Sequence[Outgoing]) -> None:
        params = {"dry_run": True, **self.entry}
        for file in batch:
            try:
                response = self.remote.call(
                    "POST",
                    "/v1/offers",
                    params=params,
                    content=file.data,
                    timeout_s=_GUARD_TIMEOUT_S,
                )
            except ServerError as error:
                if not error.problem.retry:
                    continue  # Sending it will fail too, and say why.
                warn(
                    "No se pudo comparar con la oferta vigente; se envía de todos modos.",
                    "Could not compare with the offer in force; sending all the same.",
                )
                return
            require_no_drop(file.name, response.json()["verdict"]["findings"], DROPPED_EQUIPMENT)


def _show_verdict(file: Outgoing, verdict: VerdictJson | None) -> None:
    if verdict is None:
        say(
            f"{file.name}: guardado, aún sin veredicto. Consúltelo con «ventanilla status».",
            f"{file.name}: stored, with no verdict yet. Look for it with 'ventanilla status'.",
        )
        return
    diagnostics.show_report(verdict, file.name, partial(Excerpts.of_offer, file.document))


def _show_what_stands(verdict: VerdictJson, is_dry_run: bool) -> None:
    is_own = all(finding["code"] != NOT_YOUR_OPERATOR.code for finding in verdict["findings"])
    if verdict["direction"] and is_own:
        offer = f"{verdict['operator']}, {term(verdict['direction'])}, {verdict['day']}"
        click.echo(f"  {offer}: {what_stands(verdict, is_dry_run)}.")
