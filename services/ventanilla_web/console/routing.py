"""What every route of the console does first and last, and how it reads a form."""

import json
from collections.abc import Awaitable, Callable, Coroutine
from typing import Annotated, Any, TypeVar
from urllib.parse import parse_qsl, urlencode

from fastapi import APIRouter, Depends, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import RedirectResponse
from fastapi.routing import APIRoute
from pydantic import AfterValidator, BaseModel, ValidationError

from ventanilla.errors import Problem, VentanillaError
from ventanilla.reading.spelling import visible
from ventanilla_platform.http.api import collaborator, download, one_line
from ventanilla_platform.http.uploads import whole_body
from ventanilla_platform.runtime import Runtime
from ventanilla_registry import access, sessions
from ventanilla_web.console.rendering import LANGUAGE_COOKIE, chosen_language, page
from ventanilla_web.console.templating import url

T = TypeVar("T")

TOO_LARGE = Problem(
    "form-too-large",
    es="Lo enviado supera el límite de {limit} bytes. Compruebe que es el archivo correcto.",
    en="What was sent is over the limit of {limit} bytes. Check that it is the right file.",
    status=413,
)

Typed = Annotated[str, AfterValidator(one_line)]

_FORM_BYTES = 2**16
_A_YEAR_S = 365 * 86400


class _ConsoleRoute(APIRoute):
    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()

        async def handle_for_browser(given: Request) -> Response:
            request = _without_blanks(given)
            request.state.language = chosen_language(request)
            request.state.cookie = access.cookie_of(request) or sessions.new_token()
            is_plain_form = "hx-request" not in request.headers
            form = await _form_of(request) if is_plain_form else {}
            access.require_own_page(request, form.get("csrf", ""))
            response = await handle(request)
            _remember(request, response)
            return response

        return handle_for_browser


def new_router(prefix: str = "") -> APIRouter:
    return APIRouter(prefix=prefix, route_class=_ConsoleRoute)


def posted(model: type[BaseModel], verbatim: bool = False) -> Any:
    """A dependency that gives a form's fields. One left blank was not given.

    A form with a password is `verbatim`: spaces around its values are kept.
    """

    async def read(request: Request) -> BaseModel:
        fields = await _form_of(request)
        if not verbatim:
            fields = {name: tidy for name, value in fields.items() if (tidy := _tidied(value))}
        try:
            return model.model_validate(fields)
        except ValidationError as error:
            raise RequestValidationError(error.errors()) from None

    return Depends(read)


async def attempted(work: Awaitable[T]) -> tuple[T | None, VentanillaError | None]:
    """For a page that shows a mistake beside the form that made it."""
    try:
        return await work, None
    except VentanillaError as error:
        if error.problem.retry:
            raise
        return None, error


async def large_page(request: Request, template: str, /, **context: object) -> Response:
    """A page that grows with what users sent, made in the pool in the signed-in caller's turn."""
    async with collaborator(request, Runtime).pool.turn(request.state.caller.name) as turn:
        return await page(request, template, turn, **context)


def go_to(request: Request, path: str, **query: object) -> Response:
    """Sends the browser to a page. A script is told where, since it would hide a redirection."""
    if "hx-request" in request.headers:
        return Response(status_code=204, headers={"HX-Redirect": url(path, **query)})
    return RedirectResponse(url(path, **query), status_code=303)


def receipt_file(receipt: Any) -> Response:
    content = json.dumps(receipt, indent=2, ensure_ascii=False).encode()
    return download(f"{receipt['submission_id']}.json", content)


def _without_blanks(request: Request) -> Request:
    """Tidies a query: a form also sends blank fields, and whatever was pasted around a value."""
    fields = [(name, _tidied(value)) for name, value in request.query_params.multi_items()]
    request.scope["query_string"] = urlencode([field for field in fields if field[1]]).encode()
    return Request(request.scope, request.receive)


def _tidied(value: str) -> str:
    return visible(value).strip()


async def _form_of(request: Request) -> dict[str, str]:
    if not hasattr(request.state, "form"):
        is_form = request.headers.get("content-type", "").startswith("application/x-www-form")
        body = await whole_body(request, _FORM_BYTES, TOO_LARGE) if is_form else b""
        request.state.form = dict(parse_qsl(body.decode(errors="replace")))
    form: dict[str, str] = request.state.form
    return form


def _remember(request: Request, response: Response) -> None:
    if not access.cookie_of(request):
        access.set_cookie(request, response, request.state.cookie)
    if "lang" in request.query_params:
        secure = access.is_secure(request)
        response.set_cookie(
            LANGUAGE_COOKIE, request.state.language, _A_YEAR_S, httponly=True, secure=secure
        )
