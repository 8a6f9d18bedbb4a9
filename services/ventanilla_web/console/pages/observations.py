"""Observations: their list, each one's thread, and the form that raises one."""

from typing import Annotated

from fastapi import Depends, Query, Request, Response

from ventanilla.osinergmin.oversight import ObservationJson
from ventanilla_platform.http.api import InLanguage, Services
from ventanilla_platform.http.paging import Page
from ventanilla_prices.routes.analyses import AtAnalyst
from ventanilla_registry.access import FilerOrRegulator, Regulator
from ventanilla_web import observing as observing_api
from ventanilla_web.console.rendering import page
from ventanilla_web.console.routing import go_to, new_router, posted
from ventanilla_web.observing import Closing, Number, On, Raising, Reply

router = new_router("/observations")


@router.get("")
async def list_observations(
    request: Request,
    found: Annotated[Page[ObservationJson], Depends(observing_api.list_observations)],
) -> Response:
    return await page(request, "observations/list", found=found)


@router.get("/new")
async def new(
    request: Request,
    caller: Regulator,
    on: Annotated[On, Query()],
    runtime: Services,
    analyst: AtAnalyst,
) -> Response:
    target = await observing_api.target_of(runtime, analyst, caller, on)
    return await page(
        request, "observations/new", target=target, on=on.model_dump(exclude_none=True)
    )


@router.post("")
async def raise_observation(
    request: Request,
    caller: Regulator,
    given: Annotated[Raising, posted(Raising)],
    runtime: Services,
    analyst: AtAnalyst,
    language: InLanguage,
) -> Response:
    found = await observing_api.raise_observation(caller, given, runtime, analyst, language)
    return go_to(request, f"/observations/{found['id']}", done="observe")


@router.get("/{id}")
async def observation(
    request: Request, found: Annotated[ObservationJson, Depends(observing_api.observation)]
) -> Response:
    return await page(request, "observations/observation", found=found)


@router.post("/{id}/replies")
async def reply(
    request: Request,
    caller: FilerOrRegulator,
    id: Number,
    given: Annotated[Reply, posted(Reply)],
    runtime: Services,
    language: InLanguage,
) -> Response:
    await observing_api.reply_to_observation(caller, id, given, runtime, language)
    return go_to(request, f"/observations/{id}", done="reply")


@router.post("/{id}/close")
async def close(
    request: Request,
    caller: Regulator,
    id: Number,
    given: Annotated[Closing, posted(Closing)],
    runtime: Services,
    language: InLanguage,
) -> Response:
    await observing_api.close_observation(caller, id, given, runtime, language)
    return go_to(request, f"/observations/{id}", done="close-observation")
