"""The installation as a whole: keys, audits, duties, backups, the topics and who reads them."""

import signal
import sys
from datetime import date, timedelta
from pathlib import Path
from typing import TYPE_CHECKING

import click

from ventanilla.errors import Problem
from ventanilla.osinergmin.months import Month
from ventanilla_cli import terminal
from ventanilla_cli.commands import options
from ventanilla_cli.commands.admin.session import AdminSession, in_session
from ventanilla_cli.commands.options import DAY, FOLDER, PATH, argument, command, option
from ventanilla_cli.commands.running import require_posix
from ventanilla_cli.paths import read_path
from ventanilla_cli.terminal import Exit, either, say, when

OUT_OR_REVOKE = Problem(
    "out-or-revoke",
    es="Indique --out para emitir un certificado o --revoke para anularlo, pero no ambos.",
    en="Give --out to issue a certificate, or --revoke to end it, but not both.",
)

if TYPE_CHECKING:
    from ventanilla_server.backups.archive import Manifest


@command(
    "Firma desde ahora con una clave nueva. Los recibos antiguos siguen siendo válidos.",
    "Sign with a new key from now on. Old receipts still verify.",
)
@options.reason()
@in_session
async def rotate_key(session: AdminSession) -> str:
    from ventanilla_registry.installation import rotate_signing_key

    key = await rotate_signing_key(session.registrar, session.runtime.keys)
    return either(f"Desde ahora firma la clave {key}.", f"From now on key {key} signs.")


@command(
    "Recalcula cada sello desde los archivos guardados. Sale con 1 si algo fue alterado.",
    "Recompute every seal from the stored files. Exits with 1 if anything was altered.",
)
@option(
    "--key",
    "Un receipts.pub guardado fuera del servidor.",
    "A receipts.pub kept off the server.",
    type=PATH,
)
@in_session
async def audit(session: AdminSession, key: Path | None) -> None:
    from ventanilla_ledger.audit import audit_seals

    found = await audit_seals(session.runtime, read_path(key) if key else None)
    for alteration in found.alterations:
        click.echo(f"{terminal.status_word('error')}[{alteration.code}]: {alteration}")
    count = len(found.alterations)
    say(
        f"Sellos: {found.seals}. Envíos: {found.submissions}. Alteraciones: {count}.",
        f"Seals: {found.seals}. Submissions: {found.submissions}. Alterations: {count}.",
    )
    raise SystemExit(Exit.REJECTED if count else Exit.OK)


@command("Muestra la bitácora de auditoría.", "Show the audit log.")
@in_session
@options.as_json
@option("--day", "Solo lo de ese día de entrega.", "Only what is about that delivery day.", **DAY)
@option("--on", "Solo lo hecho en esa fecha.", "Only what was done on that date.", **DAY)
async def log(session: AdminSession, as_json: bool, day: date | None, on: date | None) -> None:
    from ventanilla_cli.display.oversight import show_log
    from ventanilla_registry import queries

    entries = await queries.audit_log(session.connection, 0, None, queries.Search(day=day, on=on))
    terminal.print_each(entries) if as_json else show_log(entries)


@command(
    "Reconstruye desde PostgreSQL los tópicos que leen el despacho y el regulador.",
    "Rebuild the topics that dispatch and the regulator read, from PostgreSQL.",
)
@options.reason()
@in_session
async def republish(session: AdminSession) -> str:
    from ventanilla_server.topics import create_topics, republish

    await session.registrar.record("republish", "topics")
    await create_topics(session.runtime.settings)
    offers, days, filings = await republish(session.runtime)
    return either(
        f"En cola para Kafka. Ofertas: {offers}. Días cerrados: {days}. Envíos: {filings}.",
        f"Queued for Kafka. Offers: {offers}. Closed days: {days}. Filings: {filings}.",
    )


@command(
    "Indica todas las tablas mensuales que debe una empresa desde un periodo.",
    "State every monthly table that a company owes from a period on.",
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
@options.yes
@in_session
async def duties(
    session: AdminSession, company: str, forms: tuple[str, ...], since: Month, yes: bool
) -> str:
    from ventanilla_cli.display.oversight import duties_text, warn_of_duties
    from ventanilla_filings.duties import preview, state
    from ventanilla_registry.accounts import code_of

    found = await preview(session.connection, code := code_of(company), forms, since)
    terminal.confirm(not warn_of_duties(found) or yes)
    await state(session.registrar, code, forms, since)
    return duties_text(code, since, found["forms"])


@command(
    "Da a un sistema externo su certificado de Kafka, y anula el que tuviera.",
    "Give an outside system its Kafka certificate, and end the one that it had.",
)
@argument("name", "Un nombre para el sistema.", "A name for the system.")
@option("--out", "Dónde escribir el certificado.", "Where to write the certificate.", **FOLDER)
@option("--revoke", "Solo anula el que tiene.", "Only end the one that it has.", is_flag=True)
@option(
    "--role",
    "El despacho lee ofertas y días cerrados; el regulador, los veredictos de los envíos.",
    "Dispatch reads offers and closed days; the regulator, the verdicts on filings.",
    type=click.Choice(["dispatch", "regulator"]),
    default="dispatch",
    show_default=True,
)
@options.validity
@options.reason()
@options.home
def kafka_access(
    name: str,
    out: Path | None,
    revoke: bool,
    role: str,
    days: int,
    reason: str | None,
    home: Path | None,
) -> None:
    if revoke == (out is not None):
        raise OUT_OR_REVOKE()
    require_posix()
    from ventanilla_server.deployment import acls, jobs

    jobs.change_kafka_access(home, name, role, out, timedelta(days), reason)
    if out:
        groups = acls.group_prefix(role, name)
        say(
            f"El certificado está en {out}. Sus grupos deben empezar por «{groups}».",
            f"The certificate is in {out}. Its consumer groups must start with '{groups}'.",
        )
    else:
        say(f"{name} ya no puede leer Kafka.", f"{name} can no longer read Kafka.")


@command(
    "Guarda la base de datos y las claves en un archivo, aun con el servidor en marcha.",
    "Save the database and the keys in one file, even while the server runs.",
)
@argument("file", "El archivo nuevo, un zip.", "The new file, a zip.", type=PATH)
@options.home
def backup(file: Path, home: Path | None) -> None:
    _begin()
    from ventanilla_server.backups.saving import back_up

    _describe(file, back_up(home, file))
    say(
        "Contiene las claves privadas y las ofertas selladas: guárdelo como un secreto.",
        "It holds the private keys and the sealed offers: keep it as a secret.",
    )


@command(
    "Restaura una copia en una carpeta y una base de datos vacías.",
    "Restore a backup into an empty home and an empty database.",
)
@argument("file", "Un archivo de «admin backup».", "A file from 'admin backup'.", type=PATH)
@option(
    "--check",
    "Solo comprueba que está entero y que esta versión puede restaurarlo.",
    "Only check that it is whole, and that this version can restore it.",
    is_flag=True,
)
@options.home
def restore(file: Path, check: bool, home: Path | None) -> None:
    _begin()
    from ventanilla_platform.settings import load_settings
    from ventanilla_server.backups import restoring

    if check:
        _describe(file, restoring.check(file))
        say("Está entero. No se restauró nada.", "It is whole. Nothing was restored.")
        return
    _describe(file, restoring.restore(load_settings(home=home), file))
    say(
        "Restaurado. Inicie el servidor, con los tópicos de Kafka vacíos, y ejecute «admin audit».",
        "Restored. Start the server, with Kafka's topics empty, and run 'admin audit'.",
    )


def _begin() -> None:
    require_posix()
    from ventanilla_platform.telemetry import configure_logs

    configure_logs("admin", "error", sys.stderr)
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # So that half-done work is undone.


def _describe(file: Path, manifest: "Manifest") -> None:
    at, rows = when(manifest.taken_at.isoformat()), sum(manifest.tables.values())
    say(
        f"{file}: Ventanilla {manifest.ventanilla}, al {at}. Filas: {rows}.",
        f"{file}: Ventanilla {manifest.ventanilla}, as of {at}. Rows: {rows}.",
    )
