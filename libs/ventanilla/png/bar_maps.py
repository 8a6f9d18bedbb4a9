"""Reads the map from each bar's code to its substation and factors, as any table is read."""

import io
from contextlib import suppress
from decimal import Decimal
from pathlib import Path

from ventanilla.decimals import plain
from ventanilla.errors import Problem, VentanillaError
from ventanilla.findings import Rejected
from ventanilla.osinergmin.facts import Limits
from ventanilla.osinergmin.forms import form_in
from ventanilla.osinergmin.source import Source
from ventanilla.osinergmin.spool import Spool
from ventanilla.png import substations
from ventanilla.png.figures import figure
from ventanilla.png.tariffs import BarJson, Tariffs

LIMIT_BYTES = 4 * 2**20

BAD_BAR = Problem(
    "bad-bar-map",
    es="No se cargó el mapa de barras. Línea {line}: {cause}",
    en="The bar map was not loaded. Line {line}: {cause}",
)

_LIMITS = Limits(table_bytes=LIMIT_BYTES, workbook_bytes=4 * LIMIT_BYTES)


def read_bars(data: bytes, tariffs: Tariffs) -> list[BarJson]:
    """Each substation must be in some quarter that is loaded."""
    from ventanilla.osinergmin.engine import Task, examine
    from ventanilla.osinergmin.frames import whole_frame

    form, spool = (
        form_in(Path(__file__).with_name("data") / "png-bar-map.toml"),
        Spool(io.BytesIO()),
    )
    report = examine(Task(Source(io.BytesIO(data), "", _LIMITS), form, spool=spool)).report
    if not report.accepted:
        raise Rejected(report)
    bars: list[BarJson] = []
    for line, bar, name, kv, fne, fpp in whole_frame(form, spool).iter_rows():
        try:
            _require_known(tariffs, name, kv)
            fne, fpp = plain(figure("FNE", fne, "factor")), plain(figure("FPP", fpp, "factor"))
        except VentanillaError as error:
            raise BAD_BAR(line=line, cause=error.text) from None
        bars.append(
            {"bar": bar, "substation": name, "kv": kv and plain(kv), "fne": fne, "fpp": fpp}
        )
    return bars


def _require_known(tariffs: Tariffs, name: str, kv: Decimal | None) -> None:
    for quarter in tariffs.quarters[:-1]:
        with suppress(VentanillaError):
            substations.find(quarter, name, kv)
            return
    substations.find(tariffs.quarters[-1], name, kv)
