"""Observations. They may be on what any of Peru's services knows, so their routes are here."""

import re
from typing import Annotated
from uuid import UUID

from fastapi import APIRouter, Path
from pydantic import AfterValidator, BaseModel, Field, StringConstraints

from ventanilla.errors import Problem
from ventanilla.language import Text
from ventanilla.osinergmin.months import Span
from ventanilla.osinergmin.oversight import ObservationJson, Outcome, Stage
from ventanilla.osinergmin.rows.filed import PUBLISHED
from ventanilla_filings import obligations, observations, queries
from ventanilla_filings.observations import Target, Wanted
from ventanilla_filings.routes.parameters import Line
from ventanilla_platform.http import api
from ventanilla_platform.http.api import Code, Day, InLanguage, Months, Services
from ventanilla_platform.http.paging import Page, Paged, row_number
from ventanilla_platform.http.uploads import BoundedRoute
from ventanilla_platform.runtime import Runtime
from ventanilla_prices.analyst import Analyst
from ventanilla_prices.routes.analyses import AtAnalyst
from ventanilla_registry import public as registry
from ventanilla_registry.access import FilerOrRegulator, Regulator
from ventanilla_registry.public import Caller

router = APIRouter(prefix="/v1/observations", tags=["observations"], route_class=BoundedRoute)

ON_WHAT = Problem(
    "observation-on-what",
    es="Indique una sola cosa: un envío, una discrepancia, o la empresa, el formulario y el "
    "periodo de lo que falta.",
    en="Name just one thing: a filing, a discrepancy, or the company, form and period of what is "
    "missing.",
)
NOT_OWED = Problem(
    "not-owed",
    es="{company} no tiene por presentar {what}. Si ya lo presentó, observe ese envío.",
    en="{company} does not have {what} still to file. If it was filed, observe that filing.",
    status=404,
)
NOT_A_SIDE = Problem(
    "not-its-discrepancy",
    es="Esa discrepancia es de {companies}, y no de {company}.",
    en="That discrepancy is of {companies}, and not of {company}.",
)

_OWED = Text("Falta presentar {what}.", "{what} has not been filed.")


def _readable(text: str) -> str:
    text = text.replace("\r\n", "\n")
    api.one_line(re.sub(r"[\n\t\xa0]", " ", text))
    return text


Said = Annotated[
    str,
    StringConstraints(strip_whitespace=True, min_length=1, max_length=4000),
    AfterValidator(_readable),
]
Number = Annotated[int, Path(ge=1, lt=2**31)]


class On(BaseModel):
    """A `filing`, a `discrepancy`, or a `company` and `form` with a `period` or `refers_to`.

    A discrepancy between two companies is raised with the first, unless `company` is the other.
    """

    filing: Line | None = None
    discrepancy: Line | None = None
    company: Code | None = None
    form: Line | None = None
    period: Line | None = None
    refers_to: Line | None = None


class Raising(On, extra="forbid"):
    text: Said
    due: Day


class Reply(BaseModel, extra="forbid"):
    text: Said
    due: Day | None = Field(None, description="For the regulator: a later deadline.")


class Closing(BaseModel, extra="forbid"):
    """A discrepancy that is closed as `explained` is shown as such until its figures change."""

    outcome: Outcome
    text: Said


@router.get("")
async def list_observations(
    caller: FilerOrRegulator,
    runtime: Services,
    paging: Paged,
    language: InLanguage,
    span: Months,
    company: Code | None = None,
    status: Stage | None = None,
    filing: UUID | None = None,
) -> Page[ObservationJson]:
    """Newest first. A filer sees its own company's."""
    wanted = Wanted(company, status, filing, span)
    page = paging.after(row_number), paging.limit + 1
    async with runtime.database.connection() as connection:
        found = await observations.listed(connection, caller, wanted, language, *page)
    return paging.page(found, lambda one: one["id"])


@router.post("")
async def raise_observation(
    caller: Regulator, given: Raising, runtime: Services, analyst: AtAnalyst, language: InLanguage
) -> ObservationJson:
    """Ask a company to explain or correct something by a day. Its filers get a notice."""
    target = await target_of(runtime, analyst, caller, given)
    async with runtime.database.transaction() as connection:
        number = await observations.raise_on(connection, caller, target, given.text, given.due)
        return await observations.one(connection, caller, number, language)


@router.get("/{id}")
async def observation(
    caller: FilerOrRegulator, id: Number, runtime: Services, language: InLanguage
) -> ObservationJson:
    """One observation, with all that was said."""
    async with runtime.database.connection() as connection:
        return await observations.one(connection, caller, id, language)


@router.post("/{id}/replies")
async def reply_to_observation(
    caller: FilerOrRegulator, id: Number, given: Reply, runtime: Services, language: InLanguage
) -> ObservationJson:
    """Add to an observation. The other side gets a notice."""
    async with runtime.database.transaction() as connection:
        await observations.reply(connection, caller, id, given.text, given.due)
        return await observations.one(connection, caller, id, language)


@router.post("/{id}/close")
async def close_observation(
    caller: Regulator, id: Number, given: Closing, runtime: Services, language: InLanguage
) -> ObservationJson:
    """Close an observation, for good."""
    async with runtime.database.transaction() as connection:
        await observations.close(connection, caller, id, given.outcome, given.text)
        return await observations.one(connection, caller, id, language)


async def target_of(runtime: Runtime, analyst: Analyst, caller: Caller, on: On) -> Target:
    given = {name for name in On.model_fields if getattr(on, name)}
    if on.filing and given == {"filing"}:
        async with runtime.database.connection() as connection:
            filing = await queries.filing(connection, caller, api.as_uuid(on.filing))
        return observations.on_a_filing(filing)
    if on.discrepancy and given <= {"discrepancy", "company"}:
        return await _a_discrepancy(analyst, caller, on.discrepancy, on.company)
    if on.company and on.form and given - {"company", "form"} in ({"period"}, {"refers_to"}):
        return await _something_owed(runtime, caller, on.company, on.form.lower(), on)
    raise ON_WHAT()


async def _a_discrepancy(analyst: Analyst, caller: Caller, id: str, company: str | None) -> Target:
    spanish, english = await analyst.discrepancy(caller, id)
    company = company or english["sides"][0]["company"]
    if company not in english["companies"]:
        raise NOT_A_SIDE(companies=", ".join(english["companies"]), company=company)
    own = (side for side in english["sides"] if side["company"] == company)
    forms = sorted({side["form"] for side in own} - {PUBLISHED})
    about, period = Text(spanish["message"], english["message"]), english["period"]
    return Target(company, about, forms, period, period, discrepancy=id)


async def _something_owed(
    runtime: Runtime, caller: Caller, company: str, form: str, on: On
) -> Target:
    async with runtime.database.connection() as connection:
        await registry.require_company(connection, company)
    span = Span.read(on.period, None, None)
    period = span.ends["first"]
    subject = period or on.refers_to
    owed = await obligations.obligations(runtime, caller, company, span)
    unmet = ((o["form"], o["period"] or o["refers_to"]) for o in owed if not o["submission_id"])
    if (form, subject) not in unmet:
        raise NOT_OWED(company=company, what=f"{form} {subject}")
    return Target(company, _OWED.filled(what=f"{form} {subject}"), [form], period, subject)
