"""Submissions: their receipts, verdicts and original bytes."""

from uuid import UUID

from fastapi import APIRouter, Response

from ventanilla.answers import AnswerJson, VerdictOrPending
from ventanilla.siget.evidence import ending_of
from ventanilla_ledger import queries
from ventanilla_ledger.queries import StoredOfferJson
from ventanilla_ledger.routes.offers import offer_text
from ventanilla_ledger.verdicts import Verdicts
from ventanilla_platform.http import api
from ventanilla_platform.http.api import Code, Day, InLanguage, Services, as_uuid
from ventanilla_platform.http.paging import Page, Paged
from ventanilla_registry.access import InTheMarket

router = APIRouter(prefix="/submissions", tags=["submissions"])


@router.get("")
async def list_submissions(
    caller: InTheMarket,
    runtime: Services,
    paging: Paged,
    language: InLanguage,
    day: Day | None = None,
    operator: Code | None = None,
    verdict: VerdictOrPending | None = None,
) -> Page[AnswerJson]:
    """In order of receipt. A participant sees its own, and dispatch the accepted ones."""
    wanted = queries.SubmissionFilter(day, operator, verdict)
    async with runtime.database.connection() as connection:
        after = paging.after(UUID)
        rows = await queries.submissions(connection, caller, wanted, after, paging.limit + 1)
    answers = await Verdicts(runtime).answers(caller, rows, language)
    return paging.cut_to(rows).page(
        answers, lambda a: a["receipt"] and a["receipt"]["submission_id"]
    )


@router.get("/{id}")
async def submission(
    caller: InTheMarket, id: str, runtime: Services, language: InLanguage
) -> AnswerJson:
    """A submission's receipt and, once there is one, its verdict."""
    async with runtime.database.connection() as connection:
        row = await queries.submission(connection, caller, as_uuid(id))
    [answer] = await Verdicts(runtime).answers(caller, [row], language)
    return answer


@router.get("/{id}/file", **api.gives(api.BYTES))
async def original_file(caller: InTheMarket, id: str, runtime: Services) -> Response:
    """The bytes as they were received."""
    async with runtime.database.connection() as connection:
        content = await queries.file(connection, caller, as_uuid(id))
    return api.download(f"{as_uuid(id)}{ending_of(content)}", content, api.BYTES)


@router.get("/{id}/offer", response_model=StoredOfferJson)
async def accepted_offer(caller: InTheMarket, id: str, runtime: Services) -> Response:
    """The content of an accepted file, whether or not it is still in force."""
    async with runtime.database.connection() as connection:
        row = await queries.offer(connection, caller, as_uuid(id))
    return Response(await offer_text(runtime, caller, row), media_type="application/json")
