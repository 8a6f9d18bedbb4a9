"""Reads the map from each bar's code to its substation and factors, as any table is read."""

from contextlib import suppress
from decimal import Decimal

from ventanilla.decimals import plain
from ventanilla.errors import Problem, VentanillaError
from ventanilla.png import substations
from ventanilla.png.figures import figure
from ventanilla.png.table_files import read_rows
from ventanilla.png.tariffs import BarJson, Tariffs

BAD_BAR = Problem(
    "bad-bar-map",
    es="No se cargó el mapa de barras. Línea {line}: {cause}",
    en="The bar map was not loaded. Line {line}: {cause}",
)


def read_bars(data: bytes, tariffs: Tariffs) -> list[BarJson]:
    """Each substation must be in some quarter that is loaded."""
    bars: list[BarJson] = []
    for line, bar, name, kv, fne, fpp in read_rows("png-bar-map", data):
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
