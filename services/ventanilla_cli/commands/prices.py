"""`ventanilla png` and `ventanilla discrepancies`: prices, and what follows from the tables."""

import json
from collections.abc import Iterable
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ventanilla.errors import Problem
from ventanilla.language import preferred_language
from ventanilla.osinergmin.months import Month
from ventanilla_cli import terminal
from ventanilla_cli.commands import options
from ventanilla_cli.commands.options import DAY, PATH, Decorator, Group, argument, option
from ventanilla_cli.terminal import Exit, either, print_each, print_json, read_path, warn

if TYPE_CHECKING:
    from ventanilla.client.api import Api
    from ventanilla.discrepancies.kinds import DiscrepancyJson
    from ventanilla.png.balances import BalanceJson
    from ventanilla.png.calls import PriceJson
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
RECORD_NEEDS = Problem(
    "record-needs",
    es="--record necesita --month y las credenciales del regulador, y no admite --last-fa.",
    en="--record needs --month and the regulator's credentials, and takes no --last-fa.",
)
NEEDS_RECORD = Problem(
    "needs-record",
    es="--reason es el motivo de un registro. Añada --record, o quítelo.",
    en="--reason is the reason for a record. Add --record, or leave it out.",
)
WHOLE_REVIEW = Problem(
    "whole-review",
    es="--review suma varios meses, y no admite --period ni --working.",
    en="--review sums several months, and takes neither --period nor --working.",
)
TABLE_FORMAT = Problem(
    "table-format",
    es="La tabla de precios no se guarda como {suffix}. Use .csv o .xlsx, o añada --json.",
    en="The price table is not saved as {suffix}. Use .csv or .xlsx, or add --json.",
)

png = Group(
    "png",
    help=either(
        "Precios a nivel generación y saldos (Perú).",
        "Generation-level prices and balances (Peru).",
    ),
)

_date = option(
    "--date day", "Si se omite, el último trimestre.", "By default, the newest quarter.", **DAY
)
_fa = option(
    "--fa", "El factor de actualización vigente.", "The adjustment factor in force.", metavar="X"
)
_quarters = option(
    "--quarter quarters",
    "Otro trimestre (TOML).",
    "A further quarter (TOML).",
    type=PATH,
    multiple=True,
)
_indices = option(
    "--indices",
    "Una tabla de mes, PPM, PEMP, PEMF, PPL, PELP y PELF, de la que sale el FA.",
    "A table of month, PPM, PEMP, PEMF, PPL, PELP and PELF, which gives FA.",
    type=PATH,
)
_tables = argument(
    "files", "Carpetas o tablas.", "Folders or tables.", type=PATH, nargs=-1, metavar="[FOLDER...]"
)
_company = option(
    "--company", "Solo esta empresa.", "Only this company.", type=str.upper, metavar="CODE"
)


def _index(name: str, es: str, en: str) -> Decorator[Any]:
    return option(name, es, en, required=True, metavar="X")


@png.command(
    help=either(
        "Da los precios de una subestación, con su cálculo.",
        "Give a substation's prices, with the working.",
    )
)
@argument(
    "substation",
    "Como Lima o «Piura Oeste».",
    "Such as Lima or 'Piura Oeste'.",
    nargs=-1,
    required=True,
    metavar="SUBSTATION",
)
@option("--kv", "La tensión, si tiene varias.", "The voltage, if it has several.", metavar="N")
@_date
@option(
    "--fne",
    "El factor nodal de energía de la barra.",
    "The bar's nodal energy factor.",
    default="1",
    metavar="X",
)
@option(
    "--fpp",
    "Su factor de pérdidas de potencia.",
    "Its power loss factor.",
    default="1",
    metavar="X",
)
@_fa
@option(
    "--balance",
    "La parte de cada precio que es saldo, y que FA no ajusta.",
    "The part of each price that is balance, which FA leaves alone.",
    metavar="PPN,PENP,PENF",
)
@_quarters
@_indices
@options.credentials(required=False)
@options.as_json
def price(
    substation: tuple[str, ...],
    balance: str | None,
    quarters: tuple[Path, ...],
    indices: Path | None,
    credentials: Path | None,
    as_json: bool,
    **given: Any,
) -> None:
    from ventanilla.png import calls
    from ventanilla_cli import price_views

    parts = calls.read_balance(balance) if balance else None
    tariffs = _tariffs(credentials, quarters, indices)
    found = calls.price(" ".join(substation), **given, balance=parts, tariffs=tariffs)
    print_json(found) if as_json else price_views.show_price(found)


@png.command(
    help=either(
        "Calcula el factor FA, y dice si se aplica.",
        "Work out the factor FA, and say whether it applies.",
    )
)
@_index("--ppm", "Precio en barra de potencia, en Lima.", "Lima's bar price for power.")
@_index("--pemp", "El de energía en punta.", "For peak energy.")
@_index("--pemf", "El de energía fuera de punta.", "For off-peak energy.")
@_index(
    "--ppl", "Precio medio de potencia de las licitaciones.", "The tenders' mean price for power."
)
@_index("--pelp", "El de energía en punta.", "For peak energy.")
@_index("--pelf", "El de energía fuera de punta.", "For off-peak energy.")
@option(
    "--last-fa",
    "El último aplicado; al principio, 1.",
    "The last one applied; 1 at first.",
    metavar="X",
)
@option("--month", "El mes del ajuste.", "The adjustment's month.", metavar="YYYYMM")
@option(
    "--record",
    "Para el regulador: lo registra.",
    "For the regulator: put it on record.",
    is_flag=True,
)
@options.reason()
@_quarters
@options.credentials(required=False)
@options.as_json
def adjust(
    last_fa: str | None,
    record: bool,
    reason: str | None,
    quarters: tuple[Path, ...],
    credentials: Path | None,
    as_json: bool,
    **given: Any,
) -> None:
    from ventanilla.png import calls
    from ventanilla_cli import price_views

    if reason and not record:
        raise NEEDS_RECORD()
    if not record:
        found = calls.adjust(**given, last_fa=last_fa, tariffs=_tariffs(credentials, quarters))
    elif credentials and given["month"] and not (last_fa or quarters):
        found = (
            options.api_of(credentials)
            .call("POST", "/v1/png/adjustments", json={**given, "reason": reason})
            .json()
        )
    else:
        raise RECORD_NEEDS()
    print_json(found) if as_json else price_views.show_adjustment(found, record)


@png.command(
    help=either(
        "Muestra todos los precios, o los guarda con -o en .csv o .xlsx.",
        "Show every price, or with -o save them as .csv or .xlsx.",
    )
)
@_date
@_fa
@options.output
@_quarters
@_indices
@options.credentials(required=False)
@options.as_json
def table(
    day: date | None,
    fa: str | None,
    output: Path | None,
    quarters: tuple[Path, ...],
    indices: Path | None,
    credentials: Path | None,
    as_json: bool,
) -> None:
    from ventanilla.png import calls
    from ventanilla_cli import price_views

    prices = calls.price_table(_tariffs(credentials, quarters, indices), day, fa)
    if output:
        terminal.write_path(output, _as_file(prices, output.suffix.lower(), as_json))
    else:
        print_each(prices) if as_json else price_views.show_price_table(prices)


@png.command(
    help=either(
        "Calcula los saldos, de una carpeta o de lo presentado.",
        "Work out balances, from a folder or from what was filed.",
    )
)
@_tables
@option("--bars", "El mapa de barras.", "The bar map.", type=PATH)
@_quarters
@_indices
@options.credentials(required=False)
@_company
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
    bars: Path | None,
    quarters: tuple[Path, ...],
    indices: Path | None,
    credentials: Path | None,
    company: str | None,
    period: str | None,
    review: Month | None,
    working: bool,
    as_json: bool,
) -> None:
    from ventanilla.png import balances
    from ventanilla_cli import price_views

    if review and (period or working):
        raise WHOLE_REVIEW()
    if files:
        found = _balances_in(files, credentials, quarters, indices, bars)
    else:
        server = _server(credentials, bars=bars, quarter=quarters, indices=indices)
        found = list(server.items("/v1/png/balances", company=company))
    found = [b for b in found if company in (None, b["company"])]
    if review:
        saldo = balances.compensation(found, review)
        print_json(saldo) if as_json else price_views.show_compensation(saldo)
        return
    found = [b for b in found if period in (None, b["period"])]
    print_each(found) if as_json else price_views.show_balances(found, working)


@click.command(
    help=either(
        "Busca dónde discrepan las tablas. Sale con 1 si halla algo.",
        "Find where tables disagree. Exits with 1 if it finds anything.",
    )
)
@_tables
@options.credentials(required=False)
@_company
@options.period
@option("--energy-tolerance", "En %; si se omite, 0.5.", "In %; by default 0.5.", metavar="X")
@option("--demand-tolerance", "En %; si se omite, 0.5.", "In %; by default 0.5.", metavar="X")
@option(
    "--money-tolerance", "En soles; si se omite, 0.01.", "In soles; by default 0.01.", metavar="X"
)
@option("--no-sunday-peak", "Los domingos no tienen punta.", "Sundays have no peak.", is_flag=True)
@option("--holidays", "Días sin punta.", "Days with no peak.", metavar="DAY,DAY")
@options.as_json
def discrepancies(
    files: tuple[Path, ...],
    credentials: Path | None,
    company: str | None,
    period: str | None,
    as_json: bool,
    **rules: Any,
) -> None:
    from ventanilla_cli import price_views

    if files:
        found = _discrepancies_in(files, **rules)
    else:
        found = list(
            _server(credentials, **rules).items("/v1/discrepancies", company=company, period=period)
        )
    found = [
        d for d in found if company in (None, *d["companies"]) and period in (None, d["period"])
    ]
    print_each(found) if as_json else price_views.show_discrepancies(found)
    raise SystemExit(Exit.REJECTED if found else Exit.OK)


def _as_file(prices: list["PriceJson"], suffix: str, as_json: bool) -> bytes:
    from ventanilla.png import price_sheets

    if suffix == ".xlsx":
        return price_sheets.as_workbook(prices)
    if as_json:
        return "".join(f"{json.dumps(price)}\n" for price in prices).encode()
    if suffix in (".csv", ".txt", ""):
        return price_sheets.as_csv(prices)
    raise TABLE_FORMAT(suffix=suffix)


def _balances_in(
    files: Iterable[Path],
    credentials: Path | None,
    quarters: Iterable[Path],
    indices: Path | None,
    bars: Path | None,
) -> list["BalanceJson"]:
    from ventanilla.osinergmin.peak_hours import PeakHours
    from ventanilla.png import balances
    from ventanilla_cli.folders import read_tables

    tariffs = _tariffs(credentials, quarters, indices, bars)
    others = filter(None, (bars, indices, *quarters))
    filings = read_tables(files, balances.FORMS, PeakHours(), but=others)
    if not (credentials or indices):
        warn(
            "Se usa FA 1. Si hubo reajustes, indique --indices o --credentials.",
            "FA is taken to be 1. If there were adjustments, give --indices or --credentials.",
        )
    return balances.balances(filings, tariffs, preferred_language())


def _discrepancies_in(
    files: Iterable[Path], no_sunday_peak: bool, holidays: str | None, **tolerances: str | None
) -> list["DiscrepancyJson"]:
    from ventanilla.discrepancies import search
    from ventanilla.discrepancies.kinds import Tolerances
    from ventanilla.osinergmin.peak_hours import PeakHours, read_holidays
    from ventanilla.png.figures import figure
    from ventanilla_cli.folders import read_tables

    allowed = Tolerances(
        **{
            name.removesuffix("_tolerance"): figure(_flag(name), text, "not negative")
            for name, text in tolerances.items()
            if text is not None
        }
    )
    filings = read_tables(
        files, search.FORMS, PeakHours(not no_sunday_peak, read_holidays(holidays or ""))
    )
    for filed, others in search.uncompared(filings):
        name, wanted = terminal.name_of(Path(filed.file or "")), " / ".join(others)
        warn(
            f"{name} no se comparó con {wanted}: falta el de {filed.period}.",
            f"{name} was not compared with {wanted}: there is none for {filed.period}.",
        )
    return [found.to_json(preferred_language()) for found in search.discrepancies(filings, allowed)]


def _tariffs(
    credentials: Path | None,
    quarters: Iterable[Path],
    indices: Path | None = None,
    bars: Path | None = None,
) -> "Tariffs":
    """What the server has, if there is one, and then the user's own files."""
    from ventanilla.png.quarters import quarter_source
    from ventanilla.png.tariffs import Tariffs

    loaded = options.api_of(credentials).get("/v1/png/tariffs") if credentials else Tariffs().loaded
    loaded["quarters"] += [quarter_source(read_path(path)) for path in quarters]
    if indices:
        from ventanilla.png.index_files import read_indices

        loaded["indices"] += read_indices(read_path(indices), Tariffs(loaded))
    if bars:
        from ventanilla.png.bar_maps import read_bars

        loaded["bar_maps"] = [
            {"valid_from": None, "bars": read_bars(read_path(bars), Tariffs(loaded))}
        ]
    return Tariffs(loaded)


def _server(credentials: Path | None, **offline: object) -> "Api":
    for name in (name for name, value in offline.items() if value):
        raise ONLY_OFFLINE(flag=_flag(name))
    if credentials is None:
        raise FILES_OR_SERVER()
    return options.api_of(credentials)


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")
