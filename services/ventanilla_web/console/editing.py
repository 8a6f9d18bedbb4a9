"""The editor, which offers, standing offers and amendments share: its text, and its answers."""

from collections.abc import Awaitable, Callable
from datetime import date
from functools import partial

from fastapi import Request, Response

from ventanilla.answers import AnswerJson
from ventanilla.siget.catalogue.market import DROPPED_EQUIPMENT
from ventanilla.siget.gate import stamp
from ventanilla_ledger import queries
from ventanilla_ledger.days import market_day
from ventanilla_platform.db.database import Connection, Row
from ventanilla_platform.http.api import as_uuid
from ventanilla_platform.runtime import Runtime
from ventanilla_registry import public as registry
from ventanilla_registry.public import Caller
from ventanilla_web.console import tasks
from ventanilla_web.console.rendering import page
from ventanilla_web.console.routing import go_to, large_page

# Fetches a file, and gives the function that makes its text. Call it inside a turn of the pool.
Start = Callable[[], Awaitable[partial[str]]]


async def editor(
    request: Request, runtime: Runtime, template: str, start: Start | None, /, **context: object
) -> Response:
    """The editor's page, with the text that `start` gives, or empty."""
    if not start:
        return await page(request, template, text_of=str, **context)
    async with runtime.pool.turn(request.state.caller.name) as turn:
        return await page(request, template, turn, text_of=await start(), **context)


def as_it_came(runtime: Runtime, caller: Caller, submission_id: str) -> Start:
    async def start() -> partial[str]:
        async with runtime.database.connection() as connection:
            content = await queries.file(connection, caller, as_uuid(submission_id))
            profile = (await registry.profiles(connection))[-1].profile
        return partial(tasks.text_of, content, profile)

    return start


def copied_to(runtime: Runtime, revision: Row, day: date) -> Start:
    async def start() -> partial[str]:
        [stored] = await queries.stored_offers(runtime.database, [revision])
        return partial(tasks.text_for_day, stored, day)

    return start


async def gate_of(connection: Connection, day: date) -> dict[str, str]:
    """A day's overview, less its participants."""
    found = await market_day(connection, day)
    times = {"gate": stamp(found.gate.at), "now": stamp(found.gate.now)}
    return {"day": str(day), "state": found.state, **times}


async def answered(
    request: Request, answer: AnswerJson, action: str, /, **context: object
) -> Response:
    """A file that was sent leads to its own page. A dry run's verdict goes into the editor."""
    if receipt := answer["receipt"]:
        return go_to(request, f"/submissions/{receipt['submission_id']}")
    context |= {"verdict": answer["verdict"], "action": action, "drop": DROPPED_EQUIPMENT}
    return await large_page(request, "offers/checked", **context)
