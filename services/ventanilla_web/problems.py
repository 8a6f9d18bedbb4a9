"""Every error goes out as RFC 9457 problem details, in the caller's language, or as a page."""

from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from prometheus_client import Counter
from pydantic import TypeAdapter
from starlette.exceptions import HTTPException
from typing_extensions import TypedDict

from ventanilla.errors import INTERNAL, Problem, VentanillaError
from ventanilla.language import Text
from ventanilla_intake import refusals
from ventanilla_platform.db.database import UNAVAILABLE
from ventanilla_platform.http.api import BAD_REQUEST, Invalid, address_of, collaborator, language_of
from ventanilla_platform.runtime import Runtime
from ventanilla_registry.public import EXPIRED, REVOKED
from ventanilla_web.console import advice
from ventanilla_web.console.rendering import page
from ventanilla_web.console.routing import go_to

MEDIA_TYPE = "application/problem+json"

NO_SUCH_ROUTE = Problem(
    "no-such-route",
    es="No existe esa ruta. Las rutas están en /docs.",
    en="There is no such route. The routes are at /docs.",
    status=404,
)
WRONG_METHOD = Problem(
    "wrong-method",
    es="Esa ruta no admite ese método. Las rutas están en /docs.",
    en="That route does not take that method. The routes are at /docs.",
    status=405,
)

_FAILURES = Counter("ventanilla_http_failures", "Requests that failed on our side", ["code"])
for _problem in (INTERNAL, UNAVAILABLE):  # So that the first one shows as an increase.
    _FAILURES.labels(_problem.code)

_JSON_OBJECT = Text(
    "envíe un objeto JSON, con Content-Type: application/json.",
    "send a JSON object, with Content-Type: application/json.",
)
_CAUSES = {
    "missing": Text("es obligatorio.", "it is required."),
    "literal_error": Text("use uno de {expected}.", "use one of {expected}."),
    "int_parsing": Text("escriba un número entero.", "write a whole number."),
    "bool_parsing": Text("escriba true o false.", "write true or false."),
    "greater_than_equal": Text("el mínimo es {ge}.", "the least is {ge}."),
    "less_than_equal": Text("el máximo es {le}.", "the most is {le}."),
    "string_too_short": Text("no puede estar vacío.", "it cannot be empty."),
    "string_too_long": Text(
        "use hasta {max_length} caracteres.", "use up to {max_length} characters."
    ),
    "extra_forbidden": Text(
        "esta ruta no lo admite. Quítelo.", "this route does not take it. Leave it out."
    ),
    "json_invalid": _JSON_OBJECT,
}
_OTHER_CAUSE = Text("su formato está en /docs.", "its format is at /docs.")


class ProblemJson(TypedDict):
    """`code` is stable, and `retry` says whether the same call may work later.

    `detail` ends with its `hint`, if it has one, which names a command or an option.
    """

    type: str
    title: str
    status: int
    detail: str
    hint: str | None
    code: str
    retry: bool


RESPONSES: dict[int | str, dict[str, Any]] = {
    "default": {
        "description": "An error",
        "content": {MEDIA_TYPE: {"schema": TypeAdapter(ProblemJson).json_schema()}},
    }
}


def install(app: FastAPI) -> None:
    for kind in (VentanillaError, RequestValidationError, HTTPException, Exception):
        app.add_exception_handler(kind, _respond)


async def _respond(request: Request, exception: Exception) -> Response:
    error = _as_ours(exception)
    if error.problem.status >= HTTPStatus.INTERNAL_SERVER_ERROR:
        _FAILURES.labels(error.code).inc()
    is_by_token = "authorization" in request.headers and not hasattr(request.state, "caller")
    if is_by_token and error.problem in (EXPIRED, REVOKED):
        await refusals.record(collaborator(request, Runtime).database, error, address_of(request))
    if _is_for_a_person(request):
        return await _as_a_page(request, error)
    problem, language = error.problem, language_of(request)
    is_console = "hx-request" in request.headers
    body: ProblemJson = {
        "type": "about:blank",
        "title": HTTPStatus(problem.status).phrase,
        "status": problem.status,
        "detail": advice.advised(error, language) if is_console else error.message(language),
        "hint": None if is_console else error.hint(language),
        "code": problem.code,
        "retry": problem.retry,
    }
    headers = dict(getattr(exception, "headers", None) or {})
    if problem.status == HTTPStatus.UNAUTHORIZED:
        headers["WWW-Authenticate"] = "Bearer"
    if problem.retry:
        headers["Retry-After"] = "5"
    return JSONResponse(body, problem.status, headers, MEDIA_TYPE)


def _as_ours(exception: Exception) -> VentanillaError:
    match exception:
        case VentanillaError():
            return exception
        case RequestValidationError():
            return _bad_request(exception.errors()[0])
        case HTTPException(status_code=404):
            return NO_SUCH_ROUTE()
        case HTTPException(status_code=405):
            return WRONG_METHOD()
        case HTTPException(status_code=400):
            return BAD_REQUEST(name="body", cause=_JSON_OBJECT)
        case _:
            return INTERNAL()


def _bad_request(fault: dict[str, Any]) -> VentanillaError:
    """400, not FastAPI's 422, which here means that a file was rejected."""
    context = fault.get("ctx", {})
    name = next(part for part in reversed(fault["loc"]) if isinstance(part, str))
    if isinstance(context.get("error"), Invalid):
        return BAD_REQUEST(name=name, cause=context["error"].text)
    is_whole_body = tuple(fault["loc"]) == ("body",)
    cause = _JSON_OBJECT if is_whole_body else _CAUSES.get(fault["type"], _OTHER_CAUSE)
    filled = Text(
        cause.render("es", **context).replace("' or '", "' o '"), cause.render("en", **context)
    )
    return BAD_REQUEST(name=name, cause=filled)


def _is_for_a_person(request: Request) -> bool:
    """Whether to answer with a page. The console's scripts take problem details instead."""
    if "hx-request" in request.headers:
        return False
    return hasattr(request.state, "language") or request.headers.get("sec-fetch-dest") == "document"


async def _as_a_page(request: Request, error: VentanillaError) -> Response:
    if error.problem.status == 401:
        wanted = f"{request.url.path}?{request.url.query}".removesuffix("?")
        return go_to(request, "/sign-in", next=wanted if request.method == "GET" else None)
    response = await page(request, "error", error=error)
    response.status_code = error.problem.status
    return response
