"""The installation as a whole: loading files, keys, audits and the topics."""

from datetime import date
from pathlib import Path
from urllib.parse import quote

import click

from ventanilla.errors import Problem
from ventanilla.osinergmin.months import Month
from ventanilla.siget.profile import profile_source
from ventanilla_cli import terminal
from ventanilla_cli.commands import options
from ventanilla_cli.commands.admin.desk import Desk, at_desk
from ventanilla_cli.commands.options import DAY, FOLDER, PATH, argument, option
from ventanilla_cli.terminal import Exit, either, read_path, say, warn, when

LIST_OPTIONS = Problem(
    "list-options",
    es="«load codes» necesita --list y --from, y nada más las admite.",
    en="'load codes' needs --list and --from, and nothing else takes them.",
)


@click.command(
    help=either(
        "Carga el perfil del mercado (TOML), o los participantes o un cuadro (.xlsx o CSV).",
        "Load the market profile (TOML), or the registry or a code list (.xlsx or CSV).",
    )
)
@argument("kind", "Qué es.", "What it is.", type=click.Choice(["profile", "registry", "codes"]))
@argument("file", "El archivo.", "The file.", type=PATH)
@option(
    "--out",
    "Escribe aquí una carpeta de credenciales por cada participante nuevo.",
    "Write a credentials folder here for each new participant.",
    **FOLDER,
)
@option(
    "--list list_id",
    "Qué cuadro es, como sein-c3.",
    "Which code list, such as sein-c3.",
    metavar="ID",
)
@option("--from valid_from", "Desde cuándo rige el cuadro.", "From when the list holds.", **DAY)
@options.reason()
@options.home
def load(
    kind: str,
    file: Path,
    out: Path | None,
    list_id: str | None,
    valid_from: date | None,
    reason: str | None,
    home: Path | None,
) -> None:
    data = read_path(file)
    if not (kind == "codes") == bool(list_id) == bool(valid_from):
        raise LIST_OPTIONS()
    if list_id and valid_from:
        _load_codes(list_id, valid_from, data, home, reason)
    elif kind == "profile":
        _load_profile(profile_source(data), home, reason)
    else:
        _load_registry(data, out, home, reason)


@click.command(
    help=either(
        "Firma desde ahora con una clave nueva. Los recibos antiguos siguen siendo válidos.",
        "Sign with a new key from now on. Old receipts still verify.",
    )
)
@options.reason()
@options.home
def rotate_key(reason: str | None, home: Path | None) -> None:
    from ventanilla_registry.installation import rotate_signing_key

    key = at_desk(home, lambda desk: rotate_signing_key(desk.registrar, desk.runtime.keys), reason)
    say(f"Desde ahora firma la clave {key}.", f"From now on key {key} signs.")


@click.command(
    help=either(
        "Recalcula cada sello desde los archivos guardados. Sale con 1 si algo fue alterado.",
        "Recompute every seal from the stored files. Exits with 1 if anything was altered.",
    )
)
@option(
    "--key",
    "Un receipts.pub guardado fuera del servidor.",
    "A receipts.pub kept off the server.",
    type=PATH,
)
@options.home
def audit(key: Path | None, home: Path | None) -> None:
    from ventanilla_ledger.audit import audit_seals

    keys = read_path(key) if key else None
    found = at_desk(home, lambda desk: audit_seals(desk.runtime, keys))
    for alteration in found.alterations:
        click.echo(f"{terminal.status_word('error')}[{alteration.code}]: {alteration}")
    count = len(found.alterations)
    say(
        f"Sellos: {found.seals}. Envíos: {found.submissions}. Alteraciones: {count}.",
        f"Seals: {found.seals}. Submissions: {found.submissions}. Alterations: {count}.",
    )
    raise SystemExit(Exit.REJECTED if count else Exit.OK)


@click.command(help=either("Muestra la bitácora de auditoría.", "Show the audit log."))
@options.home
@options.as_json
def log(home: Path | None, as_json: bool) -> None:
    from ventanilla_registry import queries

    entries = at_desk(home, lambda desk: queries.audit_log(desk.connection, 0, None))
    if as_json:
        for entry in entries:
            terminal.print_json(entry)
        return
    terminal.print_table(
        either("cuándo|quién|acto|sobre|motivo y detalles", "when|who|act|on|reason and details"),
        (
            (
                when(entry["at"]),
                entry["actor"],
                entry["action"],
                entry["subject"],
                "; ".join(
                    filter(None, [entry["reason"], *map("=".join, entry["details"].items())])
                ),
            )
            for entry in entries
        ),
    )


@click.command(
    help=either(
        "Reconstruye desde PostgreSQL los tópicos que lee el despacho.",
        "Rebuild the topics that dispatch reads, from PostgreSQL.",
    )
)
@options.reason()
@options.home
def republish(reason: str | None, home: Path | None) -> None:
    from ventanilla_cli.server.topics import rebuild_topics

    async def work(desk: Desk) -> tuple[int, int]:
        await desk.registrar.record("republish", "topics")
        return await rebuild_topics(desk.runtime)

    offers, days = at_desk(home, work, reason)
    say(
        f"En cola para Kafka. Ofertas: {offers}. Días cerrados: {days}.",
        f"Queued for Kafka. Offers: {offers}. Closed days: {days}.",
    )


@click.command(
    help=either(
        "Indica todas las tablas mensuales que debe una empresa desde un periodo.",
        "State every monthly table that a company owes from a period on.",
    )
)
@argument("company", "El código de la empresa.", "The company's code.")
@argument("forms", "Formularios, o sein, png o sicli.", "Forms, or sein, png or sicli.", nargs=-1)
@option(
    "--from since",
    "El primer periodo.",
    "The first period.",
    type=Month.parse,
    metavar="YYYYMM",
    required=True,
)
@options.reason()
@options.home
def duties(
    company: str, forms: tuple[str, ...], since: Month, reason: str | None, home: Path | None
) -> None:
    from ventanilla_filings.obligations import set_duties
    from ventanilla_registry.accounts import code_of, one_line

    code, why = code_of(company), one_line(reason)
    owed = at_desk(
        home, lambda d: set_duties(d.connection, code, forms, since, d.registrar.actor, why)
    )
    listed = ", ".join(owed) or "-"
    say(f"Desde {since}, {code} debe: {listed}", f"From {since} on, {code} owes: {listed}")


def _load_codes(
    list_id: str, valid_from: date, data: bytes, home: Path | None, reason: str | None
) -> None:
    from ventanilla_filings import code_lists
    from ventanilla_registry.accounts import one_line

    async def work(desk: Desk) -> int:
        edition = await code_lists.read_edition(list_id, valid_from, data)
        await code_lists.load(desk.connection, edition, desk.registrar.actor, one_line(reason))
        return len(edition.codes)

    count = at_desk(home, work)
    say(
        f"El cuadro {list_id} rige desde el {valid_from}. Códigos: {count}.",
        f"The list {list_id} holds from {valid_from} on. Codes: {count}.",
    )


def _load_profile(source: str, home: Path | None, reason: str | None) -> None:
    from ventanilla_registry.installation import load_profile

    at_desk(home, lambda desk: load_profile(desk.registrar, source), reason)
    say(
        "El perfil rige para lo que se reciba desde ahora.",
        "The profile holds for what is received from now on.",
    )


def _load_registry(data: bytes, out: Path | None, home: Path | None, reason: str | None) -> None:
    from ventanilla_registry import loading, spreadsheet

    entries = spreadsheet.read_registry(data)

    async def work(desk: Desk) -> loading.Loaded:
        loaded = await loading.load(desk.registrar, entries)
        if out:
            for code in loaded.new_participants:
                await desk.issuer.issue(code, out / quote(code, safe="#"))
        return loaded

    loaded = at_desk(home, work, reason)
    new, units = len(loaded.new_participants), loaded.new_equipment
    say(
        f"Participantes nuevos: {new}. Equipos nuevos: {units}.",
        f"New participants: {new}. New equipment: {units}.",
    )
    if new and not out:
        warn(
            "Los nuevos aún no tienen credenciales: emítalas con «ventanilla admin renew».",
            "The new ones have no credentials yet: issue them with 'ventanilla admin renew'.",
        )
    if loaded.not_listed:
        kept = ", ".join(loaded.not_listed)
        warn(
            f"Siguen registrados, aunque no están en el archivo: {kept}.",
            f"Still registered, though not in the file: {kept}.",
        )
