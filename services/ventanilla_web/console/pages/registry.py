"""Participants, their equipment and credentials, the market's profiles, and the audit log.

The operator changes participants only. With a filer's credentials it could read Peru's filings.
"""

import base64
import io
import time
import zipfile
from contextlib import suppress
from datetime import date, timedelta
from operator import itemgetter
from typing import Annotated, get_args

from fastapi import Request, Response
from pydantic import BaseModel, Field

from ventanilla.errors import Problem, VentanillaError
from ventanilla.reading.dates import read_day
from ventanilla.reading.separated import listed
from ventanilla.reading.spelling import folded
from ventanilla.siget.registry import UnitFact
from ventanilla_ledger.registry_changes import Change
from ventanilla_platform.http.api import Act, Code, Day, Services
from ventanilla_platform.http.paging import UNPAGED, Paged, Paging, paged, row_number
from ventanilla_platform.runtime import Runtime
from ventanilla_registry import passwords, queries, timeline
from ventanilla_registry import routes as registry_api
from ventanilla_registry.access import InTheMarket, Operator, Overseer, ReadsTheLog
from ventanilla_registry.accounts import Registrar
from ventanilla_registry.credentials import Issuer
from ventanilla_registry.facts import read_facts
from ventanilla_registry.public import Caller, profile_sources
from ventanilla_registry.queries import Search
from ventanilla_web.console.pages.operating import Reasoned
from ventanilla_web.console.rendering import page
from ventanilla_web.console.routing import Typed, go_to, large_page, new_router, posted

REVOKED = Problem(
    "account-revoked",
    es="{name} tiene el acceso revocado, y una contraseña no le serviría. Renueve antes sus "
    "credenciales.",
    en="{name} is revoked, so a password would not let it in. Renew its credentials first.",
    status=409,
)

router = new_router()


class Newcomer(BaseModel):
    code: str
    name: Typed | None = None
    equipment: str = ""


class EquipmentChange(Act):
    """`describe` is equipment that it has already. The facts are of that, and of what is added."""

    from_day: Day
    add: str = ""
    remove: str = ""
    describe: str = ""
    direction: str | None = None
    max_mw: str | None = None
    node: str | None = None
    host: str | None = None
    is_sure: bool = False


class StandingChange(Act):
    from_day: Day
    standing: str | None = None
    expects: str | None = None
    is_sure: bool = False


class Address(Act):
    email: str | None = None


class Renewal(Act):
    overlap_days: Annotated[int, Field(ge=0, le=365)] = 0


@router.get("/registry")
async def accounts(
    request: Request,
    caller: Overseer,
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
    request: Request, caller: Overseer, runtime: Services, code: Code
) -> Response:
    async with Registrar.acting(runtime.database, caller.name) as registrar:
        record = await _record(registrar, code)
    return await page(
        request, "registry/participant", **record, sends_mail=bool(runtime.settings.smtp_url)
    )


@router.post("/registry/participant/equipment")
async def change_equipment(
    request: Request,
    caller: Operator,
    runtime: Services,
    code: Code,
    given: Annotated[EquipmentChange, posted(EquipmentChange)],
) -> Response:
    facts = read_facts({fact: getattr(given, fact) for fact in get_args(UnitFact)})
    lists = listed(given.add), listed(given.remove), listed(given.describe)
    change = Change(code, given.from_day, facts, *lists)
    return await _change(request, caller, runtime, change, given.reason, given.is_sure)


@router.post("/registry/participant/standing")
async def change_standing(
    request: Request,
    caller: Operator,
    runtime: Services,
    code: Code,
    given: Annotated[StandingChange, posted(StandingChange)],
) -> Response:
    facts = read_facts({"standing": given.standing, "expects": given.expects})
    change = Change(code, given.from_day, facts)
    return await _change(request, caller, runtime, change, given.reason, given.is_sure)


async def _change(
    request: Request, caller: Caller, runtime: Runtime, change: Change, reason: str, is_sure: bool
) -> Response:
    """Makes a change. One that would undo another, or leave offers out, first says so."""
    async with Registrar.acting(runtime.database, caller.name, reason) as registrar:
        outcome: dict[str, object] = {"day": change.from_day, "is_done": False}
        losses = await change.losses(registrar)
        if is_sure or not any(losses):
            outcome |= {"is_done": True, "holders": await change.make(registrar)}
            outcome["equipment"] = await registrar.equipment(change.code, change.from_day)
            outcome |= await _record(registrar, change.code)
    return await page(request, "registry/changed", losses=losses, **outcome)


async def _record(registrar: Registrar, code: str) -> dict[str, object]:
    """What a participant's page shows of it. Each act sends it anew."""
    code, connection = await registrar.participant(code), registrar.connection
    today = await queries.today(connection)
    return {
        "account": (await queries.accounts(connection, only=code))[0],
        "registered": (await timeline.registered(connection, today, code))[0],
        "changes": await timeline.changes(connection, code),
        "acts": await queries.latest_acts(connection, Search(code), None, 10),
        "today": today,
    }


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
        record = await _record(registrar, code)
    return await page(request, "registry/issued", code=code, folder=folder, **record)


@router.post("/registry/participant/password")
async def new_password(
    request: Request, caller: Operator, runtime: Services, code: Code, act: Reasoned
) -> Response:
    password = passwords.invent()
    argon2 = await runtime.pool.run(passwords.hashed, password, caller=caller.name)
    async with Registrar.acting(runtime.database, caller.name, act.reason) as registrar:
        if await registrar.is_revoked(code := await registrar.participant(code)):
            raise REVOKED(name=code)
        await registrar.set_hash(code, argon2)
        record = await _record(registrar, code)
    return await page(request, "registry/issued", code=code, password=password, **record)


@router.post("/registry/participant/email")
async def set_email(
    request: Request,
    caller: Operator,
    runtime: Services,
    code: Code,
    given: Annotated[Address, posted(Address)],
) -> Response:
    async with Registrar.acting(runtime.database, caller.name, given.reason) as registrar:
        await registrar.set_email(await registrar.participant(code), given.email)
    return go_to(request, "/registry/participant", code=code, done="email")


@router.post("/registry/participant/revoke")
async def revoke(
    request: Request, caller: Operator, runtime: Services, code: Code, act: Reasoned
) -> Response:
    async with Registrar.acting(runtime.database, caller.name, act.reason) as registrar:
        await registrar.revoke(await registrar.participant(code))
    return go_to(request, "/registry/participant", code=code, done="revoke")


@router.get("/equipment")
async def equipment(
    request: Request,
    caller: InTheMarket,
    runtime: Services,
    paging: Annotated[Paging, paged(20)],
    day: Day | None = None,
    operator: Code | None = None,
) -> Response:
    found = await registry_api.registered(caller, runtime, paging, day, operator)
    return await large_page(request, "registry/equipment", participants=found)


@router.get("/profiles")
async def profiles(
    request: Request, _: InTheMarket, runtime: Services, paging: Annotated[Paging, paged(20)]
) -> Response:
    async with runtime.database.connection() as connection:
        newest_first = (await profile_sources(connection))[::-1]
    return await large_page(request, "profiles", profiles=paging.slice_of(newest_first))


@router.get("/audit")
async def audit_log(
    request: Request,
    caller: ReadsTheLog,
    runtime: Services,
    paging: Paged,
    q: Typed | None = None,
    day: Day | None = None,
    on: Day | None = None,
) -> Response:
    """A date that is typed as `q` may be either a delivery day or the date of the act."""
    typed = _as_day(q) if q and not (day or on) else None
    search = Search(None, typed, typed, either=True) if typed else Search(q, day, on)
    search = search._replace(for_regulator=caller.role == "regulator")
    async with runtime.database.connection() as connection:
        before = paging.after(row_number)
        acts = await queries.latest_acts(connection, search, before, paging.limit + 1)
    return await page(request, "registry/audit", acts=paging.page(acts, itemgetter("id")))


def _as_day(text: str) -> date | None:
    """A day from 2000 to 2099. A search harms nothing, so of two readings it takes day first."""
    with suppress(ValueError):
        text = str(date(*time.strptime(text, "%d/%m/%Y")[:3]))
    with suppress(VentanillaError):
        return read_day(text)
    return None


async def _new_credentials(runtime: Runtime, registrar: Registrar, code: str) -> str:
    """Their folder as a .zip in base64. It goes out inside the page, since we keep no copy."""
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as folder:
        for name, text in (await Issuer(registrar, runtime).files(code)).items():
            folder.writestr(name, text)
    return base64.b64encode(packed.getvalue()).decode()
