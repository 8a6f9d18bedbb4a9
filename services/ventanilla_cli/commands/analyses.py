"""What follows from the tables, filed or in a folder: `png balance` and `discrepancies`."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ventanilla.errors import Problem
from ventanilla.language import preferred_language
from ventanilla.osinergmin.months import Month
from ventanilla_cli.commands import options
from ventanilla_cli.commands.options import PATH, argument, command, option
from ventanilla_cli.commands.prices import indices_option, png, quarters_option, tariffs_from
from ventanilla_cli.paths import editions_at, name_of
from ventanilla_cli.terminal import Exit, print_each, print_json, warn

if TYPE_CHECKING:
    from ventanilla.client.remote import Remote
    from ventanilla.discrepancies.kinds import DiscrepancyJson
    from ventanilla.osinergmin.rows.filed import NoteJson
    from ventanilla.png.balances import BalanceJson

FILES_OR_SERVER = Problem(
    "files-or-server",
    es="Indique una carpeta de tablas, o --credentials para usar las presentadas.",
    en="Name a folder of tables, or give --credentials to use those that were filed.",
)
ONLY_OFFLINE = Problem(
    "only-offline",
    es="{flag} es para una carpeta de tablas. Con las presentadas rige lo que tiene el servidor.",
    en="{flag} is for a folder of tables. With those that were filed, the server's own holds.",
)
WHOLE_REVIEW = Problem(
    "whole-review",
    es="--review suma varios meses, y no admite --period ni --working.",
    en="--review sums several months, and takes neither --period nor --working.",
)

_tables = argument(
    "files", "Carpetas o tablas.", "Folders or tables.", type=PATH, nargs=-1, metavar="[FOLDER...]"
)


@png.add(
    "Calcula los saldos, de una carpeta o de lo presentado.",
    "Work out balances, from a folder or from what was filed.",
)
@_tables
@option("--bars", "El mapa de barras.", "The bar map.", type=PATH)
@quarters_option
@indices_option
@options.credentials(required=False)
@options.company
@options.period
@option(
    "--review",
    "Da el saldo por compensación de esa revisión.",
    "Give the compensation balance for that review.",
    type=Month.parse,
    metavar="YYYYMM",
)
@option("--working", "Muestra el cálculo de cada fila.", "Show each row's working.", is_flag=True)
@options.as_json
def balance(
    files: tuple[Path, ...],
    credentials: Path | None,
    company: str | None,
    period: str | None,
    review: Month | None,
    working: bool,
    as_json: bool,
    **offline: Any,
) -> None:
    from ventanilla.png import balances
    from ventanilla_cli.display.prices import show_balances, show_compensation

    if review and (period or working):
        raise WHOLE_REVIEW()
    if files:
        found = _balances_in(files, credentials, **offline)
    else:
        found = list(_server(credentials, **offline).items("/v1/png/balances", company=company))
    found = [b for b in found if company in (None, b["company"])]
    if review:
        saldo = balances.compensation(found, review)
        print_json(saldo) if as_json else show_compensation(saldo)
        return
    found = [b for b in found if period in (None, b["period"])]
    print_each(found) if as_json else show_balances(found, working)


@command(
    "Busca dónde discrepan las tablas. Sale con 1 si halla algo.",
    "Find where tables disagree. Exits with 1 if it finds anything.",
)
@_tables
@options.credentials(required=False)
@options.company
@options.period
@option("--energy-tolerance", "En %; si se omite, 0.5.", "In %; by default 0.5.", metavar="X")
@option("--demand-tolerance", "En %; si se omite, 0.5.", "In %; by default 0.5.", metavar="X")
@option(
    "--money-tolerance", "En soles; si se omite, 0.01.", "In soles; by default 0.01.", metavar="X"
)
@options.no_sunday_peak
@options.holidays
@options.as_json
def discrepancies(
    files: tuple[Path, ...],
    credentials: Path | None,
    company: str | None,
    period: str | None,
    as_json: bool,
    **rules: Any,
) -> None:
    from ventanilla_cli.display.prices import show_discrepancies, show_note

    if files:
        found, notes = _discrepancies_in(files, credentials, **rules)
    else:
        remote, wanted = _server(credentials, **rules), {"company": company, "period": period}
        page = remote.get("/v1/discrepancies", **wanted)
        found, notes = page["items"], page["notes"]
        if page["next"]:
            found += remote.items("/v1/discrepancies", **wanted, cursor=page["next"])
    for note in notes:
        if company in (None, note["source"]["company"]) and period in (None, note["period"]):
            show_note(note)
    found = [
        d for d in found if company in (None, *d["companies"]) and period in (None, d["period"])
    ]
    print_each(found) if as_json else show_discrepancies(found)
    raise SystemExit(Exit.REJECTED if found else Exit.OK)


def _balances_in(
    files: Iterable[Path],
    credentials: Path | None,
    quarters: Iterable[Path],
    indices: Path | None,
    bars: Path | None,
) -> list["BalanceJson"]:
    from ventanilla.osinergmin.rows.peak_hours import PeakHours
    from ventanilla.png import balances
    from ventanilla_cli.folders import read_tables

    tariffs = tariffs_from(credentials, quarters, indices, bars)
    others = filter(None, (bars, indices, *quarters))
    filings = read_tables(files, balances.FORMS, PeakHours(), others, editions_at(credentials))
    if not (credentials or indices):
        warn(
            "Se usa FA 1. Si hubo reajustes, indique --indices o --credentials.",
            "FA is taken to be 1. If there were adjustments, give --indices or --credentials.",
        )
    return balances.balances(filings, tariffs, preferred_language())


def _discrepancies_in(
    files: Iterable[Path],
    credentials: Path | None,
    no_sunday_peak: bool,
    holidays: str | None,
    **tolerances: str | None,
) -> tuple[list["DiscrepancyJson"], list["NoteJson"]]:
    from ventanilla.discrepancies import search
    from ventanilla.discrepancies.kinds import Tolerances
    from ventanilla.osinergmin.rows.peak_hours import PeakHours, read_holidays
    from ventanilla.png.figures import figure
    from ventanilla_cli.folders import read_tables

    allowed = Tolerances(
        **{
            name.removesuffix("_tolerance"): figure(_flag(name), text, "not negative")
            for name, text in tolerances.items()
            if text is not None
        }
    )
    peak = PeakHours(not no_sunday_peak, read_holidays(holidays or ""))
    filings = read_tables(files, search.FORMS, peak, editions=editions_at(credentials))
    for filed, others in search.uncompared(filings):
        name, wanted = name_of(Path(filed.file or "")), " / ".join(others)
        warn(
            f"{name} no se comparó con {wanted}: falta el de {filed.period}.",
            f"{name} was not compared with {wanted}: there is none for {filed.period}.",
        )
    (found, notes), language = search.discrepancies(filings, allowed), preferred_language()
    return [one.to_json(language) for one in found], [note.to_json(language) for note in notes]


def _server(credentials: Path | None, **offline: object) -> "Remote":
    for name in (name for name, value in offline.items() if value):
        raise ONLY_OFFLINE(flag=_flag(name))
    if credentials is None:
        raise FILES_OR_SERVER()
    return options.server_of(credentials)


def _flag(name: str) -> str:
    return next(p.opts[0] for p in click.get_current_context().command.params if p.name == name)
