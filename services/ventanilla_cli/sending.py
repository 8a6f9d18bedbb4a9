"""Sends a batch of files: guards first, then every receipt, then every verdict."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import click

from ventanilla.answers import VerdictJson
from ventanilla.client import Answer, Client, Pending
from ventanilla.errors import Problem, ServerError
from ventanilla.findings import FindingJson, Rule
from ventanilla.osinergmin.answers import FilingVerdict
from ventanilla.siget.catalogue.market import DROPPED_EQUIPMENT, NOT_YOUR_OPERATOR
from ventanilla_cli import diagnostics, terminal
from ventanilla_cli.excerpts import Excerpts
from ventanilla_cli.keeping import Keeper
from ventanilla_cli.outgoing import Outgoing
from ventanilla_cli.remote import Remote
from ventanilla_cli.terminal import Exit, either, say, term, warn

SAME_KEY = Problem(
    "same-key",
    es="{first} y {second} son el mismo envío ({key}), y uno reemplazaría al otro. "
    "No se envió nada: júntelos en un archivo o envíe solo uno.",
    en="{first} and {second} are the same filing ({key}), and one would replace the other. "
    "Nothing was sent: join them in one file, or send only one.",
)
WOULD_DROP = Problem(
    "would-drop",
    es="No se envió nada: {name} quitaría equipos o suministros de la versión vigente. "
    "Inclúyalos o, si es lo que quiere, repita con --allow-drop.",
    en="Nothing was sent: {name} would drop equipment or supplies from the version in force. "
    "Include them or, if that is what you want, repeat with --allow-drop.",
)

# Near the gate, a slow look at the offer in force must not cost the filing itself.
_GUARD_TIMEOUT_S = 5


@dataclass(frozen=True)
class Sender:
    remote: Remote
    keeper: Keeper
    as_json: bool
    on_behalf_of: str | None = None
    reason: str | None = None

    @property
    def client(self) -> Client:
        return Client(self.remote.credentials.folder)

    def rehearse(self, batch: Sequence[Outgoing]) -> Exit:
        require_distinct((file.name, file.document.header.key) for file in batch)
        entry = {"on_behalf_of": self.on_behalf_of, "reason": self.reason}
        return max(self.show(file, self.client.dry_run(file.data, **entry)) for file in batch)

    def send(self, batch: Sequence[Outgoing], allow_drop: bool) -> Exit:
        """No file waits for another's verdict to be stamped."""
        require_distinct((file.name, file.document.header.key) for file in batch)
        if not allow_drop:
            self._require_no_drop(batch)
        worst, stored = Exit.OK, []
        for file in batch:
            try:
                stored.append((file, self._hand_in(file)))
            except ServerError as error:
                worst = max(worst, refused(file.name, error))
        for file, pending in stored:
            worst = max(worst, self.show(file, pending.wait()))
        return worst

    def show(self, file: Outgoing, answer: Answer) -> Exit:
        receipt, verdict = answer.receipt, answer.verdict and file.placed(answer.verdict)
        if self.as_json:
            terminal.print_json({"receipt": receipt, "verdict": verdict})
        else:
            _show_verdict(file, verdict, is_dry_run=receipt is None)
            self.keeper.show(receipt)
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
        self.keeper.keep(pending.receipt)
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
            require_no_drop(file.name, verdict["findings"], DROPPED_EQUIPMENT)


def require_no_drop(name: str, findings: Iterable[FindingJson], rule: Rule) -> None:
    if drops := [finding for finding in findings if finding["code"] == rule.code]:
        for finding in drops:
            warn(finding["message"], finding["message"])
        raise WOULD_DROP(name=name)


def require_distinct(names_and_keys: Iterable[tuple[str, object]]) -> None:
    first_with: dict[object, str] = {}
    for name, key in names_and_keys:
        if key and key in first_with:
            raise SAME_KEY(first=first_with[key], second=name, key=key)
        first_with[key] = name


def refused(name: str, error: ServerError) -> Exit:
    click.echo(f"{terminal.status_word('error')}: {name}: {error}", err=True)
    return Exit.REJECTED if error.code.endswith("-too-large") else terminal.exit_code(error)


def _show_verdict(file: Outgoing, verdict: VerdictJson | None, is_dry_run: bool) -> None:
    if verdict is None:
        say(
            f"{file.name}: guardado, aún sin veredicto. Consúltelo con «ventanilla status».",
            f"{file.name}: stored, with no verdict yet. Look for it with 'ventanilla status'.",
        )
        return
    for paragraph in diagnostics.findings_text(
        verdict, file.name, lambda _: Excerpts.of_offer(file.document)
    ):
        click.echo(paragraph)
    click.echo(diagnostics.summary_text(verdict, file.name))
    is_own = all(finding["code"] != NOT_YOUR_OPERATOR.code for finding in verdict["findings"])
    if verdict["direction"] and is_own:
        offer = f"{verdict['operator']}, {term(verdict['direction'])}, {verdict['day']}"
        click.echo(f"  {offer}: {what_stands(verdict, is_dry_run)}.")


def what_stands(
    verdict: VerdictJson | FilingVerdict, is_dry_run: bool, amends: bool = False
) -> str:
    in_force, replaces, own = verdict["in_force"], verdict["replaces"], verdict["version"]
    if is_dry_run and verdict["verdict"] == "accepted":
        if in_force is None or amends:
            return either("quedaría vigente", "it would be in force")
        now = in_force["version"]
        return either(f"reemplazaría la versión {now}", f"it would replace version {now}")
    if in_force is None:
        return either("no hay nada vigente", "nothing is in force")
    if amends and own:
        return either(
            f"aplicado al registro como cambio {own}", f"applied to the register as change {own}"
        )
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
