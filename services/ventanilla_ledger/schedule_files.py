"""A schedule as a file, with a row for each item. It is pure, and runs in the pool."""

import io
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import islice
from typing import Literal

from ventanilla.events import DIRECTION_NAMES
from ventanilla.excel.spreadsheets import SHEET_ROWS, TOO_MANY_ROWS, write_csv
from ventanilla.siget.schedule_json import CostsJson
from ventanilla.v1.dispatch_pb2 import ScheduleItem, SchedulePart
from ventanilla_ledger.exports import Cell, as_workbook
from ventanilla_ledger.parts import Source, items_as_json

Format = Literal["csv", "xlsx", "parquet"]

_TEXTS = ("operator", "direction", "equipment", "node")
_POWERS = ("declared_mw", "scheduled_mw", "losses_mw", "confirmed_mw", "inflexible_mw")
_COSTS = tuple(CostsJson.__annotations__)
_ROWS_AT_ONCE = 10_000


def as_file(format: Format, hour: int | None, for_excel: bool, sources: list[Source]) -> bytes:
    if format == "parquet":
        return _parquet(sources, hour)
    parts = [part for source in sources for part in source.parts()]
    if format == "csv":
        write_csv(_rows(parts, hour), file := io.BytesIO(), for_excel)
        return file.getvalue()
    if sum(1 for _ in _items(parts, hour)) >= SHEET_ROWS:
        raise TOO_MANY_ROWS(table="schedule")
    return as_workbook({"schedule": _rows(parts, hour)})


def _items(
    parts: Sequence[SchedulePart], hour: int | None
) -> Iterator[tuple[SchedulePart, ScheduleItem]]:
    return ((part, item) for part in parts for item in part.items if hour in (None, item.hour))


def _rows(parts: Sequence[SchedulePart], hour: int | None) -> Iterator[Sequence[Cell]]:
    """The headings, and a row for each item.

    Blocks go across, as in an offer's file, so that a column of MW can be added up.
    """
    blocks = max((len(item.offer.blocks) for _, item in _items(parts, hour)), default=0)
    pairs = (f"block_{n + 1}_{name}" for n in range(blocks) for name in ("mw", "price"))
    yield ("hour", *_TEXTS, *_POWERS, "cuts", *_COSTS, *pairs)
    for part, item in _items(parts, hour):
        offer = item.offer
        powers = item.declared_mw, item.scheduled_mw, item.losses_mw, item.confirmed_mw
        amounts = [getattr(item.costs, name) for name in _COSTS]
        amounts += [figure for block in offer.blocks for figure in (block.mw, block.price)]
        amounts += [""] * (2 * (blocks - len(offer.blocks)))
        yield (
            item.hour,
            part.operator,
            DIRECTION_NAMES[part.direction],
            item.equipment or None,
            item.node or None,
            *map(_number, (*powers, offer.inflexible_mw or "0")),
            " ".join(item.cuts) or None,
            *map(_number, amounts),
        )


def _number(text: str) -> Decimal | None:
    return Decimal(text) if text else None


def _parquet(sources: Sequence[Source], hour: int | None) -> bytes:
    """The items as Parquet, in the JSON's shape and with exact decimals.

    A file's MW have at most nine places.
    """
    import polars as pl

    def schema(mw: pl.DataType, price: pl.DataType) -> pl.Schema:
        return pl.Schema(
            {
                "hour": pl.Int8(),
                **dict.fromkeys(_TEXTS, pl.String()),
                **dict.fromkeys(_POWERS, mw),
                "blocks": pl.List(pl.Struct({"mw": mw, "price": price})),
                "costs": pl.Struct(dict.fromkeys(_COSTS, price)),
                "cuts": pl.List(pl.String),
            }
        )

    as_text, typed = schema(pl.String(), pl.String()), schema(pl.Decimal(28, 9), pl.Decimal(12, 2))
    frames, lines = [typed.to_frame()], items_as_json(sources, hour)
    while some := "\n".join(islice(lines, _ROWS_AT_ONCE)):
        frames.append(pl.read_ndjson(some.encode(), schema=as_text).cast(typed))
    pl.concat(frames, rechunk=False).write_parquet(file := io.BytesIO())
    return file.getvalue()
