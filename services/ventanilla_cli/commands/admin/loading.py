"""`admin load`: the files that say how an installation's markets work."""

from dataclasses import replace
from datetime import date
from pathlib import Path
from urllib.parse import quote

import click

from ventanilla.identifying import recoded
from ventanilla.language import preferred_language, printable
from ventanilla.siget.profile import profile_source, read_profile
from ventanilla_cli.commands import options
from ventanilla_cli.commands.admin.registry import warn_of_holders, warn_of_losses
from ventanilla_cli.commands.admin.session import AdminSession, in_session
from ventanilla_cli.commands.options import (
    DAY,
    FOLDER,
    PATH,
    argument,
    group,
    option,
)
from ventanilla_cli.paths import read_path
from ventanilla_cli.terminal import confirm, either, show_warning, warn

load = group(
    "load",
    "Carga el perfil, los participantes, un cuadro, una edición, un trimestre o el mapa de barras.",
    "Load the profile, the registry, a code list, an edition, a quarter or the bar map.",
)

_toml = argument("file", "Un archivo TOML.", "A TOML file.", type=PATH)
_dry_run = option(
    "--dry-run", "Solo muestra qué cambiaría.", "Only show what would change.", is_flag=True
)
_sheet = argument("file", "Un CSV o un libro.", "A CSV file or a workbook.", type=PATH)


@load.add("El perfil del mercado de ofertas.", "The offer market's profile.")
@_toml
@options.reason()
@_dry_run
@options.yes
@in_session
async def profile(session: AdminSession, file: Path, dry_run: bool, yes: bool) -> str:
    from ventanilla_cli.display.registry import show_effects
    from ventanilla_ledger.profile_effects import effects_of
    from ventanilla_registry.installation import load_profile

    source = profile_source(read_path(file))
    effects = await effects_of(session.runtime, read_profile(source), preferred_language())
    show_effects(effects)
    if dry_run:
        return either("No se cargó nada.", "Nothing was loaded.")
    confirm(yes or not effects.changes)
    await load_profile(session.registrar, source)
    return either(
        "El perfil juzga lo que se reciba desde ahora, y rige el programa de los días abiertos.",
        "The profile judges what is received from now on, and schedules every open day.",
    )


@load.add("Los participantes y sus equipos.", "The participants and their equipment.")
@_sheet
@options.encoding
@option(
    "--out",
    "Escribe aquí una carpeta de credenciales por cada participante nuevo.",
    "Write a credentials folder here for each new participant.",
    **FOLDER,
)
@options.reason()
@options.yes
@in_session
async def registry(
    session: AdminSession, file: Path, out: Path | None, encoding: str | None, yes: bool
) -> str:
    from ventanilla_ledger.registry_changes import Change
    from ventanilla_registry import loading, spreadsheet

    sheet = spreadsheet.read_registry(recoded(read_path(file), encoding))
    standings = {
        (e.participant, e.from_day): e.facts["standing"]
        for e in sheet.entries
        if "standing" in e.facts
    }
    losses = [
        await warn_of_losses(session, Change(code, from_day, {"standing": standing}))
        for (code, from_day), standing in standings.items()
        if await session.registrar.find(code)
    ]
    confirm(yes or not any(losses))
    loaded = await loading.load(session.registrar, sheet.entries)
    warn_of_holders(loaded.holders)
    if removed := ", ".join(loaded.removed):
        warn(
            f"No se añadió, porque anularía una baja posterior: {removed}. Dé a su fila una "
            "fecha más tardía, o use «ventanilla admin equipment --add».",
            f"Not added, since that would cancel a later removal: {removed}. Give its row a later "
            "date, or use 'ventanilla admin equipment --add'.",
        )
    if unread := ", ".join(map(printable, sheet.passed_over)):
        warn(f"Columnas que no se leyeron: {unread}.", f"Columns passed over: {unread}.")
    if stale := ", ".join(loaded.overridden):
        warn(
            f"Hoy no rige lo del archivo, porque hay un cambio posterior: {stale}. Dele una fecha.",
            f"A later change holds today, not the file's value: {stale}. Give its row a date.",
        )
    new, units = len(loaded.new_participants), loaded.new_equipment
    if out:
        for code in loaded.new_participants:
            await session.issuer.issue(code, out / quote(code, safe="#"))
    elif new:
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
    facts = loaded.new_facts
    es, en = (f" Datos nuevos: {facts}.", f" New facts: {facts}.") if facts else ("", "")
    return either(
        f"Participantes nuevos: {new}. Equipos nuevos: {units}.{es}",
        f"New participants: {new}. New equipment: {units}.{en}",
    )


@load.add("Una edición entera de un cuadro de códigos.", "A whole edition of a code list.")
@_sheet
@options.encoding
@option(
    "--list list_id",
    "Cuál es, como sein-c3.",
    "Which, such as sein-c3.",
    metavar="ID",
    required=True,
)
@option("--from valid_from", "Desde cuándo rige.", "From when it holds.", required=True, **DAY)
@options.reason()
@in_session
async def codes(
    session: AdminSession, file: Path, list_id: str, valid_from: date, encoding: str | None
) -> str:
    from ventanilla_filings import code_lists

    found = code_lists.read(list_id, recoded(read_path(file), encoding))
    count = await code_lists.load(session.registrar, list_id, valid_from, found)
    return either(
        f"El cuadro {list_id} rige desde el {valid_from}. Códigos: {count}.",
        f"The list {list_id} holds from {valid_from} on. Codes: {count}.",
    )


@load.add("Una edición de los formularios.", "An edition of the forms.")
@argument(
    "what",
    "Su archivo, como png-2027.toml, o una que ya se conoce, como sein-coes.",
    "Its file, such as png-2027.toml, or one that is known already, such as sein-coes.",
    type=PATH,
    metavar="FILE | ID",
)
@option("--from valid_from", "Desde cuándo rige.", "From when it holds.", required=True, **DAY)
@options.reason()
@options.yes
@in_session
async def edition(session: AdminSession, what: Path, valid_from: date, yes: bool) -> str:
    from ventanilla_filings import editions
    from ventanilla_filings.edition_files import effects_of, read_edition

    known, is_file = await editions.known(session.connection), what.suffix.lower() == ".toml"
    found = read_edition(
        *(what.stem, read_path(what) or b"\n") if is_file else (str(what), b""), known
    )
    found = replace(found, valid_from=valid_from)
    for effect in effects_of(found, known):
        click.echo(effect.of(preferred_language()))
    confirm(yes)
    await editions.load(session.registrar, found)
    return either(
        f"La edición {found.id} rige desde el {valid_from}.",
        f"The edition {found.id} holds from {valid_from} on.",
    )


@load.add("Los precios de un trimestre.", "A quarter's prices.")
@argument(
    "file",
    "TOML, o un libro como el de «png table».",
    "TOML, or a workbook like 'png table' writes.",
    type=PATH,
)
@options.reason()
@_dry_run
@options.yes
@in_session
async def quarter(session: AdminSession, file: Path, dry_run: bool, yes: bool) -> str:
    from ventanilla.png.loading import loading
    from ventanilla_prices.queries import load_quarter, tariffs

    loaded = loading(
        data := read_path(file), preferred_language(), await tariffs(session.connection)
    )
    found = loaded.effects
    click.echo("\n".join(found["changes"]))
    for text in found["warnings"]:
        show_warning(text)
    if dry_run:
        return either("No se cargó nada.", "Nothing was loaded.")
    confirm(yes)
    await load_quarter(session.registrar, loaded, data)
    name, first, last = found["resolution"], found["valid_from"], found["valid_until"]
    return either(
        f"La resolución {name} rige del {first} al {last}.",
        f"Resolution {name} holds from {first} to {last}.",
    )


@load.add(
    "El mapa entero de barras: barra, subestación, kV, FNE y FPP.",
    "The whole bar map: bar, substation, kV, FNE and FPP.",
)
@_sheet
@options.encoding
@option(
    "--from valid_from", "Si se omite, desde siempre.", "By default, from the beginning.", **DAY
)
@options.reason()
@in_session
async def bars(
    session: AdminSession, file: Path, valid_from: date | None, encoding: str | None
) -> str:
    from ventanilla.png.table_files import read_bars
    from ventanilla_prices.queries import load_bar_map, tariffs

    found = read_bars(recoded(read_path(file), encoding), await tariffs(session.connection))
    await load_bar_map(session.registrar, found, valid_from)
    return either(f"Barras en el mapa: {len(found)}.", f"Bars in the map: {len(found)}.")
