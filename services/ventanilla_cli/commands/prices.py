"""`ventanilla png`: prices by substation, and the factor that adjusts them."""

import json
from collections.abc import Iterable
from datetime import date, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ventanilla.errors import Problem
from ventanilla.osinergmin.months import LIMA
from ventanilla_cli.commands import options
from ventanilla_cli.commands.options import (
    DAY,
    FIGURE,
    PATH,
    Decorator,
    argument,
    group,
    option,
)
from ventanilla_cli.paths import read_path, write_path
from ventanilla_cli.terminal import print_each, print_json, warn

if TYPE_CHECKING:
    from ventanilla.png.calls import PriceJson
    from ventanilla.png.tariffs import Tariffs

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
TABLE_FORMAT = Problem(
    "table-format",
    es="La tabla de precios no se guarda como {suffix}. Use .csv o .xlsx, o añada --json.",
    en="The price table is not saved as {suffix}. Use .csv or .xlsx, or add --json.",
)

png = group(
    "png",
    "Precios a nivel generación y saldos (Perú).",
    "Generation-level prices and balances (Peru).",
)

_date = option(
    "--date day", "Si se omite, el último trimestre.", "By default, the newest quarter.", **DAY
)
_fa = option(
    "--fa", "El factor de actualización vigente.", "The adjustment factor in force.", **FIGURE
)
quarters_option = option(
    "--quarter quarters",
    "Otro trimestre: TOML o un libro.",
    "A further quarter: TOML or a workbook.",
    type=PATH,
    multiple=True,
)
indices_option = option(
    "--indices",
    "Una tabla de mes, PPM, PEMP, PEMF, PPL, PELP y PELF, de la que sale el FA.",
    "A table of month, PPM, PEMP, PEMF, PPL, PELP and PELF, which gives FA.",
    type=PATH,
)


def _index(name: str, es: str, en: str) -> Decorator[Any]:
    return option(name, es, en, required=True, **FIGURE)


@png.add(
    "Da los precios de una subestación, con su cálculo.",
    "Give a substation's prices, with the working.",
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
    **FIGURE,
)
@option(
    "--fpp",
    "Su factor de pérdidas de potencia.",
    "Its power loss factor.",
    default="1",
    **FIGURE,
)
@_fa
@option(
    "--balance",
    "La parte de cada precio que es saldo, y que FA no ajusta.",
    "The part of each price that is balance, which FA leaves alone.",
    metavar="PPN,PENP,PENF",
)
@quarters_option
@indices_option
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
    from ventanilla_cli.display.prices import show_price

    parts = calls.read_balance(balance) if balance else None
    tariffs = tariffs_from(credentials, quarters, indices)
    found = calls.price(" ".join(substation), **given, balance=parts, tariffs=tariffs)
    _warn_if_not_begun(found)
    print_json(found) if as_json else show_price(found)


@png.add(
    "Calcula el factor FA, y dice si se aplica.",
    "Work out the factor FA, and say whether it applies.",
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
    **FIGURE,
)
@option("--month", "El mes del ajuste.", "The adjustment's month.", metavar="YYYYMM")
@option(
    "--record",
    "Para el regulador: lo registra.",
    "For the regulator: put it on record.",
    is_flag=True,
)
@options.reason()
@quarters_option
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
    from ventanilla_cli.display.prices import show_adjustment

    if reason and not record:
        raise NEEDS_RECORD()
    if not record:
        found = calls.adjust(**given, last_fa=last_fa, tariffs=tariffs_from(credentials, quarters))
    elif credentials and given["month"] and not (last_fa or quarters):
        server, body = options.server_of(credentials), {**given, "reason": reason}
        found = server.call("POST", "/v1/png/adjustments", json=body).json()
    else:
        raise RECORD_NEEDS()
    print_json(found) if as_json else show_adjustment(found, record)


@png.add(
    "Muestra todos los precios, o los guarda con -o en .csv o .xlsx.",
    "Show every price, or with -o save them as .csv or .xlsx.",
)
@_date
@_fa
@options.output
@quarters_option
@indices_option
@options.credentials(required=False)
@options.as_json
def table(
    day: date | None, fa: str | None, output: Path | None, as_json: bool, **sources: Any
) -> None:
    from ventanilla.png import calls, price_sheets
    from ventanilla_cli.display.prices import show_price_table

    tariffs = tariffs_from(**sources)
    prices = calls.price_table(tariffs, day, fa)
    _warn_if_not_begun(prices[0])
    if not output:
        print_each(prices) if as_json else show_price_table(prices)
    elif (suffix := output.suffix.lower()) == ".xlsx":
        write_path(output, price_sheets.as_workbook(tariffs, day, fa))
    elif as_json:
        write_path(output, "".join(f"{json.dumps(price)}\n" for price in prices).encode())
    elif suffix in (".csv", ".txt", ""):
        write_path(output, price_sheets.as_csv(tariffs, day, fa))
    else:
        raise TABLE_FORMAT(suffix=suffix)


def _warn_if_not_begun(price: "PriceJson") -> None:
    first = price["valid_from"]
    if not price["date"] and first > str(datetime.now(LIMA).date()):
        warn(
            f"Estos precios no rigen hasta el {first}. Para los de otro día, indique --date.",
            f"These prices do not hold until {first}. For another day's, give --date.",
        )


def tariffs_from(
    credentials: Path | None,
    quarters: Iterable[Path],
    indices: Path | None = None,
    bars: Path | None = None,
) -> "Tariffs":
    """What the server has, if there is one, and then the user's own files."""
    from ventanilla.png.loading import source_of
    from ventanilla.png.table_files import read_bars, read_indices
    from ventanilla.png.tariffs import Tariffs

    loaded = (
        options.server_of(credentials).get("/v1/png/tariffs") if credentials else Tariffs().loaded
    )
    loaded["quarters"] += [source_of(read_path(path), Tariffs(loaded)) for path in quarters]
    if indices:
        loaded["indices"] += read_indices(read_path(indices), Tariffs(loaded))
    if bars:
        loaded["bar_maps"] = [
            {"valid_from": None, "bars": read_bars(read_path(bars), Tariffs(loaded))}
        ]
    return Tariffs(loaded)
