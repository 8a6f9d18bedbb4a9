"""What a filing changed: a table against another version, or a register against what stood."""

from contextlib import AsyncExitStack
from typing import Annotated

from fastapi import APIRouter, Query

from ventanilla.answers import VersionJson, version_json
from ventanilla.errors import Problem
from ventanilla.osinergmin.answers import FilingChangesJson
from ventanilla.osinergmin.rows.spool import Rows
from ventanilla_filings import public as filings
from ventanilla_filings import tasks
from ventanilla_filings.routes.rows import Table
from ventanilla_filings.storage import reads_sql as sql
from ventanilla_platform.http.api import Services
from ventanilla_platform.http.paging import Paged
from ventanilla_registry.access import FilerOrRegulator

router = APIRouter(tags=["filings"])

NO_SUCH_VERSION = Problem(
    "no-such-table-version",
    es="No hay una versión {number} con la que comparar. Las de una tabla van de 1 a {last}, y un "
    "cambio de un registro se compara solo con lo que había antes.",
    en="There is no version {number} to compare with. A table's run from 1 to {last}, and a "
    "register's change is compared only with what stood before it.",
    status=404,
)


@router.get("/filings/{id}/changes")
async def filed_changes(
    caller: FilerOrRegulator,
    table: Table,
    runtime: Services,
    paging: Paged,
    old: Annotated[
        int | None, Query(ge=1, lt=2**31, description="A version; by default, the one before.")
    ] = None,
) -> FilingChangesJson:
    """The rows that an accepted filing removes, changes and adds, matched by the form's key."""
    row, form = table
    number = old or row["replaces_version"]
    key = {name: row[name] for name in ("company", "form", "subject")}
    async with runtime.database.connection() as connection:
        old_id = await sql.version(connection, **key, version=number)
    if old and (not old_id or (form.kind == "register" and old != row["replaces_version"])):
        raise NO_SUCH_VERSION(number=old, last=max(row["version"], row["in_force_version"] or 0))
    async with runtime.pool.turn(caller.name) as turn:
        if form.kind == "register":
            async with runtime.database.connection() as connection:
                made = await filings.amendments(
                    connection, row["company"], form.id, also=row["id"], through=row["version"]
                )
            found = await turn.run(tasks.register_changes, made, paging.window)
        else:
            async with AsyncExitStack() as held:
                after = await held.enter_async_context(filings.stored(runtime, row["id"]))
                before = Rows(form, [])
                if old_id:
                    before = await held.enter_async_context(filings.stored(runtime, old_id))
                found = await turn.run(tasks.compare, before, after, paging.window)
    new: VersionJson = {"submission_id": str(row["id"]), "version": row["version"]}
    page = paging.from_start(found["items"])
    return {**found, **page, "old": version_json(old_id, old_id and number), "new": new}
