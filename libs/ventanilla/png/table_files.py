"""Reads the small tables that prices follow from, as any filed table is read."""

import io
from collections.abc import Callable
from contextlib import suppress
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import TypeVar, cast

from ventanilla.decimals import plain
from ventanilla.errors import Problem, VentanillaError
from ventanilla.findings import Fault, Report
from ventanilla.language import Text
from ventanilla.osinergmin.catalogue.files import EMPTY
from ventanilla.osinergmin.facts import TableLimits
from ventanilla.osinergmin.forms import form_in
from ventanilla.osinergmin.lines.source import Source
from ventanilla.osinergmin.list_files import FAULTS_SHOWN, faults_text
from ventanilla.osinergmin.months import Month
from ventanilla.osinergmin.rows.spool import Spool
from ventanilla.png import calls, substations
from ventanilla.png.figures import figure
from ventanilla.png.formulas import Indices
from ventanilla.png.tariffs import BarJson, IndicesJson, Tariffs

LIMIT_BYTES = 4 * 2**20

_LIMITS = TableLimits(table_bytes=LIMIT_BYTES, workbook_bytes=4 * LIMIT_BYTES)
_NO_ROWS = Text("El archivo no tiene filas.", "The file has no rows.")

T = TypeVar("T")

BAD_BAR = Problem(
    "bad-bar-map",
    es="No se cargó el mapa de barras.{cause}",
    en="The bar map was not loaded.{cause}",
)

BAD_INDICES = Problem(
    "bad-indices",
    es="Los precios de cada mes no sirven.{cause}",
    en="The months' prices will not do.{cause}",
)


def read_rows(
    definition: str, data: bytes, read: Callable[..., T], refusal: Problem, sheet: str = ""
) -> list[T]:
    """Calls `read` with each row's values. What it raises is listed by line in a `refusal`."""
    from ventanilla.osinergmin.engine import Task, examine
    from ventanilla.osinergmin.rows.frames import whole_frame

    form = form_in(Path(__file__).with_name("data") / f"{definition}.toml")
    spool = Spool(io.BytesIO())
    source = Source(io.BytesIO(data), "", _LIMITS).for_form(sheet.lower(), form.fields)
    report = examine(Task(source, form, spool=spool)).report
    unseen = (found for found in report.findings if found in source.notes)  # No warning is shown.
    rows, faults = [], _errors_in(report) + [(found.line, found.text) for found in unseen]
    for line, *values in whole_frame(form, spool).iter_rows() if report.accepted else ():
        try:
            rows.append(read(*values))
        except VentanillaError as error:
            faults.append((line, error.text))
        if len(faults) > FAULTS_SHOWN:
            break
    if faults:
        raise refusal(cause=faults_text(faults))
    return rows


def sheets_of(data: bytes) -> list[str]:
    """The names of a workbook's sheets. Text has none."""
    source = Source(io.BytesIO(data), "", _LIMITS)
    with suppress(Fault):
        source.sample()
    return list(source.sheets)


def _errors_in(report: Report) -> list[tuple[int | None, Text]]:
    """Each error's line and text. An empty file is not told to declare itself nil."""
    errors = (finding for finding in report.findings if finding.severity == "error")
    return [(f.line, _NO_ROWS if f.code == EMPTY.code else f.text) for f in errors]


def read_bars(data: bytes, tariffs: Tariffs) -> list[BarJson]:
    """Each bar's substation and factors. The substation must be in some quarter that is loaded."""

    def read(bar: str, name: str, kv: Decimal | None, fne: Decimal, fpp: Decimal) -> BarJson:
        _require_known(tariffs, name, kv)
        return {
            "bar": bar,
            "substation": name,
            "kv": None if kv is None else plain(kv),
            "fne": plain(figure("FNE", plain(fne), "factor")),
            "fpp": plain(figure("FPP", plain(fpp), "factor")),
        }

    return read_rows("png-bar-map", data, read, BAD_BAR)


def _require_known(tariffs: Tariffs, name: str, kv: Decimal | None) -> None:
    for quarter in tariffs.quarters[:-1]:
        with suppress(VentanillaError):
            substations.find(quarter, name, kv)
            return
    substations.find(tariffs.quarters[-1], name, kv)


def read_indices(data: bytes, tariffs: Tariffs) -> list[IndicesJson]:
    """Each month's six prices, so that FA is known with no server. Its quarter must be loaded."""

    def read(day: date, *prices: Decimal) -> IndicesJson:
        month = str(Month.of(day))
        given = dict(zip(Indices._fields, map(plain, prices), strict=True))
        calls.adjust(**given, month=month, tariffs=tariffs)
        return cast(IndicesJson, {"month": month, **given})

    return read_rows("png-indices", data, read, BAD_INDICES)
