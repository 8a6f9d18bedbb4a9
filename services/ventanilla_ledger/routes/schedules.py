"""What a day's offers come to: its schedule, its confirmations, and what has been invalidated."""

from functools import partial
from typing import Annotated, Literal, get_args

from fastapi import APIRouter, Query, Response
from fastapi.responses import StreamingResponse

from ventanilla.answers import ConflictJson
from ventanilla.siget.confirmations import ConfirmationJson
from ventanilla.siget.schedule_json import ScheduleJson
from ventanilla_ledger import conflicts, hosting, schedule_files, schedules
from ventanilla_ledger.parts import START
from ventanilla_ledger.secrecy import viewer_of
from ventanilla_platform.http import api
from ventanilla_platform.http.api import Code, Day, InLanguage, Services
from ventanilla_platform.http.paging import Page, Paged, Paging, paged
from ventanilla_registry.access import InTheMarket, SignedIn

router = APIRouter(prefix="/days/{day}", tags=["days"])

_FILES = api.gives(*(api.MEDIA_TYPES[name] for name in get_args(schedule_files.Format)))


@router.get("/schedule", response_model=ScheduleJson, responses=_FILES["responses"])
async def schedule(
    caller: SignedIn,
    day: Day,
    runtime: Services,
    hour: Annotated[int | None, Query(ge=0, le=23)] = None,
    operator: Code | None = None,
    format: Literal["json", schedule_files.Format] = "json",
    excel: api.ForExcel = False,
    sealed: Annotated[bool, Query(description="As it was sealed, with no amendment.")] = False,
    limit: Annotated[int | None, Query(ge=1, le=2**31, description="By default, all.")] = None,
    cursor: Annotated[str | None, Query(description="The last page's `next`.")] = None,
) -> Response:
    """An item for each participant, direction, equipment and hour, in that order.

    It is provisional until the day is sealed. Until it is published, a participant gets its own.
    """
    after = Paging(cursor or None, 0).after(schedules.from_cursor) or START
    first = after[0] if format == "json" else ""
    found = await schedules.visible(runtime, caller, day, operator, first, as_sealed=sealed)
    if format == "json":
        return StreamingResponse(found.as_json(hour, after, limit), media_type="application/json")
    content = await found.in_one_job(partial(schedule_files.as_file, format, hour, excel))
    name = f"{day}-schedule{'-provisional' * found.is_provisional}.{format}"
    return api.download(name, content)


@router.get("/confirmations")
async def confirmations(
    caller: SignedIn,
    day: Day,
    runtime: Services,
    paging: Annotated[Paging, paged(default=1000)],
    operator: Annotated[Code | None, Query(description="As owner or as host.")] = None,
) -> Page[ConfirmationJson]:
    """Each hour that hosted equipment offers, beside what its host confirms. It has no prices."""
    async with runtime.pool.turn(caller.name) as turn:
        found = await hosting.confirmations(runtime, caller, day)
        return paging.from_start(
            await turn.run(found.page, operator, paging.start, paging.limit + 1)
        )


@router.get("/conflicts")
async def invalidated_offers(
    caller: InTheMarket, day: Day, runtime: Services, paging: Paged, language: InLanguage
) -> Page[ConflictJson]:
    """Offers in force that a later change has invalidated. A participant gets only its own."""
    viewer = viewer_of(caller)
    return paging.slice_of(await conflicts.conflicts(runtime, caller.name, viewer, day, language))
