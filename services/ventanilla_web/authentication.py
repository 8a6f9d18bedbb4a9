"""Who is calling: a program with a bearer token, or a browser with the console's cookie."""

from hmac import compare_digest

from fastapi import Request, Response

from ventanilla.errors import Problem, VentanillaError
from ventanilla.receipts import sha256
from ventanilla_intake import refusals
from ventanilla_platform.access import Caller
from ventanilla_platform.api import NO_TOKEN, address_of
from ventanilla_platform.runtime import Runtime
from ventanilla_platform.shared import registry
from ventanilla_registry import sessions

FORGED = Problem(
    "stale-page",
    es="No se hizo nada: la página es de otra sesión o de otro sitio. Recárguela y vuelva a "
    "intentarlo.",
    en="Nothing was done: the page is from another session or another site. Reload it, and try "
    "again.",
    status=403,
)


async def authenticate(request: Request, token: str | None) -> Caller:
    """Once for each request, however many of its parts ask."""
    if not hasattr(request.state, "caller"):
        request.state.caller = await (_by_token(request, token) if token else _by_cookie(request))
        if visit := getattr(request.state, "visit", None):
            visit.admit(request.state.caller.name)
    caller: Caller = request.state.caller
    return caller


def cookie_of(request: Request) -> str:
    """A visitor has one before signing in too, so that the sign-in form cannot be forged."""
    return request.cookies.get(_cookie_name(request), "")


def set_cookie(request: Request, response: Response, token: str) -> None:
    secure = is_secure(request)
    response.set_cookie(_cookie_name(request), token, httponly=True, secure=secure, samesite="lax")


def csrf_token(cookie: str) -> str:
    return sha256(f"csrf {cookie}".encode())


def require_own_page(request: Request, token: str = "") -> None:
    """Another site can make a browser send our cookie, but cannot read the token in our pages."""
    if request.method in ("GET", "HEAD") or hasattr(request.state, "is_from_own_page"):
        return
    cookie, token = cookie_of(request), token or request.headers.get("x-csrf-token", "")
    is_own_site = request.headers.get("sec-fetch-site", "same-origin") == "same-origin"
    if not (cookie and is_own_site and compare_digest(token.encode(), csrf_token(cookie).encode())):
        raise FORGED()
    request.state.is_from_own_page = True


def is_secure(request: Request) -> bool:
    """Plain HTTP is served only on loopback, where a proxy may have ended TLS."""
    return request.url.scheme == "https"


def _cookie_name(request: Request) -> str:
    return "__Host-ventanilla" if is_secure(request) else "ventanilla"


async def _by_token(request: Request, token: str) -> Caller:
    runtime: Runtime = request.app.state.runtime
    try:
        async with runtime.database.connection() as connection:
            return await registry.authenticate(connection, token=token)
    except VentanillaError as error:
        if error.problem in (registry.EXPIRED, registry.REVOKED):
            await refusals.record(runtime.database, error, address_of(request))
        raise


async def _by_cookie(request: Request) -> Caller:
    if not (cookie := cookie_of(request)):
        raise NO_TOKEN()
    runtime: Runtime = request.app.state.runtime
    async with runtime.database.connection() as connection:
        caller = await sessions.caller_of(connection, cookie)
    require_own_page(request)
    return caller
