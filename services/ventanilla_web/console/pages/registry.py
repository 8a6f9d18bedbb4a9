"""Participants, their equipment and credentials, and the audit log.

The operator changes participants only. With a filer's credentials it could read Peru's filings.
"""

import base64
import io
import zipfile
from datetime import timedelta
from operator import itemgetter
from typing import Annotated

from fastapi import Request, Response
from pydantic import BaseModel, Field

from ventanilla.reading.separated import listed
from ventanilla.reading.spelling import folded
from ventanilla_ledger.queries import days_in_force
from ventanilla_platform.http.api import UNPAGED, Act, Code, Day, Paged, Services, row_number
from ventanilla_platform.runtime import Runtime
from ventanilla_registry import passwords, queries
from ventanilla_registry import routes as registry_api
from ventanilla_registry.access import Operator
from ventanilla_registry.accounts import Registrar
from ventanilla_registry.credentials import Issuer
from ventanilla_web.console.pages.operating import Reasoned
from ventanilla_web.console.rendering import page
from ventanilla_web.console.routing import Typed, go_to, new_router, posted

router = new_router()


class Newcomer(BaseModel):
    code: str
    name: Typed | None = None
    equipment: str = ""


class EquipmentChange(Act):
    from_day: Day
    add: str = ""
    remove: str = ""


class Renewal(Act):
    overlap_days: Annotated[int, Field(ge=0, le=365)] = 0


@router.get("/registry")
async def accounts(
    request: Request,
    caller: Operator,
    runtime: Services,
    q: Annotated[str, Field(max_length=200)] = "",
) -> Response:
    found = [
        account
        for account in (await registry_api.accounts(caller, runtime, UNPAGED))["items"]
        for said in [(account["name"], account["display_name"] or "", *account["equipment"])]
        if any(folded(q) in folded(text) for text in said)
    ]
    found.sort(key=lambda account: not account["credentials_need_renewal"])
    return await page(request, "registry/accounts", accounts=found)


@router.get("/registry/new")
async def newcomer_form(request: Request, _: Operator) -> Response:
    return await page(request, "registry/new")


@router.post("/registry/new")
async def add_participant(
    request: Request,
    caller: Operator,
    runtime: Services,
    given: Annotated[Newcomer, posted(Newcomer)],
) -> Response:
    equipment, password = listed(given.equipment), passwords.invent()
    argon2 = await runtime.pool.run(passwords.hashed, password, caller=caller.name)
    async with Registrar.acting(runtime.database, caller.name) as registrar:
        code = await registrar.add_participant(given.code, equipment, given.name)
        await registrar.set_hash(code, argon2)
        holders = await registrar.other_holders(code, equipment)
        folder = await _new_credentials(runtime, registrar, code)
    issued = {"code": code, "folder": folder, "password": password, "holders": holders}
    return await page(request, "registry/issued", **issued)


@router.get("/registry/participant")
async def participant(
    request: Request, caller: Operator, runtime: Services, code: Code
) -> Response:
    async with Registrar.acting(runtime.database, caller.name) as registrar:
        code, connection = await registrar.participant(code), registrar.connection
        [account] = await queries.accounts(connection, only=code)
        today = await queries.today(connection)
        acts = await queries.latest_acts(connection, code, None, 10)
    return await page(request, "registry/participant", account=account, acts=acts, today=today)


@router.post("/registry/participant/equipment")
async def change_equipment(
    request: Request,
    caller: Operator,
    runtime: Services,
    code: Code,
    change: Annotated[EquipmentChange, posted(EquipmentChange)],
) -> Response:
    day, added, removed = change.from_day, listed(change.add), listed(change.remove)
    async with Registrar.acting(runtime.database, caller.name, change.reason) as registrar:
        await registrar.change_equipment(code, day, added, removed)
        outcome = {
            "equipment": await registrar.equipment(code, day),
            "holders": await registrar.other_holders(code, added, day),
            "offered": await days_in_force(registrar.connection, code, day) if removed else [],
        }
    return await page(request, "registry/changed", day=day, **outcome)


@router.post("/registry/participant/renew")
async def renew(
    request: Request,
    caller: Operator,
    runtime: Services,
    code: Code,
    renewal: Annotated[Renewal, posted(Renewal)],
) -> Response:
    async with Registrar.acting(runtime.database, caller.name, renewal.reason) as registrar:
        code = await registrar.participant(code)
        await registrar.end_credentials(code, timedelta(renewal.overlap_days))
        folder = await _new_credentials(runtime, registrar, code)
    return await page(request, "registry/issued", code=code, folder=folder)


@router.post("/registry/participant/password")
async def new_password(
    request: Request, caller: Operator, runtime: Services, code: Code, act: Reasoned
) -> Response:
    password = passwords.invent()
    argon2 = await runtime.pool.run(passwords.hashed, password, caller=caller.name)
    async with Registrar.acting(runtime.database, caller.name, act.reason) as registrar:
        await registrar.set_hash(await registrar.participant(code), argon2)
    return await page(request, "registry/issued", code=code, password=password)


@router.post("/registry/participant/revoke")
async def revoke(
    request: Request, caller: Operator, runtime: Services, code: Code, act: Reasoned
) -> Response:
    async with Registrar.acting(runtime.database, caller.name, act.reason) as registrar:
        await registrar.revoke(await registrar.participant(code))
    return go_to(request, "/registry/participant", code=code, done="revoke")


@router.get("/audit")
async def audit_log(
    request: Request, _: Operator, runtime: Services, paging: Paged, q: Typed | None = None
) -> Response:
    async with runtime.database.connection() as connection:
        acts = await queries.latest_acts(connection, q, paging.after(row_number), paging.limit + 1)
    return await page(request, "registry/audit", acts=paging.page(acts, itemgetter("id")))


async def _new_credentials(runtime: Runtime, registrar: Registrar, code: str) -> str:
    """Their folder as a .zip in base64. It goes out inside the page, since we keep no copy."""
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as folder:
        for name, text in (await Issuer(registrar, runtime).files(code)).items():
            folder.writestr(name, text)
    return base64.b64encode(packed.getvalue()).decode()
