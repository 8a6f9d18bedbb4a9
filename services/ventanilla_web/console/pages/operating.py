"""The operator's acts on a day, and the pipeline's troubles."""

from datetime import datetime
from typing import Annotated, Literal

from fastapi import Depends, Request, Response
from pydantic import NaiveDatetime

from ventanilla.siget.gate import MARKET_ZONE
from ventanilla_intake import gates
from ventanilla_intake import routes as intake_api
from ventanilla_intake.refusals import RefusalJson
from ventanilla_platform.http.api import Act, Day, InLanguage, Services
from ventanilla_platform.http.paging import UNPAGED, Page, Paging
from ventanilla_registry.access import Operator, Overseer
from ventanilla_web import operations, storage
from ventanilla_web.console.pages.days import Overview
from ventanilla_web.console.rendering import page
from ventanilla_web.console.routing import go_to, new_router, posted

router = new_router()

Reasoned = Annotated[Act, posted(Act)]


class Extension(Act):
    """`until` is on the market's clock."""

    until: NaiveDatetime


@router.get("/days/{day}/acts/{act}")
async def act_form(
    request: Request, _: Operator, act: Literal["extend", "close", "publish"], overview: Overview
) -> Response:
    return await page(request, "market/act", day=overview, act=act)


@router.post("/days/{day}/acts/extend")
async def extend(
    request: Request,
    caller: Operator,
    day: Day,
    given: Annotated[Extension, posted(Extension)],
    runtime: Services,
    language: InLanguage,
) -> Response:
    until: datetime = given.until.replace(tzinfo=MARKET_ZONE)
    act = operations.Extension.model_construct(reason=given.reason, until=until)
    await operations.extend(caller, day, act, runtime, language)
    return go_to(request, f"/days/{day}", done="extend")


@router.post("/days/{day}/acts/{act}")
async def close_or_publish(
    request: Request,
    caller: Operator,
    day: Day,
    act: Literal["close", "publish"],
    reasoned: Reasoned,
    runtime: Services,
    language: InLanguage,
) -> Response:
    if act == "close":
        await gates.close(runtime, day, caller.name, reasoned.reason)  # The page awaits the seal.
    else:
        await operations.publish(caller, day, reasoned, runtime, language)
    return go_to(request, f"/days/{day}", done=act)


@router.get("/pipeline")
async def pipeline(
    request: Request,
    caller: Overseer,
    runtime: Services,
    refusals: Annotated[Page[RefusalJson], Depends(intake_api.list_refusals)],
) -> Response:
    lag = await operations.pipeline(caller, runtime)
    parked = (await operations.parked_events(caller, runtime, UNPAGED))["items"]
    stored = await storage.storage(caller, runtime, Paging(None, 20))
    facts = {"lag": lag, "parked": parked, "refusals": refusals, "stored": stored}
    return await page(request, "market/pipeline", **facts)


@router.post("/pipeline/{id}/{resolution}")
async def resolve(
    request: Request,
    caller: Operator,
    id: str,
    resolution: Literal["replay", "reject"],
    act: Reasoned,
    runtime: Services,
) -> Response:
    handler = operations.replay if resolution == "replay" else operations.reject
    await handler(caller, id, act, runtime)
    return go_to(request, "/pipeline", done=resolution)
