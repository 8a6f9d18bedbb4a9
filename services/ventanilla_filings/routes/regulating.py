"""Forms and their editions, and code lists."""

from dataclasses import replace
from functools import partial
from typing import Annotated

from fastapi import APIRouter, Depends, Query, Request, Response

from ventanilla.language import Language
from ventanilla.osinergmin import list_files
from ventanilla.osinergmin.code_lists import CodeList, loaded_list, printed_list, printed_lists
from ventanilla.osinergmin.descriptions import FormJson, described
from ventanilla.osinergmin.editions import EditionJson
from ventanilla_filings import code_lists, edition_files, editions
from ventanilla_filings.code_lists import CodeListJson
from ventanilla_filings.routes.parameters import EditionId, Known
from ventanilla_platform.http import api
from ventanilla_platform.http.api import Day, InLanguage, Preview, Reason, Services
from ventanilla_platform.http.paging import Page, Paged
from ventanilla_platform.http.uploads import FILE_BODY, BoundedRoute, whole_body
from ventanilla_platform.runtime import Runtime
from ventanilla_registry.access import Regulator, SignedIn
from ventanilla_registry.accounts import Registrar

router = APIRouter(tags=["forms"], route_class=BoundedRoute)

On = Annotated[Day | None, Query(description="The edition in force that day; by default, today.")]


@router.get("/forms")
async def list_forms(
    _: SignedIn, paging: Paged, language: InLanguage, known: Known
) -> Page[FormJson]:
    """Every form's definition, in the edition that is in force today."""
    return paging.slice_of(described(None, language, None, known))


@router.get("/forms/{form}")
async def one_form(
    _: SignedIn, form: str, language: InLanguage, known: Known, edition: EditionId = None
) -> FormJson:
    """A form's fields, key, rules and deadline."""
    return described(form, language, edition, known)[0]


@router.get("/editions")
async def list_editions(
    _: SignedIn, paging: Paged, language: InLanguage, known: Known
) -> Page[EditionJson]:
    """Every edition of the forms. Those with a date come last, as they came into force."""
    return paging.slice_of([edition.to_json(language) for edition in known.every()])


@router.post("/editions/{edition}", openapi_extra=FILE_BODY)
async def load_edition(
    caller: Regulator,
    edition: str,
    valid_from: Day,
    request: Request,
    runtime: Services,
    language: InLanguage,
    known: Known,
    reason: Reason | None = None,
    dry_run: Preview = False,
) -> EditionJson:
    """Put an edition in force. The body is its TOML, or empty for one that is known already."""
    data = await whole_body(request, edition_files.LIMIT_BYTES, edition_files.TOO_LARGE)
    read = partial(edition_files.read_edition, edition, data, known)
    found = replace(await runtime.pool.run(read, caller=caller.name), valid_from=valid_from)
    if not dry_run:
        async with Registrar.acting(runtime.database, caller.name, reason) as registrar:
            await editions.load(registrar, found)
    return found.to_json(language)


async def _every_list(_: SignedIn, runtime: Services, on: On = None) -> list[CodeList]:
    return await code_lists.in_force(runtime, [found.id for found in printed_lists()], on)


async def _one_list(_: SignedIn, list: str, runtime: Services, on: On = None) -> CodeList:
    return (await code_lists.in_force(runtime, [printed_list(list).id], on))[0]


async def _loaded_list(
    caller: Regulator,
    list: str,
    valid_from: Day,
    request: Request,
    runtime: Services,
    reason: Reason | None = None,
) -> CodeList:
    data = await whole_body(request, list_files.LIMIT_BYTES, list_files.LIST_TOO_LARGE)
    codes = await runtime.pool.run(code_lists.read, list, data, caller=caller.name)
    async with Registrar.acting(runtime.database, caller.name, reason) as registrar:
        await code_lists.load(registrar, list, valid_from, codes)
    return loaded_list(list, valid_from, codes)


EveryList = Annotated[list[CodeList], Depends(_every_list)]
OneList = Annotated[CodeList, Depends(_one_list)]
LoadedList = Annotated[CodeList, Depends(_loaded_list)]


@router.get("/code-lists", response_model=Page[CodeListJson])
async def list_code_lists(
    request: Request, found: EveryList, paging: Paged, language: InLanguage
) -> Response:
    """Every code list, with its codes."""
    return await _from_the_pool(request, paging.slice_of(found), language)


@router.get("/code-lists/{list}", response_model=CodeListJson)
async def code_list(request: Request, found: OneList, language: InLanguage) -> Response:
    """One code list."""
    return await _from_the_pool(request, found, language)


@router.post("/code-lists/{list}", openapi_extra=FILE_BODY, response_model=CodeListJson)
async def load_code_list(request: Request, language: InLanguage, edition: LoadedList) -> Response:
    """Load a whole new edition. The body has a row for each code, then its description."""
    return await _from_the_pool(request, edition, language)


async def _from_the_pool(request: Request, answer: object, language: Language) -> Response:
    pool, caller = api.collaborator(request, Runtime).pool, request.state.caller.name
    text = await pool.run(code_lists.as_json, answer, language, caller=caller)
    return Response(text, media_type="application/json")
