"""A market day: who has filed, its submissions, its contracts, its schedule and its curves."""

from collections import Counter
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cached_property, partial
from typing import Annotated, Any, Literal
from uuid import UUID

from fastapi import Depends, Query, Request, Response

from ventanilla.answers import DayJson, ParticipantJson, Standing
from ventanilla.siget.gate import stamp
from ventanilla.siget.matching import Match, Pairing
from ventanilla.siget.offer import spans
from ventanilla.siget.profile import Profile
from ventanilla_intake import public as intake
from ventanilla_intake import routes as intake_api
from ventanilla_ledger import amendments, conflicts, days, hosting, queries, schedules
from ventanilla_ledger.board import WORST_FIRST
from ventanilla_ledger.contracts import Listing
from ventanilla_ledger.parts import START
from ventanilla_ledger.rendering import merit_order_of
from ventanilla_ledger.routes import days as days_api
from ventanilla_ledger.secrecy import viewer_of
from ventanilla_platform.http.api import Code, Day, InLanguage, Services
from ventanilla_platform.http.paging import Paging, paged
from ventanilla_platform.runtime import Runtime
from ventanilla_registry import routes as registry_api
from ventanilla_registry.access import InTheMarket, SignedIn
from ventanilla_registry.public import OVERSEERS, Caller
from ventanilla_web import operations
from ventanilla_web.console import tasks
from ventanilla_web.console.live import state_of
from ventanilla_web.console.rendering import page
from ventanilla_web.console.routing import go_to, large_page, new_router

router = new_router("/days")

Overview = Annotated[DayJson, Depends(days_api.overview)]
Tab = Literal["submissions", "contracts", "confirmations", "schedule", "amendments", "curves"]

# Where a page only sums a day's amendments up, it reads no more than these.
AMENDMENTS_LOOKED_AT = 500

_WORST_MATCH_FIRST = ("suspended", "differs", "one-sided", "matched")
_LATEST = 8


@dataclass(frozen=True)
class Contract:
    """A seller and a buyer, with a match for each hour that either declares."""

    pairing: Pairing
    profile: Profile

    @cached_property
    def hours(self) -> dict[int, Match]:
        return {match.hour: match for match in self.pairing.matches(self.profile)}

    @property
    def unsettled(self) -> list[tuple[int, int]]:
        return list(spans(h for h, match in self.hours.items() if match.status != "matched"))

    @property
    def status(self) -> str:
        found = {match.status for match in self.hours.values()}
        return next(status for status in _WORST_MATCH_FIRST if status in found)


@router.get("")
async def some_day(
    request: Request, _: SignedIn, runtime: Services, day: Day | None = None, tab: Tab | None = None
) -> Response:
    """Goes to a day; by default, the next to close."""
    async with runtime.database.connection() as connection:
        day = day or await intake.next_open_day(connection)
    return go_to(request, f"/days/{day}/{tab}" if tab else f"/days/{day}")


@router.get("/{day}")
async def at_a_glance(
    request: Request,
    caller: InTheMarket,
    day: Day,
    overview: Overview,
    runtime: Services,
    language: InLanguage,
    status: Standing | None = None,
    seen: str | None = None,
) -> Response:
    """A day's main page. While open it asks every few seconds, saying what it has `seen`."""
    async with runtime.database.connection() as connection:
        arrivals = await queries.arrivals(connection, caller, day, _LATEST)
        changed = await days.last_change(connection, caller, day)
        amended = []
        if overview["state"] != "open":
            amended = await amendments.listed(connection, caller, day, None, AMENDMENTS_LOOKED_AT)
    facts: dict[str, Any] = {"day": overview, "arrivals": arrivals, "changed": changed}
    facts["awaiting"] = sum(one["status"] == "awaiting" for one in amended)
    facts["approved"] = _approved(changed)
    if caller.role == "participant":
        facts["due"] = await _standing_due(runtime, caller, day)
    if caller.role in OVERSEERS:
        refusals = await intake_api.list_refusals(caller, runtime, Paging(None, _LATEST), language)
        since = stamp(datetime.fromisoformat(overview["now"]) - timedelta(days=1))
        facts["refusals"] = [one for one in refusals["items"] if one["last_at"] > since]
        facts["lag"] = await operations.pipeline(caller, runtime)
    if seen == (state := state_of(facts)):
        return Response(status_code=204)
    listing, first = await _contracts(runtime, caller, day, limit=_LATEST)
    facts |= {"state": state, "contracts": listing, "unmatched": first[: listing.unmatched]}
    facts["hosted"] = await _hosted(runtime, caller, day, limit=_LATEST)
    viewer = viewer_of(caller)
    facts["conflicts"] = await conflicts.conflicts(runtime, caller.name, viewer, day, language)
    if caller.role == "participant":
        return await page(request, "market/own_day", **facts, **await _own(runtime, caller, day))
    listed = sorted(overview["participants"], key=_worst_first)
    facts["tally"] = Counter(participant["status"] for participant in listed)
    facts["listed"] = [p for p in listed if status in (None, p["status"])]
    return await page(request, "market/board", **facts, status=status)


@router.get("/{day}/submissions")
async def submissions(
    request: Request,
    caller: InTheMarket,
    day: Day,
    overview: Overview,
    runtime: Services,
    paging: Annotated[Paging, paged(50)],
    operator: Code | None = None,
) -> Response:
    async with runtime.database.connection() as connection:
        before, limit = paging.after(UUID), paging.limit + 1
        found = await queries.arrivals(connection, caller, day, limit, operator, before)
    listed = paging.page(found, lambda arrival: arrival["submission_id"])
    return await page(request, "market/submissions", day=overview, arrivals=listed)


@router.get("/{day}/contracts")
async def contracts(
    request: Request,
    caller: InTheMarket,
    day: Day,
    overview: Overview,
    runtime: Services,
    paging: Annotated[Paging, paged(20)],
    operator: Code | None = None,
    seen: str | None = None,
) -> Response:
    live = await _live(runtime, caller, overview)
    if seen == live["state"]:
        return Response(status_code=204)
    _, found = await _contracts(runtime, caller, day, paging.limit + 1, paging.start, operator)
    listed = paging.from_start(found)
    return await page(request, "market/contracts", day=overview, contracts=listed, **live)


@router.get("/{day}/confirmations")
async def confirmations(
    request: Request,
    caller: InTheMarket,
    day: Day,
    overview: Overview,
    runtime: Services,
    paging: Annotated[Paging, paged(20)],
    operator: Code | None = None,
    seen: str | None = None,
) -> Response:
    live = await _live(runtime, caller, overview)
    if seen == live["state"]:
        return Response(status_code=204)
    found = await _hosted(runtime, caller, day, paging.limit + 1, paging.start, operator)
    listed = paging.from_start(found.shown)
    return await page(request, "market/confirmations", day=overview, hosted=listed, **live)


@router.get("/{day}/schedule")
async def schedule(
    request: Request,
    caller: SignedIn,
    day: Day,
    overview: Overview,
    runtime: Services,
    paging: Annotated[Paging, paged(240)],
    hour: Annotated[int | None, Query(ge=0, le=23)] = None,
    operator: Code | None = None,
    sealed: bool = False,
    seen: str | None = None,
) -> Response:
    live = await _live(runtime, caller, overview)
    if seen == live["state"]:
        return Response(status_code=204)
    after = paging.after(schedules.from_cursor) or START
    found = await schedules.visible(runtime, caller, day, operator, after[0], as_sealed=sealed)
    text = b"".join([piece async for piece in found.as_json(hour, after, paging.limit)])
    facts = {"day": overview, "hour": hour, "sealed": sealed, **live}
    shown = partial(tasks.schedule_in_runs, text)
    return await large_page(request, "market/schedule", schedule_of=shown, **facts)


@router.get("/{day}/curves")
async def curves(
    request: Request,
    caller: SignedIn,
    day: Day,
    overview: Overview,
    runtime: Services,
    hour: Annotated[int, Query(ge=0, le=23)] = 12,
) -> Response:
    async with runtime.pool.turn(caller.name) as turn:
        order = partial(merit_order_of, await days.every_offer(runtime, caller, day), hour)
        return await page(request, "market/curves", turn, day=overview, order_of=order, hour=hour)


async def _live(runtime: Runtime, caller: Caller, overview: DayJson) -> dict[str, object]:
    """A tab's state, and how many amendments are approved."""
    async with runtime.database.connection() as connection:
        changed = await days.last_change(connection, caller, date.fromisoformat(overview["day"]))
    state = state_of({"day": overview, "changed": changed})
    return {"state": state, "approved": _approved(changed)}


def _approved(last_change: list[object]) -> object:
    """The count of approved amendments. Any of them may change a participant's schedule."""
    return last_change[-1]


async def _standing_due(runtime: Runtime, caller: Caller, day: date) -> dict[str, str]:
    """By direction, the participant's standing offers that are still to be filed for the day."""
    async with runtime.database.connection() as connection:
        gate = await intake.gate(connection, day)
        due = await intake.standing_due(connection, day, gate, caller.name) if gate.is_open else []
    return {row["direction"]: str(row["id"]) for row in due}


async def _hosted(
    runtime: Runtime,
    caller: Caller,
    day: date,
    limit: int,
    start: int = 0,
    party: str | None = None,
) -> hosting.Listing:
    """A page of hosted equipment, with what is not confirmed first."""
    async with runtime.pool.turn(caller.name) as turn:
        found = await hosting.confirmations(runtime, caller, day)
        if not found.seen:
            return hosting.Listing([], 0, 0)
        return await turn.run(found.unsettled_first, party, start, limit)


def _worst_first(participant: ParticipantJson) -> int:
    """A participant's rank. An offer in force does not hide that its correction was rejected."""
    last = (filing["last"]["status"] for filing in participant["filings"] if filing["last"])
    return min(map(WORST_FIRST.index, (participant["status"], *last)))


async def _contracts(
    runtime: Runtime,
    caller: Caller,
    day: date,
    limit: int,
    start: int = 0,
    party: str | None = None,
) -> tuple[Listing, list[Contract]]:
    """A page of contracts, with those that do not match first."""
    async with runtime.pool.turn(caller.name) as turn:
        declared = await days.contracts(runtime, caller, day)
        listing = await turn.run(declared.unmatched_first, party, start, limit)
    return listing, [Contract(pairing, declared.profile) for pairing in listing.pairings]


async def _own(runtime: Runtime, caller: Caller, day: date) -> dict[str, object]:
    """Whom a participant files for that day, and the earlier offers that it may start from."""
    delegations = (await registry_api.own_account(caller, runtime))["agent_for"]
    principals = [
        d["principal"] for d in delegations if d["first_day"] <= str(day) <= d["last_day"]
    ]
    async with runtime.database.connection() as connection:
        earlier = await queries.latest_before(connection, caller.name, day)
    return {"own": [caller.name, *principals], "earlier": earlier}
