"""What needs no account: verifying a signed document, and the forms with their editions."""

from functools import partial
from typing import Annotated

from fastapi import Query, Request, Response

from ventanilla import receipts
from ventanilla.errors import Problem
from ventanilla.osinergmin.code_lists import printed_list
from ventanilla.osinergmin.descriptions import described
from ventanilla.osinergmin.editions import Edition
from ventanilla.siget.offer import Direction
from ventanilla.templates import template, template_of
from ventanilla_filings.routes import regulating as regulating_api
from ventanilla_filings.routes.parameters import EditionId, Known
from ventanilla_platform.http.api import (
    Day,
    InLanguage,
    Reason,
    Services,
    address_of,
    download,
)
from ventanilla_platform.http.uploads import whole_body
from ventanilla_registry import routes as registry_api
from ventanilla_registry.access import Regulator
from ventanilla_web.console import tasks
from ventanilla_web.console.pages.access import Visitor
from ventanilla_web.console.rendering import page
from ventanilla_web.console.routing import TOO_LARGE, go_to, new_router

router = new_router()

IS_A_ZIP = Problem(
    "zip-not-verified-here",
    es="Un .zip de pruebas se comprueba en su propio equipo, con «ventanilla verify ARCHIVO.zip "
    "--key receipts.pub». Aquí puede comprobar, uno a uno, los recibos y el sello que contiene.",
    en="A .zip of evidence is checked on your own computer, with 'ventanilla verify FILE.zip "
    "--key receipts.pub'. Here you can check the receipts and the seal in it, one at a time.",
)

# A receipt or a constancia takes 2 KB, and a seal 250 bytes for each offer.
_DOCUMENT_BYTES = 256 * 2**10


@router.get("/verify")
async def verify_form(request: Request, _: Visitor) -> Response:
    return await page(request, "public/verify")


@router.post("/verify")
async def verify(
    request: Request,
    runtime: Services,
    sha256: Annotated[str | None, Query(pattern="^[0-9a-f]{64}$")] = None,
    name: str = "",
) -> Response:
    """The body is the document. The file that it is about stays in the browser, which hashes it."""
    too_large = IS_A_ZIP if name.lower().endswith(".zip") else TOO_LARGE
    if (saved := await whole_body(request, _DOCUMENT_BYTES, too_large)).startswith(b"PK"):
        raise IS_A_ZIP()
    keys = (await registry_api.signing_keys(runtime)).encode()
    documents, is_unsigned = await runtime.pool.run(
        tasks.verified, saved, keys, caller=address_of(request), purpose="visitor"
    )
    if sha256:
        receipts.require_names(documents[-1], sha256)
    facts = {"has_file": bool(sha256), "has_unsigned_verdict": is_unsigned}
    return await page(request, "public/verified", documents=documents, **facts)


@router.get("/forms")
async def forms(request: Request, _: Visitor, language: InLanguage, known: Known) -> Response:
    return await page(request, "public/forms", forms=described(None, language, None, known))


@router.get("/forms/{form}")
async def one_form(
    request: Request,
    _: Visitor,
    form: str,
    language: InLanguage,
    known: Known,
    edition: EditionId = None,
) -> Response:
    [found] = described(form, language, edition, known)
    ids = dict.fromkeys(list_id for field in found["fields"] for list_id in field["lists"])
    return await page(request, "public/form", form=found, lists=list(map(printed_list, ids)))


@router.get("/forms/{form}/template.xlsx")
async def form_template(
    request: Request,
    runtime: Services,
    form: str,
    language: InLanguage,
    known: Known,
    edition: EditionId = None,
    direction: Direction = "injection",
) -> Response:
    """A visitor's template, with the printed codes. The API's has the codes in force."""
    [found] = described(form, language, edition, known)
    empty = partial(template, found["id"], language, direction=direction)
    if found["kind"] != "offer":
        empty = partial(template_of, known.form(form, edition), language)
    book = await runtime.pool.run(empty, caller=address_of(request), purpose="visitor")
    return download(f"{found['id']}.xlsx", book)


@router.get("/editions")
async def editions(request: Request, _: Visitor, known: Known) -> Response:
    return await page(request, "public/editions", editions=known.every())


@router.post("/editions")
async def load_edition(
    request: Request,
    caller: Regulator,
    runtime: Services,
    language: InLanguage,
    known: Known,
    valid_from: Day,
    reason: Reason,
    edition: str = "",
    name: str = "",
    is_sure: bool = False,
) -> Response:
    """Previews an edition, and loads it once the regulator `is_sure`. Its file gives its name."""
    edition = name.rpartition(".")[0] or edition
    given = (valid_from, request, runtime, language, known, reason, not is_sure)
    loaded = await regulating_api.load_edition(caller, edition, *given)
    if is_sure:
        return go_to(request, "/editions", done="edition")
    found = Edition(loaded["id"], valid_from, loaded["content"])
    effects = await runtime.pool.run(tasks.edition_effects, found, known, caller=caller.name)
    return await page(request, "public/edition_effects", edition=found, effects=effects)
