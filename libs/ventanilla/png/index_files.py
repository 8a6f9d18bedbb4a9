"""Reads each month's six prices from a file, so that FA is known with no server."""

from typing import cast

from ventanilla.errors import Problem, VentanillaError
from ventanilla.osinergmin.months import Month
from ventanilla.png import calls
from ventanilla.png.formulas import Indices
from ventanilla.png.table_files import read_rows
from ventanilla.png.tariffs import IndicesJson, Tariffs

BAD_INDICES = Problem(
    "bad-indices",
    es="Los precios de cada mes no sirven. Línea {line}: {cause}",
    en="The months' prices will not do. Line {line}: {cause}",
)


def read_indices(data: bytes, tariffs: Tariffs) -> list[IndicesJson]:
    """Each month must be in some quarter that is loaded."""
    months = []
    for line, day, *prices in read_rows("png-indices", data):
        month, given = str(Month.of(day)), dict(zip(Indices._fields, prices, strict=True))
        try:
            found = calls.adjust(**given, month=month, tariffs=tariffs)
        except VentanillaError as error:
            raise BAD_INDICES(line=line, cause=error.text) from None
        months.append(cast(IndicesJson, {"month": month, **found["inputs"]}))
    return months
