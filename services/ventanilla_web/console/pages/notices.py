"""What an account has been told."""

from operator import itemgetter
from typing import Annotated

from fastapi import Request, Response

from ventanilla_platform.http.api import InLanguage, Services
from ventanilla_platform.http.paging import Paging, paged, row_number
from ventanilla_registry import feed, queries
from ventanilla_registry.access import SignedIn
from ventanilla_web.console.routing import large_page, new_router

router = new_router()


@router.get("/notices")
async def notices(
    request: Request,
    caller: SignedIn,
    runtime: Services,
    language: InLanguage,
    paging: Annotated[Paging, paged(50)],
    seen: str | None = None,
) -> Response:
    """Newest first. A notice never changes, so the first one's id is all that a page has `seen`."""
    before = paging.after(row_number)
    async with runtime.database.connection() as connection:
        first = await feed.latest(connection, caller, before, 1, language)
        if seen == (state := first[0]["id"] if first else "0"):
            return Response(status_code=204)
        found = await feed.latest(connection, caller, before, paging.limit + 1, language)
        address = (await queries.own_account(connection, caller))["email"]
    facts = {"notices": paging.page(found, itemgetter("id")), "state": state}
    return await large_page(
        request, "notices", **facts, address=address, sends_mail=bool(runtime.settings.smtp_url)
    )
