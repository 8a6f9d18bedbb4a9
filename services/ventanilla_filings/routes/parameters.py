"""Callers and parameters that these routes share."""

from typing import Annotated

from fastapi import Depends, Query
from pydantic import AfterValidator, Field

from ventanilla.errors import Problem
from ventanilla.language import Text
from ventanilla.osinergmin.editions import Editions
from ventanilla.siget.offer import FORM
from ventanilla_filings import editions, queries
from ventanilla_filings.statement import Statement
from ventanilla_platform.db.database import Row
from ventanilla_platform.http.api import BAD_REQUEST, Day, Period, Services, as_uuid, one_line
from ventanilla_registry.access import FilerOrRegulator, allow
from ventanilla_registry.public import Caller

NOT_ACCEPTED = Problem(
    "filing-not-accepted",
    es="Este envío no se ha aceptado, así que no tiene filas ni constancia. Vea su veredicto.",
    en="This filing has not been accepted, so it has no rows and no constancia. See its verdict.",
    status=404,
)

_IS_AN_OFFER = Text(
    "las ofertas se envían a /v1/offers y se consultan en /v1/submissions.",
    "offers are sent to /v1/offers, and listed at /v1/submissions.",
)


async def _known(runtime: Services) -> Editions:
    async with runtime.database.connection() as connection:
        return await editions.known(connection)


Known = Annotated[Editions, Depends(_known)]


async def _form(
    known: Known,
    form: Annotated[str | None, Query(description="An id from /v1/forms.")] = None,
) -> str | None:
    if form and form.strip().lower() == FORM:
        raise BAD_REQUEST(name="form", cause=_IS_AN_OFFER)
    return known.form(form).id if form else None


Line = Annotated[str, Field(max_length=200), AfterValidator(one_line)]

Filer = Annotated[Caller, allow("filer")]
EditionId = Annotated[Line | None, Query(description="An id from /v1/editions.")]
FormId = Annotated[str | None, Depends(_form)]


async def _statement(
    known: Known,
    form: FormId,
    period: Period,
    name: Annotated[Line | None, Query(description="The file's name.")] = None,
    nil: Annotated[bool, Query(description="There is nothing to report. Send no body.")] = False,
    retire: Annotated[bool, Query(description="Take these rows out of a register.")] = False,
    changed_on: Annotated[Day | None, Query(description="When a register changed.")] = None,
    refers_to: Annotated[Line | None, Query(description="What a document is about.")] = None,
    encoding: Annotated[Line | None, Query(description="Such as cp850, for MS-DOS text.")] = None,
    edition: EditionId = None,
) -> Statement:
    stated = (name, nil, retire, changed_on, refers_to, encoding, edition)
    return Statement.checked(form, period and str(period), *stated, known)


async def _stored(caller: FilerOrRegulator, id: str, runtime: Services) -> Row:
    async with runtime.database.connection() as connection:
        return await queries.filing(connection, caller, as_uuid(id))


async def _accepted(row: Annotated[Row, Depends(_stored)]) -> Row:
    if row["version"] is None:
        raise NOT_ACCEPTED()
    return row


Stored = Annotated[Row, Depends(_stored)]
Accepted = Annotated[Row, Depends(_accepted)]
Stated = Annotated[Statement, Depends(_statement)]
Wait = Annotated[
    float | None, Query(ge=0, allow_inf_nan=False, description="Seconds to wait for the verdict.")
]
