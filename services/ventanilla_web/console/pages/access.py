"""The front door: signing in and out, and one's own password and address."""

import re
from typing import Annotated

from fastapi import Depends, Request, Response
from pydantic import BaseModel

from ventanilla.errors import Problem, VentanillaError
from ventanilla_intake import refusals
from ventanilla_platform.http.api import Services, address_of
from ventanilla_registry import access, passwords, sessions
from ventanilla_registry import routes as registry_api
from ventanilla_registry.access import Operator, SignedIn
from ventanilla_registry.accounts import Registrar
from ventanilla_registry.public import Caller
from ventanilla_registry.queries import AccountJson
from ventanilla_web.console.rendering import page
from ventanilla_web.console.routing import attempted, go_to, new_router, posted

router = new_router()

PASSWORDS_DIFFER = Problem(
    "passwords-differ",
    es="La contraseña nueva y su repetición no son iguales. Escríbalas de nuevo.",
    en="The new password and its repetition are not the same. Type them again.",
)

_HOMES = {"filer": "/calendar", "regulator": "/obligations"}


class SigningIn(BaseModel):
    name: str = ""
    password: str = ""
    next: str = ""


class PasswordChange(BaseModel):
    old: str
    new: str
    again: str


class OwnAddress(BaseModel):
    email: str | None = None


async def _visitor(request: Request) -> Caller | None:
    caller, _ = await attempted(access.authenticate(request, None))
    return caller


Visitor = Annotated[Caller | None, Depends(_visitor)]


@router.get("/")
async def home(request: Request, caller: Visitor) -> Response:
    if caller:
        return go_to(request, _HOMES.get(caller.role, "/days"))
    return await sign_in_form(request)


@router.get("/sign-in")
async def sign_in_form(request: Request, next: str = "") -> Response:
    return await page(request, "public/sign_in", given=SigningIn(next=next), error=None)


@router.post("/sign-in")
async def sign_in(
    request: Request,
    runtime: Services,
    given: Annotated[SigningIn, posted(SigningIn, verbatim=True)],
) -> Response:
    address = address_of(request)
    try:
        caller = await passwords.owner(runtime, given.name, given.password, address)
    except VentanillaError as error:
        if error.problem.status == 401:  # The password is right, but the credentials have ended.
            await refusals.record(runtime.database, error, address)
        response: Response = await page(request, "public/sign_in", given=given, error=error)
        response.status_code = max(error.problem.status, 403)
        return response
    is_own_page = re.fullmatch(r"/[a-z][!-~]*", given.next)
    return await _signed_in(request, runtime, caller, given.next if is_own_page else "/")


@router.post("/sign-out")
async def sign_out(request: Request, runtime: Services) -> Response:
    async with runtime.database.transaction() as connection:
        await sessions.end(connection, access.cookie_of(request))
    return go_to(request, "/")


@router.get("/account")
async def own_account(
    request: Request,
    account: Annotated[AccountJson, Depends(registry_api.own_account)],
    runtime: Services,
) -> Response:
    facts = {"shortest": passwords.SHORTEST, "sends_mail": bool(runtime.settings.smtp_url)}
    return await page(request, "account", account=account, **facts)


@router.post("/account/email")
async def set_own_email(
    request: Request,
    caller: Operator,
    runtime: Services,
    given: Annotated[OwnAddress, posted(OwnAddress)],
) -> Response:
    async with Registrar.acting(runtime.database, caller.name) as registrar:
        await registrar.set_email(caller.name, given.email)
    return go_to(request, "/account", done="email")


@router.post("/account/password")
async def change_password(
    request: Request,
    caller: SignedIn,
    runtime: Services,
    change: Annotated[PasswordChange, posted(PasswordChange, verbatim=True)],
) -> Response:
    if change.new != change.again:
        raise PASSWORDS_DIFFER()
    await passwords.owner(runtime, caller.name, change.old, address_of(request))
    argon2 = await runtime.pool.run(passwords.hashed, change.new, caller=caller.name)
    async with Registrar.acting(runtime.database, caller.name) as registrar:
        await registrar.set_hash(caller.name, argon2)
    return await _signed_in(request, runtime, caller, "/account?done=password")


async def _signed_in(request: Request, runtime: Services, caller: Caller, then: str) -> Response:
    """Begins a session under a new token, since someone else may know the browser's old one."""
    async with runtime.database.transaction() as connection:
        await sessions.end(connection, access.cookie_of(request))
        token = await sessions.begin(connection, caller)
    response = go_to(request, then)
    access.set_cookie(request, response, token)
    return response
