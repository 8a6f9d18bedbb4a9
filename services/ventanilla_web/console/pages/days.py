"""A market day: who has filed, its submissions, its contracts and its curves."""

from collections import Counter
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cached_property, partial
from typing import Annotated, Any
from uuid import UUID

from fastapi import Depends, Query, Request, Response

from ventanilla.answers import DayJson, ParticipantJson, Standing
from ventanilla.receipts import canonical, sha256
from ventanilla.siget.gate import stamp
from ventanilla.siget.matching import Match, Pairing
from ventanilla.siget.offer import spans
from ventanilla.siget.profile import Profile
from ventanilla_intake import public as intake
from ventanilla_intake import routes as intake_api
from ventanilla_ledger import days, queries
from ventanilla_ledger.contracts import Listing
from ventanilla_ledger.rendering import merit_order_of
from ventanilla_ledger.routes import days as days_api
from ventanilla_ledger.routes.submissions import Reader
from ventanilla_platform.http.api import Code, Day, InLanguage, Paging, Services, paged
from ventanilla_platform.runtime import Runtime
from ventanilla_registry import routes as registry_api
from ventanilla_registry.access import SignedIn
from ventanilla_registry.public import Caller
from ventanilla_web import operations
from ventanilla_web.console.rendering import page
from ventanilla_web.console.routing import go_to, new_router

router = new_router("/days")

Overview = Annotated[DayJson, Depends(days_api.overview)]

_WORST_FIRST: tuple[Standing, ...] = (
    *("rejected", "refused", "missing"),
    *("withdrawn", "pending", "accepted"),
)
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
        return next(status for status in ("differs", "one-sided", "matched") if status in found)


@router.get("")
async def some_day(
    request: Request, _: SignedIn, runtime: Services, day: Day | None = None
) -> Response:
    """By default, the next to close."""
    async with runtime.database.connection() as connection:
        return go_to(request, f"/days/{day or await intake.next_open_day(connection)}")


@router.get("/{day}")
async def at_a_glance(
    request: Request,
    caller: Reader,
    day: Day,
    overview: Overview,
    runtime: Services,
    language: InLanguage,
    status: Standing | None = None,
    seen: str | None = None,
) -> Response:
    """An open page asks again every few seconds, saying what it has `seen`."""
    async with runtime.database.connection() as connection:
        arrivals = await queries.arrivals(connection, caller, day, _LATEST)
    facts: dict[str, Any] = {"day": overview, "arrivals": arrivals}
    if caller.role == "operator":
        refusals = await intake_api.list_refusals(caller, runtime, Paging(None, _LATEST), language)
        since = stamp(datetime.fromisoformat(overview["now"]) - timedelta(days=1))
        facts["refusals"] = [one for one in refusals["items"] if one["last_at"] > since]
        facts["lag"] = await operations.pipeline(caller, runtime)
    # Contracts change only with what is in force, so they need not be matched to see no change.
    state = sha256(canonical({**facts, "day": {**overview, "now": None}}))[:16]
    if seen == state:
        return Response(status_code=204)
    listing, first = await _contracts(runtime, caller, day, limit=_LATEST)
    facts |= {"state": state, "contracts": listing, "unmatched": first[: listing.unmatched]}
    if caller.role == "participant":
        return await page(request, "market/own_day", **facts, **await _own(runtime, caller, day))
    listed = sorted(overview["participants"], key=_worst_first)
    facts["tally"] = Counter(participant["status"] for participant in listed)
    facts["listed"] = [p for p in listed if status in (None, p["status"])]
    return await page(request, "market/board", **facts, status=status)


@router.get("/{day}/submissions")
async def submissions(
    request: Request,
    caller: Reader,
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
    caller: Reader,
    day: Day,
    overview: Overview,
    runtime: Services,
    paging: Annotated[Paging, paged(20)],
    operator: Code | None = None,
) -> Response:
    _, found = await _contracts(runtime, caller, day, paging.limit + 1, paging.start, operator)
    return await page(request, "market/contracts", day=overview, contracts=paging.from_start(found))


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


def _worst_first(participant: ParticipantJson) -> int:
    """An offer in force does not hide that its correction was rejected."""
    last = (filing["last"]["status"] for filing in participant["filings"] if filing["last"])
    return min(map(_WORST_FIRST.index, (participant["status"], *last)))


async def _contracts(
    runtime: Runtime,
    caller: Caller,
    day: date,
    limit: int,
    start: int = 0,
    party: str | None = None,
) -> tuple[Listing, list[Contract]]:
    """Those that do not match come first."""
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
