"""Makes a table from meters' exports, for those who have no command. Nothing is filed."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path
from typing import Annotated, Literal

from fastapi import APIRouter, Depends, Query, Request, Response
from pydantic import Field

from ventanilla.errors import Problem
from ventanilla.language import Language
from ventanilla.osinergmin.editions import Editions
from ventanilla.osinergmin.importing.outcome import ImportJson
from ventanilla.osinergmin.importing.recipe import Plan, Recipe
from ventanilla.reading.text import known_encoding
from ventanilla_filings import judging, tasks
from ventanilla_filings.routes import filing, rows
from ventanilla_filings.routes.parameters import EditionId, Filer, Known, Line
from ventanilla_filings.statement import Statement
from ventanilla_platform.http import api
from ventanilla_platform.http.api import InLanguage, Period, Services
from ventanilla_platform.http.uploads import FILE_BODY
from ventanilla_platform.runtime import Runtime
from ventanilla_registry.public import Caller

router = APIRouter(tags=["filings"])

NOT_IMPORTED = Problem(
    "import-rejected",
    es="No se escribió la tabla: hay errores ({count}). El primero, en {place}: {first}",
    en="The table was not written: there are errors ({count}). The first, at {place}: {first}",
    status=409,
)

_Pairs = Annotated[
    list[Line], Field(max_length=200), Query(description="FIELD=VALUE, once for each field.")
]


async def _recipe(
    known: Known,
    form: Line,
    period: Period,
    edition: EditionId = None,
    encoding: Line | None = None,
    set: _Pairs = [],  # noqa: B006
    column: _Pairs = [],  # noqa: B006
    unit: _Pairs = [],  # noqa: B006
    scale: _Pairs = [],  # noqa: B006
    index: Annotated[list[Line], Query(description="Fields that are running indices.")] = [],  # noqa: B006
    stamped: Literal["start", "end"] | None = None,
    decimal: Literal[".", ","] | None = None,
    month_first: bool = False,
    round: bool = False,
) -> Recipe:
    stated = {"form": form, "edition": edition, "period": period and str(period)}
    by_field = {"set": set, "column": column, "unit": unit, "scale": scale, "index": index}
    reading = {"stamped": stamped, "decimal": decimal, "month_first": month_first, "round": round}
    recipe = Recipe.of(
        **stated, **by_field, **reading, encoding=encoding and known_encoding(encoding)
    )
    return Plan(recipe, known).recipe


Told = Annotated[Recipe, Depends(_recipe)]
Name = Annotated[Line, Query(description="The file's name, for `{file}`. A .zip has its own.")]


@router.post("/imports", openapi_extra=FILE_BODY)
async def preview_import(
    caller: Filer,
    request: Request,
    runtime: Services,
    language: InLanguage,
    known: Known,
    recipe: Told,
    name: Name = "",
) -> ImportJson:
    """What `ventanilla import` would report. The body is an export, or a .zip of many."""
    async with _imported(request, runtime, caller, known, recipe, name, language) as (found, _):
        return found


@router.post("/imports/table", openapi_extra=FILE_BODY, **api.gives(api.MEDIA_TYPES["txt"]))
async def import_table(
    caller: Filer,
    request: Request,
    runtime: Services,
    language: InLanguage,
    known: Known,
    recipe: Told,
    claim: rows.UntilSent,
    name: Name = "",
) -> Response:
    """The table that it would write, as clean text."""
    async with _imported(request, runtime, caller, known, recipe, name, language) as (found, path):
        for first in (one for one in found["findings"] if one["severity"] == "error"):
            place = ":".join(str(part) for part in (first["file"], first["line"]) if part)
            raise NOT_IMPORTED(count=found["counts"]["error"], place=place, first=first["message"])
        return rows.sent(path, f"{found['form']}.txt", claim)


@asynccontextmanager
async def _imported(
    request: Request,
    runtime: Runtime,
    caller: Caller,
    known: Editions,
    recipe: Recipe,
    name: str,
    language: Language,
) -> AsyncIterator[tuple[ImportJson, Path]]:
    settings = runtime.settings
    with (
        filing.admitted(request, runtime, caller, Statement(), is_dry_run=True) as pieces,
        runtime.scratch_disk.claim(caller.name) as claim,
    ):
        async with runtime.scratch_disk.scratch() as folder:
            await judging.save(pieces, folder, claim)
            file = tasks.Received(folder, Statement(name=name), settings.table_limits, known)
            job = (file, recipe, settings.peak_hours, language)
            yield await runtime.pool.run(tasks.import_table, *job, caller=caller.name)
