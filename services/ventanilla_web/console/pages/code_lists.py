"""Code lists, and the editions of them that the regulator has loaded."""

from fastapi import Request, Response

from ventanilla_filings import code_lists
from ventanilla_filings.routes.regulating import EveryList, LoadedList, OneList
from ventanilla_platform.http.api import Services
from ventanilla_web.console.routing import go_to, large_page, new_router

router = new_router("/code-lists")


@router.get("")
async def every_list(request: Request, lists: EveryList, runtime: Services) -> Response:
    dates = await code_lists.dates(runtime)
    return await large_page(request, "regulating/code_lists", lists=lists, dates=dates)


@router.get("/{list}")
async def code_list(request: Request, edition: OneList, runtime: Services) -> Response:
    dates = (await code_lists.dates(runtime)).get(edition.id, [])
    return await large_page(request, "regulating/code_list", edition=edition, dates=dates)


@router.post("/{list}")
async def load_code_list(request: Request, edition: LoadedList) -> Response:
    return go_to(request, f"/code-lists/{edition.id}", on=edition.valid_from, done="load")
