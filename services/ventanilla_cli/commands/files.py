"""Commands that need no server: check, convert and verify."""

import json
from pathlib import Path
from typing import Any

import click

from ventanilla import siget
from ventanilla.errors import VentanillaError
from ventanilla.findings import Rejected, Report
from ventanilla.language import preferred_language
from ventanilla.siget.document import split
from ventanilla_cli import diagnostics, terminal
from ventanilla_cli.commands import options
from ventanilla_cli.commands.options import PATH, argument, option
from ventanilla_cli.outgoing import Outgoing
from ventanilla_cli.terminal import Exit, either, name_of, read_path, say, term, when


@click.command(
    help=either(
        "Revisa archivos sin conexión. Sale con 0 si se aceptan y con 1 si alguno se rechaza.",
        "Check files offline. Exits with 0 if they are accepted, and 1 if any is rejected.",
    )
)
@argument(
    "files",
    "Texto o .xlsx.",
    "Text or .xlsx.",
    type=PATH,
    nargs=-1,
    required=True,
    metavar="FILE...",
)
@options.form
@options.profile_file
@options.as_json
def check(
    files: tuple[Path, ...], form: str | None, profile_file: Path | None, as_json: bool
) -> None:
    profile, worst = options.profile_at(profile_file), Exit.OK
    skipped: tuple[str, ...] = ()
    for path in files:
        try:
            data = read_path(path, profile.limits.offer_bytes)
        except VentanillaError as error:
            terminal.complain(error)
            worst = Exit.WRONG_CALL
            continue
        report = siget.check(data, profile)
        worst = max(worst, Exit.OK if report.accepted else Exit.REJECTED)
        if as_json:
            terminal.print_json(report.to_json(preferred_language(), str(path)))
        else:
            _show(report, path, data, profile)
            skipped = report.skipped
    if checks := ", ".join(map(term, skipped)):
        say(f"Solo el servidor revisa: {checks}.", f"Only the server checks: {checks}.")
    raise SystemExit(worst)


@click.command(
    help=either(
        "Escribe el contenido de un archivo aceptado como JSON o en el formato oficial.",
        "Write an accepted file's content as JSON or in the official format.",
    )
)
@argument("file", "Texto o .xlsx.", "Text or .xlsx.", type=PATH)
@option(
    "--to",
    "El formato de salida.",
    "The format to write.",
    type=click.Choice(["json", "txt"]),
    required=True,
)
@options.output
@options.form
@options.profile_file
def convert(
    file: Path, to: str, output: Path | None, form: str | None, profile_file: Path | None
) -> None:
    profile = options.profile_at(profile_file)
    offer = read_offer(file, profile)
    as_json = to == "json"
    content = f"{json.dumps(siget.to_json(offer))}\n".encode() if as_json else siget.write(offer)
    terminal.write_path(output, content)


@click.command(
    help=either(
        "Comprueba sin conexión un recibo o un sello, y que corresponde a FILE.",
        "Verify a receipt or a seal offline, and that it belongs to FILE.",
    )
)
@argument("receipt", "El JSON guardado.", "The saved JSON.", type=PATH)
@argument("file", "El archivo enviado.", "The file that was sent.", type=PATH, required=False)
@option(
    "--key",
    "La clave pública: receipts.pub.",
    "The public key: receipts.pub.",
    type=PATH,
    required=True,
)
@option(
    "--previous",
    "El sello anterior, para seguir la cadena.",
    "The seal before, to follow the chain.",
    type=PATH,
)
def verify(receipt: Path, file: Path | None, key: Path, previous: Path | None) -> None:
    from ventanilla import receipts

    saved, keys = read_path(receipt), read_path(key)
    data, earlier = (read_path(path) if path else None for path in (file, previous))
    try:
        document = receipts.read_document(saved)
        receipts.verify(document, keys)
        if data is not None and not receipts.names(document, data):
            receipts.verify(document, keys, Outgoing.of("", data, siget.Profile()).data)
        if earlier is not None:
            receipts.verify_chain(receipts.read_document(earlier), document)
    except VentanillaError as error:
        terminal.complain(error)
        raise SystemExit(Exit.REJECTED) from None
    _describe(document)
    if file:
        say(f"Corresponde a {name_of(file)}.", f"It belongs to {name_of(file)}.")
    if previous:
        say(f"Sigue al sello {name_of(previous)}.", f"It follows the seal {name_of(previous)}.")


def read_offer(path: Path, profile: siget.Profile) -> siget.Offer:
    """The offer in a file. If it is rejected, shows why on standard error and exits."""
    data = read_path(path, profile.limits.offer_bytes)
    try:
        return siget.read(data, profile)
    except Rejected as rejection:
        _show(rejection.report, path, data, profile, err=True)
        raise SystemExit(Exit.REJECTED) from None


def _show(
    report: Report, path: Path, data: bytes, profile: siget.Profile, err: bool = False
) -> None:
    shown = report.to_json(preferred_language())
    if report.findings:
        for paragraph in diagnostics.findings_text(shown, name_of(path), split(data, profile)):
            click.echo(paragraph, err=err)
    click.echo(diagnostics.summary_text(shown, name_of(path)), err=err)


def _describe(document: dict[str, Any]) -> None:
    if document["type"] == "seal":
        day, count, closed = document["day"], len(document["offers"]), when(document["closed_at"])
        say(
            f"Firma válida. Sello del {day}, cerrado el {closed}. Ofertas vigentes: {count}.",
            f"Good signature. Seal of {day}, closed at {closed}. Offers in force: {count}.",
        )
    else:
        number, sender, at = document["submission_id"], document["sender"], document["received_at"]
        say(
            f"Firma válida. Recibo {number}, de {sender}, recibido el {when(at)}.",
            f"Good signature. Receipt {number}, from {sender}, received at {when(at)}.",
        )
