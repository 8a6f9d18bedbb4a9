"""Who is calling over HTTP: a program with a bearer token, or a browser with the console's cookie.

Routes name the roles that may call them, and queries decide what each caller sees.
"""

from collections.abc import AsyncIterator, Callable
from contextlib import nullcontext
from hmac import compare_digest
from typing import Annotated, Any

from fastapi import Depends, Request, Response
from fastapi.routing import APIRoute
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from ventanilla.errors import Problem
from ventanilla.receipts import sha256
from ventanilla_platform.db.database import Database
from ventanilla_platform.http.api import FILTERED_BY_FIELDS, collaborator, require_known_parameters
from ventanilla_platform.runtime import Runtime
from ventanilla_registry import public as registry
from ventanilla_registry import sessions
from ventanilla_registry.public import EVERY_ROLE, OVERSEERS, Caller, Role

NO_TOKEN = Problem(
    "no-token",
    es="Falta el token. Envíe el contenido del archivo «token» de sus credenciales como "
    "«Authorization: Bearer TOKEN».",
    en="The token is missing. Send the content of the file 'token' in your credentials as "
    "'Authorization: Bearer TOKEN'.",
    status=401,
)
WRONG_ROLE = Problem(
    "wrong-role",
    es="El rol {role} no puede hacer esto. Use credenciales de: {allowed}.",
    en="The role {role} may not do this. Use the credentials of: {allowed}.",
    status=403,
)
FORGED = Problem(
    "stale-page",
    es="No se hizo nada: la página es de otra sesión o de otro sitio. Recárguela y vuelva a "
    "intentarlo.",
    en="Nothing was done: the page is from another session or another site. Reload it, and try "
    "again.",
    status=403,
)


_BEARER = HTTPBearer(auto_error=False, description="The file `token` in a credentials folder.")


async def bearer_token(
    bearer: Annotated[HTTPAuthorizationCredentials | None, Depends(_BEARER)],
) -> str | None:
    return bearer.credentials if bearer else None


Token = Annotated[str | None, Depends(bearer_token)]


async def _in_turn(request: Request, token: Token) -> AsyncIterator[Caller]:
    """The caller, once few enough of its own reads are under way. One that waits takes no turn."""
    caller = await authenticate(request, token)
    waits = "wait" in request.query_params and request.scope["path"].startswith("/v1/")
    is_read = request.method == "GET" and not waits
    turn = collaborator(request, Runtime).throttle.read(caller.name) if is_read else nullcontext()
    async with turn:
        yield caller


def allow(*roles: Role, identified_by: Callable[..., object] = _in_turn) -> Any:
    """A dependency that gives the caller, if it has one of these roles and its call makes sense."""

    async def caller(
        request: Request, found: Annotated[Caller, Depends(identified_by, scope="function")]
    ) -> Caller:
        if found.role not in roles:
            raise WRONG_ROLE(role=found.role, allowed=", ".join(roles))
        route: APIRoute = request.scope["route"]
        if (
            request.query_params
            and request.scope["path"].startswith("/v1/")
            and route.openapi_extra != FILTERED_BY_FIELDS
        ):
            require_known_parameters(request)
        return found

    return Depends(caller)


SignedIn = Annotated[Caller, allow(*EVERY_ROLE)]
Operator = Annotated[Caller, allow("operator")]
InTheMarket = Annotated[Caller, allow("participant", *OVERSEERS, "dispatch")]
Overseer = Annotated[Caller, allow(*OVERSEERS)]
Regulator = Annotated[Caller, allow("regulator")]
ReadsTheLog = Annotated[Caller, allow(*OVERSEERS, "regulator")]
FilerOrRegulator = Annotated[Caller, allow("filer", "regulator")]


async def authenticate(
    request: Request, token: str | None, database: Database | None = None
) -> Caller:
    """The caller of a request. It is looked up once, however many of the request's parts ask."""
    if not hasattr(request.state, "caller"):
        database = database or collaborator(request, Runtime).database
        request.state.caller = await _identify(request, token, database)
        if client := getattr(request.state, "client", None):
            client.admit(request.state.caller.name)
    caller: Caller = request.state.caller
    return caller


def cookie_of(request: Request) -> str:
    """The console's cookie.

    A visitor has one before signing in too, so that the sign-in form cannot be forged.
    """
    return request.cookies.get(_cookie_name(request), "")


def set_cookie(request: Request, response: Response, token: str) -> None:
    secure = is_secure(request)
    response.set_cookie(_cookie_name(request), token, httponly=True, secure=secure, samesite="lax")


def csrf_token(cookie: str) -> str:
    return sha256(f"csrf {cookie}".encode())


def require_own_page(request: Request, token: str = "") -> None:
    """Refuses a browser's change unless it has the CSRF token of one of our pages.

    Another site can make a browser send our cookie, but cannot read the token in our pages.
    """
    if request.method in ("GET", "HEAD") or hasattr(request.state, "is_from_own_page"):
        return
    cookie, token = cookie_of(request), token or request.headers.get("x-csrf-token", "")
    is_own_site = request.headers.get("sec-fetch-site", "same-origin") == "same-origin"
    if not (cookie and is_own_site and compare_digest(token.encode(), csrf_token(cookie).encode())):
        raise FORGED()
    request.state.is_from_own_page = True


def is_secure(request: Request) -> bool:
    """Whether the client used HTTPS, perhaps through a proxy that ended TLS."""
    return request.url.scheme == "https"


def _cookie_name(request: Request) -> str:
    return "__Host-ventanilla" if is_secure(request) else "ventanilla"


async def _identify(request: Request, token: str | None, database: Database) -> Caller:
    if not (token or cookie_of(request)):
        raise NO_TOKEN()
    async with database.connection() as connection:
        if token:
            return await registry.authenticate(connection, token=token)
        caller = await sessions.caller_of(connection, cookie_of(request))
    require_own_page(request)
    return caller
