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
    es="No se cargó el mapa de barras.{cause}",
    en="The bar map was not loaded.{cause}",
)


def read_bars(data: bytes, tariffs: Tariffs) -> list[BarJson]:
    """Each substation must be in some quarter that is loaded."""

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
