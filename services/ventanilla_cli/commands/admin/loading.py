"""`admin load`: the files that say how an installation's markets work."""

from datetime import date
from pathlib import Path
from urllib.parse import quote

from ventanilla.siget.profile import profile_source
from ventanilla_cli.commands import options
from ventanilla_cli.commands.admin.session import AdminSession, in_session
from ventanilla_cli.commands.options import DAY, FOLDER, PATH, Group, argument, option
from ventanilla_cli.paths import read_path
from ventanilla_cli.terminal import either, say, warn

load = Group(
    "load",
    help=either(
        "Carga el perfil, los participantes, un cuadro, un trimestre o el mapa de barras.",
        "Load the profile, the registry, a code list, a quarter or the bar map.",
    ),
)

_toml = argument("file", "Un archivo TOML.", "A TOML file.", type=PATH)
_sheet = argument("file", "Un CSV o un .xlsx.", "A CSV file or an .xlsx.", type=PATH)


@load.command(help=either("El perfil del mercado de ofertas.", "The offer market's profile."))
@_toml
@options.reason()
@options.home
def profile(file: Path, reason: str | None, home: Path | None) -> None:
    from ventanilla_registry.installation import load_profile

    source = profile_source(read_path(file))
    in_session(home, lambda session: load_profile(session.registrar, source), reason)
    say(
        "El perfil rige para lo que se reciba desde ahora.",
        "The profile holds for what is received from now on.",
    )


@load.command(
    help=either("Los participantes y sus equipos.", "The participants and their equipment.")
)
@_sheet
@option(
    "--out",
    "Escribe aquí una carpeta de credenciales por cada participante nuevo.",
    "Write a credentials folder here for each new participant.",
    **FOLDER,
)
@options.reason()
@options.home
def registry(file: Path, out: Path | None, reason: str | None, home: Path | None) -> None:
    from ventanilla_registry import loading, spreadsheet

    entries = spreadsheet.read_registry(read_path(file))

    async def work(session: AdminSession) -> loading.Loaded:
        loaded = await loading.load(session.registrar, entries)
        if out:
            for code in loaded.new_participants:
                await session.issuer.issue(code, out / quote(code, safe="#"))
        return loaded

    loaded = in_session(home, work, reason)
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


@load.command(
    help=either("Una edición entera de un cuadro de códigos.", "A whole edition of a code list.")
)
@_sheet
@option(
    "--list list_id",
    "Cuál es, como sein-c3.",
    "Which, such as sein-c3.",
    metavar="ID",
    required=True,
)
@option("--from valid_from", "Desde cuándo rige.", "From when it holds.", required=True, **DAY)
@options.reason()
@options.home
def codes(
    file: Path, list_id: str, valid_from: date, reason: str | None, home: Path | None
) -> None:
    from ventanilla_filings import code_lists

    async def work(session: AdminSession) -> int:
        edition = await code_lists.read_edition(list_id, valid_from, read_path(file))
        await code_lists.load(session.connection, edition, *session.author)
        return len(edition.codes)

    count = in_session(home, work, reason)
    say(
        f"El cuadro {list_id} rige desde el {valid_from}. Códigos: {count}.",
        f"The list {list_id} holds from {valid_from} on. Codes: {count}.",
    )


@load.command(help=either("Los precios de un trimestre.", "A quarter's prices."))
@_toml
@options.reason()
@options.home
def quarter(file: Path, reason: str | None, home: Path | None) -> None:
    from ventanilla_prices.queries import Loader

    data = read_path(file)
    found = in_session(
        home, lambda session: Loader(session.connection, *session.author).quarter(data), reason
    )
    name, first, last = found["resolution"], found["valid_from"], found["valid_until"]
    say(
        f"La resolución {name} rige del {first} al {last}.",
        f"Resolution {name} holds from {first} to {last}.",
    )


@load.command(
    help=either(
        "El mapa entero de barras: barra, subestación, kV, FNE y FPP.",
        "The whole bar map: bar, substation, kV, FNE and FPP.",
    )
)
@_sheet
@option(
    "--from valid_from", "Si se omite, desde siempre.", "By default, from the beginning.", **DAY
)
@options.reason()
@options.home
def bars(file: Path, valid_from: date | None, reason: str | None, home: Path | None) -> None:
    from ventanilla.png.bar_maps import read_bars
    from ventanilla_prices.queries import Loader, tariffs

    async def work(session: AdminSession) -> int:
        found = read_bars(read_path(file), await tariffs(session.connection))
        await Loader(session.connection, *session.author).bar_map(found, valid_from)
        return len(found)

    count = in_session(home, work, reason)
    say(f"Barras en el mapa: {count}.", f"Bars in the map: {count}.")
