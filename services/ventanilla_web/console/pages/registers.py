"""A register as it stands."""

from typing import Annotated

from fastapi import Request, Response

from ventanilla_filings.routes import rows as rows_api
from ventanilla_filings.routes.parameters import Known
from ventanilla_platform.http.api import Code, Day, Services
from ventanilla_platform.http.paging import Paging, paged
from ventanilla_registry.access import FilerOrRegulator
from ventanilla_web.console.routing import large_page, new_router

router = new_router("/registers")


@router.get("/{form}")
async def register(
    request: Request,
    caller: FilerOrRegulator,
    form: str,
    runtime: Services,
    known: Known,
    paging: Annotated[Paging, paged(100)],
    company: Code | None = None,
    on: Day | None = None,
) -> Response:
    own, layout = await rows_api.register_layout(
        runtime, known, caller.company or company, form, on
    )
    rows = await rows_api.register_page(
        runtime, caller, own, on, layout, request.query_params, paging
    )
    return await large_page(
        request, "filings/register", form=layout, company=own.company, rows=rows
    )
