"""The installation as a whole: keys, audits, duties and the topics."""

from pathlib import Path

import click

from ventanilla.osinergmin.months import Month
from ventanilla_cli import terminal
from ventanilla_cli.commands import options
from ventanilla_cli.commands.admin.session import AdminSession, in_session
from ventanilla_cli.commands.options import PATH, argument, command, option
from ventanilla_cli.paths import read_path
from ventanilla_cli.terminal import Exit, either, say, when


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
async def log(session: AdminSession, as_json: bool) -> None:
    from ventanilla_registry import queries

    entries = await queries.audit_log(session.connection, 0, None)
    if as_json:
        terminal.print_each(entries)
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


@command(
    "Reconstruye desde PostgreSQL los tópicos que lee el despacho.",
    "Rebuild the topics that dispatch reads, from PostgreSQL.",
)
@options.reason()
@in_session
async def republish(session: AdminSession) -> str:
    from ventanilla_server.topics import rebuild_topics

    await session.registrar.record("republish", "topics")
    offers, days = await rebuild_topics(session.runtime)
    return either(
        f"En cola para Kafka. Ofertas: {offers}. Días cerrados: {days}.",
        f"Queued for Kafka. Offers: {offers}. Closed days: {days}.",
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
@in_session
async def duties(session: AdminSession, company: str, forms: tuple[str, ...], since: Month) -> str:
    from ventanilla_filings.obligations import set_duties
    from ventanilla_registry.accounts import code_of

    code = code_of(company)
    owed = await set_duties(session.registrar, code, forms, since)
    listed = ", ".join(owed) or either("nada", "nothing")
    return either(
        f"Desde {since}, {code} debe: {listed}", f"From {since} on, {code} owes: {listed}"
    )
