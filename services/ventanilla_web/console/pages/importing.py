"""From meters' exports to a table, with a preview."""

from typing import Annotated

from fastapi import Depends, Request, Response

from ventanilla.osinergmin.importing.outcome import ImportJson
from ventanilla.osinergmin.importing.recipe import unit_of
from ventanilla_filings.routes import importing as importing_api
from ventanilla_filings.routes.parameters import EditionId, Filer, FormId, Known
from ventanilla_web.console.rendering import page
from ventanilla_web.console.routing import large_page, new_router

router = new_router("/import")


@router.get("")
async def import_form(
    request: Request, _: Filer, known: Known, form: FormId, edition: EditionId = None
) -> Response:
    tables = [one for one in known.forms() if one.kind != "document"]
    chosen = known.form(form or "sicli-4", edition)
    editions = [one.edition for one in known.layouts(chosen.id)]
    units = {field.name: unit_of(field) for field in chosen.fields}
    shown = {"forms": tables, "form": chosen, "editions": editions, "units": units}
    return await page(request, "filings/import", **shown)


@router.post("")
async def preview(
    request: Request,
    found: Annotated[ImportJson, Depends(importing_api.preview_import)],
    known: Known,
) -> Response:
    form = known.form(found["form"], found["edition"])
    return await large_page(request, "filings/imported", found=found, form=form)
