"""Reads each month's six prices from a file, so that FA is known with no server."""

from datetime import date
from decimal import Decimal
from typing import cast

from ventanilla.decimals import plain
from ventanilla.errors import Problem
from ventanilla.osinergmin.months import Month
from ventanilla.png import calls
from ventanilla.png.formulas import Indices
from ventanilla.png.table_files import read_rows
from ventanilla.png.tariffs import IndicesJson, Tariffs

BAD_INDICES = Problem(
    "bad-indices",
    es="Los precios de cada mes no sirven.{cause}",
    en="The months' prices will not do.{cause}",
)


def read_indices(data: bytes, tariffs: Tariffs) -> list[IndicesJson]:
    """Each month must be in some quarter that is loaded."""

    def read(day: date, *prices: Decimal) -> IndicesJson:
        month = str(Month.of(day))
        given = dict(zip(Indices._fields, map(plain, prices), strict=True))
        calls.adjust(**given, month=month, tariffs=tariffs)
        return cast(IndicesJson, {"month": month, **given})

    return read_rows("png-indices", data, read, BAD_INDICES)
