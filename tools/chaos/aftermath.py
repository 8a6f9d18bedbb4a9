"""Waits for quiet, and then reads what the installation holds into the history."""

import asyncio
import time
from collections import defaultdict
from collections.abc import Awaitable, Callable, Iterable
from pathlib import Path
from typing import TypeVar

from tools.chaos.days import Operator
from tools.chaos.history import Amended, Day, Entry, History, Json, Schedule, Verdict, instant
from tools.chaos.papers import prices_in
from tools.chaos.people import OPERATOR, REGULATOR, Api
from ventanilla.receipts import sha256

T = TypeVar("T")
U = TypeVar("U")

_READERS = 6
_STALLED_S = 120


async def await_quiet(api: Api, operator: Operator, history: History) -> None:
    """Gives up once nothing has moved for a while. The checks then say what is missing."""
    least, moved_at = float("inf"), time.monotonic()
    while time.monotonic() - moved_at < _STALLED_S:
        is_sealed = await operator.note_seals()
        tables = await api.get(REGULATOR, "/v1/filings", verdict="pending")
        parked = {event["subject"] for event in await api.items(OPERATOR, "/v1/parked")}
        planted = {name for name, at in history.bad_events.items() if at > history.wiped_at}
        pipeline = await api.get(OPERATOR, "/v1/pipeline")
        history.unsent = pipeline["unsent"]
        left = pipeline["undecided"] + len(tables["items"]) + len(planted - parked)
        if is_sealed and not left and not history.unsent:
            return
        if left + history.unsent < least:
            least, moved_at = left + history.unsent, time.monotonic()
        await asyncio.sleep(1)


async def read_ledger(api: Api, history: History) -> None:
    offers = await api.items(OPERATOR, "/v1/submissions")
    offers += await _standing_offers_and_amendments(api, history)
    tables = await api.items(REGULATOR, "/v1/filings")
    history.entries += await _each(offers, lambda a: _entry(api, OPERATOR, "submissions", a))
    history.entries += await _each(tables, lambda a: _entry(api, REGULATOR, "filings", a))
    keys = {attempt.paper.key for attempt in history.attempts if attempt.paper.kind != "table"}
    keys |= {entry.key for entry in history.entries if entry.origin}
    days = {key.split("/")[0] for key in keys} | {closing.day for closing in history.closings}
    in_force = {
        answer["verdict"]["in_force"]["submission_id"]
        for answer in tables
        if answer["verdict"] and answer["verdict"]["in_force"]
    }
    history.days = await _by(days, lambda day: _day(api, day))
    sealed = [name for name, day in history.days.items() if day.seal]
    history.amended = await _by(sealed, lambda day: _amended(api, day))
    history.feeds = await _by(history.heard, lambda name: api.items(name, "/v1/notices"))
    history.versions = await _by(keys, lambda key: _versions(api, key))
    history.volumes = await _by(in_force, lambda filing: _volumes(api, filing))
    history.parked = await api.items(OPERATOR, "/v1/parked")


def prices_in_logs(folder: Path) -> dict[str, list[str]]:
    return {log.name: prices_in(log.read_text(errors="replace")) for log in folder.glob("*.log")}


async def _standing_offers_and_amendments(api: Api, history: History) -> list[Json]:
    """Their receipts and verdicts, which the list of submissions leaves out."""
    listed = await api.items(OPERATOR, "/v1/standing-offers", all=True)
    for day in sorted({closing.day for closing in history.closings}):
        listed += await api.items(OPERATOR, f"/v1/days/{day}/amendments")
    paths = (f"/v1/submissions/{one['submission_id']}" for one in listed)
    return await _each(paths, lambda path: api.get(OPERATOR, path))


async def _entry(api: Api, reader: str, kind: str, answer: Json) -> Entry:
    receipt, digest = answer["receipt"], None
    if receipt["action"] != "withdraw":
        file = await api.insist(reader, f"/v1/{kind}/{receipt['submission_id']}/file")
        digest = sha256(file.content) if file.is_success else None
    return Entry(receipt, Verdict.of(answer["verdict"]), digest, answer.get("constancia"))


async def _day(api: Api, day: str) -> Day:
    path = f"/v1/days/{day}"
    overview = await api.get(OPERATOR, path)
    seal = await api.get(OPERATOR, f"{path}/seal") if overview["sealed"] else None
    return Day(instant(overview["gate"]), seal, await api.items(OPERATOR, f"{path}/offers"))


async def _amended(api: Api, day: str) -> Amended:
    amendments = await api.items(OPERATOR, f"/v1/days/{day}/amendments")
    return Amended(amendments, await _schedule(api, day, True), await _schedule(api, day, False))


async def _schedule(api: Api, day: str, as_sealed: bool) -> Schedule:
    found = await api.get(OPERATOR, f"/v1/days/{day}/schedule", sealed=as_sealed)
    prices = defaultdict(set)
    for item in found["items"]:
        prices[item["operator"]].update(block["price"] for block in item["blocks"])
    listed = {operator: sorted(own) for operator, own in prices.items()}
    return Schedule(found["amendments"], found["sha256"], listed)


async def _versions(api: Api, key: str) -> list[str]:
    day, offer = key.split("/", 1)
    versions = await api.items(OPERATOR, f"/v1/days/{day}/offers/{offer}/versions")
    return [version["submission_id"] for version in versions]


async def _volumes(api: Api, filing: str) -> list[str]:
    return [row["volume"] for row in await api.items(REGULATOR, f"/v1/filings/{filing}/rows")]


async def _by(names: Iterable[str], read: Callable[[str], Awaitable[U]]) -> dict[str, U]:
    ordered = sorted(names)
    return dict(zip(ordered, await _each(ordered, read), strict=True))


async def _each(things: Iterable[T], read: Callable[[T], Awaitable[U]]) -> list[U]:
    readers = asyncio.Semaphore(_READERS)

    async def one(thing: T) -> U:
        async with readers:
            return await read(thing)

    return await asyncio.gather(*map(one, things))
