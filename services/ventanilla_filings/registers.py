"""Pages of a register, from a copy that is kept in order, so that a page costs what it holds.

A copy is made for one set of amendments, when it is first wanted or just before its last
amendment's verdict. It can always be made again from the filings.
"""

import json
from collections.abc import Iterable, Sequence
from datetime import date
from pathlib import Path
from typing import NamedTuple

from ventanilla.osinergmin.rows.spool import Amendment, Part, Spool, SpoolFile
from ventanilla.receipts import sha256
from ventanilla_filings import public as filings
from ventanilla_filings.selections import RowJson, Selection
from ventanilla_platform.db.database import load_queries
from ventanilla_platform.runtime import Runtime
from ventanilla_platform.work.pool import Turn

_PART_ROWS = 5000
_COPIES_KEPT = 3

sql = load_queries(__file__, "registers")


class Register(NamedTuple):
    company: str
    form: str


async def rows_after(
    runtime: Runtime,
    turn: Turn,
    register: Register,
    until: date,
    selection: Selection,
    place: int,
    limit: int,
) -> list[RowJson]:
    """A page of a register's rows. Each has its `place`, from which the next page goes on."""
    texts = {name: text for name, text in selection.identities.items() if isinstance(text, str)}
    found: list[RowJson] = []
    state = None
    while len(found) < limit:
        async with runtime.database.connection() as connection:
            state = state or _state(await sql.ids(connection, **register._asdict(), until=until))
            wanted = {"state": state, "place": place, "equal": texts}
            is_kept, last, data = await sql.part_after(connection, **register._asdict(), **wanted)
            if not is_kept:
                amendments = await filings.amendments(connection, *register, until)
        if not is_kept:
            state = await keep(runtime, turn, register, amendments)
        elif data is None:
            break
        else:
            found += await turn.run(_rows_in, data, selection, place, limit - len(found))
            place = last
    return found


async def keep(
    runtime: Runtime, turn: Turn, register: Register, amendments: Sequence[Amendment]
) -> str:
    """Stores the copy that these amendments make, in place of the oldest. Returns its name."""
    state = _state(made.submission_id for made in amendments)
    async with runtime.scratch_disk.scratch() as folder:
        bounds = await turn.run(_write_in_order, amendments, folder / "rows")
        runtime.database_disk.require_room((folder / "rows").stat().st_size)
        async with runtime.database.transaction() as connection:
            copy = {**register._asdict(), "state": state, "amendments": len(amendments)}
            if number := await sql.add_copy(connection, **copy):
                for part, within in zip(SpoolFile(folder / "rows"), bounds, strict=True):
                    last = part.first_line + part.rows - 1
                    await sql.add_part(
                        connection, copy=number, last=last, bounds=within, data=part.data
                    )
            await sql.drop_older(connection, **register._asdict(), kept=_COPIES_KEPT)
    return state


def _state(filing_ids: Iterable[str]) -> str:
    return sha256(json.dumps(list(filing_ids)).encode())


def _write_in_order(amendments: Sequence[Amendment], path: Path) -> list[object]:
    """Writes a register in parts, and returns each part's least and greatest codes."""
    from ventanilla.osinergmin.rows.frames import encode, identities
    from ventanilla.osinergmin.rows.registers import PLACE, layout_of, standing_rows

    bounds = list[object]()
    with path.open("wb") as file:
        if not amendments:
            return bounds
        for batch in standing_rows(form := layout_of(amendments), amendments):
            for rows in batch.cast({"changed_on": str}).iter_slices(_PART_ROWS):
                Spool(file).add(Part(rows[PLACE][0], len(rows), encode(rows)))
                codes = (
                    key
                    for key in rows.select(identities(form, form.key))
                    if key.dtype.to_python() is str
                )
                bounds.append({key.name: [key.min(), key.max()] for key in codes})
    return bounds


def _rows_in(data: bytes, selection: Selection, after: int, limit: int) -> list[RowJson]:
    import polars as pl

    from ventanilla.osinergmin.rows.registers import PLACE

    return selection.picked(pl.read_parquet(data).filter(pl.col(PLACE) > after), limit)
