"""What follows from the tables, filed or in a folder: `png balance` and `discrepancies`."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any, get_args

import click

from ventanilla.discrepancies.kinds import DiscrepanciesJson, Status, Tolerances
from ventanilla.discrepancies.messages import KINDS
from ventanilla.errors import Problem, ServerError
from ventanilla.language import preferred_language
from ventanilla.osinergmin.months import Month, Span
from ventanilla_cli.commands import options
from ventanilla_cli.commands.options import (
    FIGURE,
    MONTH,
    PATH,
    Decorator,
    argument,
    command,
    option,
)
from ventanilla_cli.commands.prices import indices_option, png, quarters_option, tariffs_from
from ventanilla_cli.paths import editions_at, name_of, write_path
from ventanilla_cli.terminal import Exit, confirm, print_each, print_json, say, warn

if TYPE_CHECKING:
    from ventanilla.client import Client
    from ventanilla.png.balances import BalanceJson, OpeningJson
    from ventanilla.png.tariffs import Tariffs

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
    es="--review suma varios meses, y no admite --period, --from, --until, --working ni -o.",
    en="--review sums several months, and takes no --period, --from, --until, --working or -o.",
)
BAD_OPENING = Problem(
    "bad-opening",
    es="«{text}» debe ser una empresa, un mes y un monto, como ELNO:202512:-1500.25.",
    en="'{text}' must be a company, a month and an amount, such as ELNO:202512:-1500.25.",
)
AMOUNT_OR_NONE = Problem(
    "amount-or-none",
    es="Indique --amount, o bien --take-back.",
    en="Give either --amount or --take-back.",
)

_LEAST = {"far_tolerance": "one or more", "dollar": "positive"}

_tables = argument(
    "files", "Carpetas o tablas.", "Folders or tables.", type=PATH, nargs=-1, metavar="[FOLDER...]"
)
_bars = option("--bars", "El mapa de barras.", "The bar map.", type=PATH)


def _tolerance(flag: str, es: str, en: str, default: object) -> Decorator[Any]:
    return option(
        flag, f"{es}; si se omite, {default}.", f"{en}; by default {default}.", metavar="X"
    )


def _opening(text: str) -> "OpeningJson":
    from ventanilla.png.balances import opening

    match text.rsplit(":", 2):
        case [company, period, amount]:
            return opening(company.strip().upper(), period, amount)
    raise BAD_OPENING(text=text)


@png.add(
    "Calcula los saldos, de una carpeta o de lo presentado.",
    "Work out balances, from a folder or from what was filed.",
)
@_tables
@_bars
@quarters_option
@indices_option
@option(
    "--opening openings",
    "Lo que una empresa tenía acumulado al final de un mes.",
    "What a company had accumulated by the end of a month.",
    type=_opening,
    multiple=True,
    metavar="CODE:YYYYMM:SOLES",
)
@options.credentials(required=False)
@options.company
@options.span
@options.status("payer", "receiver", "even", "unknown")
@option(
    "--review",
    "Da el saldo por compensación de esa revisión.",
    "Give the compensation balance for that review.",
    type=Month.parse,
    metavar="YYYYMM",
)
@option("--working", "Muestra el cálculo de cada fila.", "Show each row's working.", is_flag=True)
@options.workbook
@options.as_json
def balance(
    files: tuple[Path, ...],
    credentials: Path | None,
    company: str | None,
    span: Span,
    status: str | None,
    review: Month | None,
    working: bool,
    output: Path | None,
    as_json: bool,
    **offline: Any,
) -> None:
    from ventanilla import summaries
    from ventanilla.png import balances
    from ventanilla_cli.display.prices import show_balances, show_compensation

    if review and (span or working or output):
        raise WHOLE_REVIEW()
    if files:
        found = _balances_in(files, credentials, **offline)
    else:
        found = _client(credentials, **offline).balances(company=company, **span.ends)
    found = [b for b in found if company in (None, b["company"])]
    if review:
        saldo = balances.compensation(found, review)
        saldo["companies"] = [s for s in saldo["companies"] if status in (None, s["status"])]
        print_json(saldo) if as_json else show_compensation(saldo)
        return
    found = [b for b in found if b["period"] in span and status in (None, b["status"])]
    if output:
        write_path(output, summaries.balances(found, preferred_language()))
    else:
        print_each(found) if as_json else show_balances(found, working)


@png.add(
    "Para el regulador: registra lo que una empresa tenía acumulado al final de un mes.",
    "For the regulator: state what a company had accumulated by the end of a month.",
)
@argument("company", "El código de la empresa.", "The company's code.", type=str.upper)
@option(
    "--period",
    "El último mes que incluye.",
    "The last month that it includes.",
    required=True,
    **MONTH,
)
@option(
    "--amount",
    "En soles; positivo si es a su favor.",
    "In soles; positive if owed to it.",
    **FIGURE,
)
@option("--take-back", "Deja sin efecto el de ese mes.", "Take that month's back.", is_flag=True)
@options.reason(required=True)
@options.credentials()
@options.yes
def opening(
    company: str,
    period: str,
    amount: str | None,
    take_back: bool,
    reason: str,
    credentials: Path,
    yes: bool,
) -> None:
    if take_back == (amount is not None):
        raise AMOUNT_OR_NONE()
    client = options.client_of(credentials)
    for now in (b["accumulated"] for b in client.balances(company=company, period=period)):
        if now:
            warn(
                f"Hoy {company} tiene S/ {now} acumulados a {period}, y eso dejará de contar.",
                f"{company} now has S/ {now} accumulated by {period}, which will no longer count.",
            )
            confirm(yes)
    if soles := client.open_balance(company, period, amount, reason=reason)["amount"]:
        say(
            f"{company} cierra {period} con S/ {soles}. Los meses siguientes se suman a eso.",
            f"{company} ends {period} with S/ {soles}. Later months add to that.",
        )
    else:
        say(
            f"{company} ya no tiene saldo inicial en {period}.",
            f"{company} has no opening balance for {period} now.",
        )


@command(
    "Busca dónde discrepan las tablas. Sale con 1 si halla algo sin explicar.",
    "Find where tables disagree. Exits with 1 if it finds anything unexplained.",
)
@_tables
@options.credentials(required=False)
@options.company
@options.span
@option(
    "--kind",
    "Solo las de esa clase.",
    "Only those of that kind.",
    type=click.Choice(list(KINDS)),
    metavar="KIND",
)
@options.status(*get_args(Status))
@_tolerance("--energy-tolerance", "En %", "In %", Tolerances.energy)
@_tolerance("--demand-tolerance", "En %", "In %", Tolerances.demand)
@_tolerance("--money-tolerance", "En soles", "In soles", Tolerances.money)
@_tolerance("--price-tolerance", "En %", "In %", Tolerances.price)
@_tolerance(
    "--amount-tolerance",
    "En %, para montos y estimados",
    "In %, for bills and estimates",
    Tolerances.amount,
)
@_tolerance(
    "--far-tolerance",
    "En veces, para un precio inexacto",
    "In times, for a rough price",
    Tolerances.far,
)
@_tolerance(
    "--dollar",
    "Soles por dólar, para lo mismo",
    "Soles to the dollar, for the same",
    Tolerances.dollar,
)
@options.no_sunday_peak
@options.holidays
@_bars
@quarters_option
@indices_option
@options.workbook
@options.as_json
def discrepancies(
    files: tuple[Path, ...],
    credentials: Path | None,
    company: str | None,
    span: Span,
    kind: str | None,
    status: str | None,
    output: Path | None,
    as_json: bool,
    **rules: Any,
) -> None:
    from ventanilla import summaries
    from ventanilla_cli.display.prices import show_discrepancies, show_note

    if files:
        every = _discrepancies_in(files, credentials, **rules)
    else:
        every = _client(credentials, **rules).discrepancies(company=company, kind=kind, **span.ends)
    for note in every["notes"]:
        if company in (None, note["source"]["company"]) and note["period"] in span:
            show_note(note)
    whose = (
        d for d in every["items"] if company in (None, *d["companies"]) and d["period"] in span
    )
    found = [d for d in whose if kind in (None, d["kind"]) and status in (None, d["status"])]
    if output:
        write_path(output, summaries.discrepancies(found, preferred_language()))
    else:
        print_each(found) if as_json else show_discrepancies(found)
    raise SystemExit(Exit.REJECTED if any(d["status"] != "explained" for d in found) else Exit.OK)


def _balances_in(
    files: Iterable[Path],
    credentials: Path | None,
    quarters: Iterable[Path],
    indices: Path | None,
    bars: Path | None,
    openings: Iterable["OpeningJson"],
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
    return balances.balances(filings, tariffs, preferred_language(), openings)


def _discrepancies_in(
    files: Iterable[Path],
    credentials: Path | None,
    no_sunday_peak: bool,
    holidays: str | None,
    quarters: Iterable[Path],
    indices: Path | None,
    bars: Path | None,
    **tolerances: str | None,
) -> DiscrepanciesJson:
    from ventanilla.discrepancies import search
    from ventanilla.osinergmin.rows.peak_hours import PeakHours, read_holidays
    from ventanilla.png.figures import figure
    from ventanilla_cli.folders import read_tables

    allowed = Tolerances(
        **{
            name.removesuffix("_tolerance"): figure(
                _flag(name), text, _LEAST.get(name, "not negative")
            )
            for name, text in tolerances.items()
            if text is not None
        }
    )
    peak = PeakHours(not no_sunday_peak, read_holidays(holidays or ""))
    sources = filter(None, (bars, indices, *quarters))
    filings = read_tables(files, search.FORMS, peak, sources, editions_at(credentials))
    for filed, others in search.uncompared(filings):
        name, wanted = name_of(Path(filed.file or "")), " / ".join(others)
        warn(
            f"{name} no se comparó con {wanted}: falta el de {filed.period}.",
            f"{name} was not compared with {wanted}: there is none for {filed.period}.",
        )
    has_estimates = any(filed.form == "png-5" for filed in filings)
    tariffs = _tariffs(credentials if has_estimates else None, quarters, indices, bars)
    (found, notes), language = search.discrepancies(filings, allowed, tariffs), preferred_language()
    items = [one.to_json(language) for one in found]
    return {"items": items, "next": None, "notes": [note.to_json(language) for note in notes]}


def _tariffs(credentials: Path | None, *files: Any) -> "Tariffs":
    """The server's prices, or only the user's own if it cannot be reached.

    A folder can be searched with no server in reach, though not at its prices.
    """
    try:
        return tariffs_from(credentials, *files)
    except ServerError as error:
        warn(
            f"No se usan los precios del servidor. {error}",
            f"The server's prices are not used. {error}",
        )
        return tariffs_from(None, *files)


def _client(credentials: Path | None, **offline: object) -> "Client":
    for name in (name for name, value in offline.items() if value):
        raise ONLY_OFFLINE(flag=_flag(name))
    if credentials is None:
        raise FILES_OR_SERVER()
    return options.client_of(credentials)


def _flag(name: str) -> str:
    return next(p.opts[0] for p in click.get_current_context().command.params if p.name == name)
