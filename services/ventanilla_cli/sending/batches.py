"""What batches of offers and of tables share: guards, receipts, and what came of each file."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any
from uuid import UUID

import click

from ventanilla.answers import VerdictJson
from ventanilla.client.remote import Remote
from ventanilla.errors import Problem, ServerError
from ventanilla.files import write_privately
from ventanilla.findings import FindingJson, Rule
from ventanilla.osinergmin.answers import FilingVerdict
from ventanilla.receipts import canonical
from ventanilla_cli import terminal
from ventanilla_cli.display.batches import Outcome
from ventanilla_cli.paths import name_of
from ventanilla_cli.terminal import Exit, either, say, show_warning, warn, when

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


class Sender:
    """Sends with a credentials folder, and keeps the signed documents that come back."""

    def __init__(self, credentials: Path, receipts: Path | None, as_json: bool) -> None:
        self.remote, self.as_json = Remote(credentials), as_json
        self.folder = receipts or credentials / "receipts"

    def keep(self, document: Mapping[str, Any]) -> Path:
        """Saves a receipt or a constancia, or shows it if it cannot be saved."""
        file, text = self._file(document), canonical(document).decode()
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            write_privately(file, text + "\n")
        except OSError as error:
            cause = f"({error.strerror})\n{text}"
            warn(f"No se pudo guardar esto {cause}", f"Could not keep this {cause}")
        return file

    def show_receipt(self, receipt: Mapping[str, Any] | None) -> None:
        if receipt is None:
            say("  Fue un ensayo: no se presentó nada.", "  This was a dry run: nothing was filed.")
            return
        at, file = when(receipt["received_at"]), self._file(receipt)
        kept = name_of(file) if file.exists() else receipt["submission_id"]
        say(f"  Recibido el {at}.\n  Recibo: {kept}", f"  Received at {at}.\n  Receipt: {kept}")

    def _file(self, document: Mapping[str, Any]) -> Path:
        prefix = "constancia-" if document["type"] == "constancia" else ""
        return self.folder / f"{prefix}{UUID(document['submission_id'])}.json"


def require_no_drop(name: str, findings: Iterable[FindingJson], rule: Rule) -> None:
    if drops := [finding for finding in findings if finding["code"] == rule.code]:
        for finding in drops:
            show_warning(finding["message"])
        raise WOULD_DROP(name=name)


def require_distinct(names_and_keys: Iterable[tuple[str, object]]) -> None:
    first_with: dict[object, str] = {}
    for name, key in names_and_keys:
        if key and key in first_with:
            raise SAME_KEY(first=first_with[key], second=name, key=key)
        first_with[key] = name


def refused(name: str, error: ServerError) -> Outcome:
    click.echo(f"{terminal.status_word('error')}: {name}: {error}", err=True)
    is_final = error.code.endswith("-too-large") or error.code == "over-quota"
    return Outcome(name, Exit.REJECTED if is_final else terminal.exit_code(error), about=error.code)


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
