"""Sends a batch of files: guards first, then every receipt, then every verdict."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from uuid import UUID

import click

from ventanilla.answers import Receipt, VerdictJson
from ventanilla.client import Answer, Client, Pending
from ventanilla.errors import Problem, ServerError
from ventanilla.files import write_privately
from ventanilla.receipts import canonical
from ventanilla.siget.catalogue.market import DROPPED_EQUIPMENT
from ventanilla.siget.offer import Key
from ventanilla_cli import diagnostics, terminal
from ventanilla_cli.outgoing import Outgoing
from ventanilla_cli.remote import Remote
from ventanilla_cli.terminal import Exit, either, say, term, warn, when

SAME_KEY = Problem(
    "same-key",
    es="{first} y {second} son la misma oferta ({key}), y uno reemplazaría al otro. "
    "No se envió nada: júntelos en un archivo o envíe solo uno.",
    en="{first} and {second} are the same offer ({key}), and one would replace the other. "
    "Nothing was sent: join them in one file, or send only one.",
)
WOULD_DROP = Problem(
    "would-drop",
    es="No se envió nada: {name} quitaría equipos de la oferta vigente. "
    "Inclúyalos o, si es lo que quiere, repita con --allow-drop.",
    en="Nothing was sent: {name} would drop equipment from the offer in force. "
    "Include it or, if that is what you want, repeat with --allow-drop.",
)

# Near the gate, a slow look at the offer in force must not cost the filing itself.
_GUARD_TIMEOUT_S = 5


@dataclass(frozen=True)
class Sender:
    remote: Remote
    receipts: Path
    as_json: bool
    on_behalf_of: str | None = None
    reason: str | None = None

    @property
    def client(self) -> Client:
        return Client(self.remote.credentials.folder)

    def rehearse(self, batch: Sequence[Outgoing]) -> Exit:
        _require_distinct_keys(batch)
        entry = {"on_behalf_of": self.on_behalf_of, "reason": self.reason}
        return max(self.show(file, self.client.dry_run(file.data, **entry)) for file in batch)

    def send(self, batch: Sequence[Outgoing], allow_drop: bool) -> Exit:
        """No file waits for another's verdict to be stamped."""
        _require_distinct_keys(batch)
        if not allow_drop:
            self._require_no_drop(batch)
        worst, stored = Exit.OK, []
        for file in batch:
            try:
                stored.append((file, self._hand_in(file)))
            except ServerError as error:
                worst = max(worst, _refused(file, error))
        for file, pending in stored:
            worst = max(worst, self.show(file, pending.wait()))
        return worst

    def keep(self, receipt: Receipt) -> None:
        try:
            self.receipts.mkdir(parents=True, exist_ok=True)
            write_privately(self._receipt_file(receipt), canonical(receipt).decode() + "\n")
        except OSError as error:
            text = f"({error.strerror})\n{canonical(receipt).decode()}"
            warn(f"No se pudo guardar este recibo {text}", f"Could not keep this receipt {text}")

    def show(self, file: Outgoing, answer: Answer) -> Exit:
        receipt, verdict = answer.receipt, answer.verdict and file.placed(answer.verdict)
        if self.as_json:
            terminal.print_json({"receipt": receipt, "verdict": verdict})
        else:
            _show_verdict(file, verdict, is_dry_run=receipt is None)
            self._show_receipt(receipt)
        return Exit.NO_ANSWER if verdict is None else Exit.OK if answer.accepted else Exit.REJECTED

    def _hand_in(self, file: Outgoing) -> Pending:
        if self.on_behalf_of and self.reason:
            answer = self.client.enter(
                file.data, on_behalf_of=self.on_behalf_of, reason=self.reason
            )
            assert answer.receipt, "only a dry run has no receipt"
            pending = Pending(answer.receipt, lambda: answer)
        else:
            pending = self.client.send(file.data)
        self.keep(pending.receipt)
        return pending

    def _require_no_drop(self, batch: Sequence[Outgoing]) -> None:
        params = {"dry_run": True, "on_behalf_of": self.on_behalf_of, "reason": self.reason}
        for file in batch:
            try:
                verdict = self.remote.api.call(
                    "POST",
                    "/v1/offers",
                    params=params,
                    content=file.data,
                    timeout_s=_GUARD_TIMEOUT_S,
                ).json()["verdict"]
            except ServerError as error:
                if not error.problem.retry:
                    continue  # Sending it will fail too, and say why.
                warn(
                    "No se pudo comparar con la oferta vigente; se envía de todos modos.",
                    "Could not compare with the offer in force; sending all the same.",
                )
                return
            if drops := [f for f in verdict["findings"] if f["code"] == DROPPED_EQUIPMENT.code]:
                for finding in drops:
                    warn(finding["message"], finding["message"])
                raise WOULD_DROP(name=file.name)

    def _show_receipt(self, receipt: Receipt | None) -> None:
        if receipt is None:
            say("  Fue un ensayo: no se presentó nada.", "  This was a dry run: nothing was filed.")
            return
        at, file = when(receipt["received_at"]), self._receipt_file(receipt)
        kept = terminal.name_of(file) if file.exists() else receipt["submission_id"]
        say(f"  Recibido el {at}.\n  Recibo: {kept}", f"  Received at {at}.\n  Receipt: {kept}")

    def _receipt_file(self, receipt: Receipt) -> Path:
        return self.receipts / f"{UUID(receipt['submission_id'])}.json"


def _require_distinct_keys(batch: Sequence[Outgoing]) -> None:
    first_with: dict[Key, Outgoing] = {}
    for file in batch:
        if (key := file.document.header.key) and first_with.setdefault(key, file) is not file:
            raise SAME_KEY(first=first_with[key].name, second=file.name, key=key)


def _refused(file: Outgoing, error: ServerError) -> Exit:
    click.echo(f"{terminal.status_word('error')}: {file.name}: {error}", err=True)
    return Exit.REJECTED if error.code == "file-too-large" else Exit.NO_ANSWER


def _show_verdict(file: Outgoing, verdict: VerdictJson | None, is_dry_run: bool) -> None:
    if verdict is None:
        say(
            f"{file.name}: guardado, aún sin veredicto. Consúltelo con «ventanilla status».",
            f"{file.name}: stored, with no verdict yet. Look for it with 'ventanilla status'.",
        )
        return
    for paragraph in diagnostics.findings_text(verdict, file.name, file.document):
        click.echo(paragraph)
    click.echo(diagnostics.summary_text(verdict, file.name))
    if verdict["direction"]:
        offer = f"{verdict['operator']}, {term(verdict['direction'])}, {verdict['day']}"
        would_stand = is_dry_run and verdict["verdict"] == "accepted"
        click.echo(f"  {offer}: {(_what_would_stand if would_stand else _what_stands)(verdict)}.")


def _what_would_stand(verdict: VerdictJson) -> str:
    if not (in_force := verdict["in_force"]):
        return either("quedaría vigente", "it would be in force")
    now = in_force["version"]
    return either(f"reemplazaría la versión {now}", f"it would replace version {now}")


def _what_stands(verdict: VerdictJson) -> str:
    in_force, replaces, own = verdict["in_force"], verdict["replaces"], verdict["version"]
    if in_force is None:
        return either("no hay ninguna oferta vigente", "no offer is in force")
    now = in_force["version"]
    if own is None:
        return either(f"sigue vigente la versión {now}", f"version {now} still stands")
    if own != now:
        return either(
            f"versión {own}; ya rige la {now}", f"version {own}; {now} is in force by now"
        )
    instead = replaces and either(
        f", en lugar de la {replaces['version']}", f", in place of {replaces['version']}"
    )
    return either(f"vigente la versión {now}", f"version {now} is in force") + (instead or "")
