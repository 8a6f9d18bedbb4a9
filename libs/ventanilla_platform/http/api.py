"""What every service's routes share: the language, common parameters and downloads."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime
from typing import Annotated, Any, TypeVar
from uuid import UUID

from fastapi import Depends, FastAPI, Header, Query, Request, Response
from fastapi.dependencies.models import Dependant
from pydantic import AfterValidator, BaseModel, BeforeValidator, StringConstraints

from ventanilla.errors import Problem
from ventanilla.findings import Fault, ReportJson
from ventanilla.language import Language, Text
from ventanilla.osinergmin.months import Month, Span
from ventanilla.siget.values import read_code
from ventanilla_platform.runtime import Runtime

T = TypeVar("T")

# For OpenAPI. Such a route calls `require_known_parameters` itself, once it knows the fields.
FILTERED_BY_FIELDS = {"x-filtered-by-fields": True}

BYTES = "application/octet-stream"
MEDIA_TYPES = {
    "csv": "text/csv",
    "txt": "text/plain",
    "json": "application/json",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "parquet": "application/vnd.apache.parquet",
}

BAD_REQUEST = Problem(
    "bad-request",
    es="El valor de «{name}» no es válido: {cause}",
    en="The value of '{name}' is not valid: {cause}",
)


class Invalid(ValueError):
    """Raised by a parameter's validator, to say what is wrong in both languages."""

    def __init__(self, es: str, en: str) -> None:
        super().__init__(en)
        self.text = Text(es, en)


def provide(app: FastAPI, *collaborators: object) -> None:
    """Gives an application the objects that its handlers take, one of each class."""
    app.state.collaborators = {type(each): each for each in collaborators}


def collaborator(request: Request, kind: type[T]) -> T:
    found: T = request.app.state.collaborators[kind]
    return found


def provided(kind: type) -> Any:
    """A dependency that gives a handler the application's object of that class."""

    async def give(request: Request) -> object:
        return collaborator(request, kind)

    return Depends(give)


def address_of(request: Request) -> str:
    return request.client.host if request.client else ""


def language_of(request: Request) -> Language:
    """The language to answer in: the console's own choice, `?lang=`, the header or the default."""
    asked = getattr(request.state, "language", None) or request.query_params.get("lang")
    asked = asked or request.headers.get("accept-language", "")
    if first := re.search(r"\b(es|en)\b", asked.lower()):
        return "es" if first[1] == "es" else "en"
    return collaborator(request, Runtime).settings.answer_language


async def _language(
    request: Request,
    lang: Annotated[Language | None, Query(description="Overrides Accept-Language.")] = None,
) -> Language:
    return language_of(request)


def _day(text: object) -> date:
    with suppress(ValueError):
        if re.fullmatch(r"20[0-9]{2}-[0-9]{2}-[0-9]{2}", str(text)):
            return date.fromisoformat(str(text))
    raise Invalid(
        "escriba una fecha de 2000 a 2099, como 2026-03-15.",
        "write a date from 2000 to 2099, such as 2026-03-15.",
    )


def _instant(text: object) -> datetime:
    with suppress(ValueError):
        # In a query string, an offset's unescaped plus sign arrives as a space.
        instant = datetime.fromisoformat(re.sub(r"(?<=T)(\S+) ", r"\1+", str(text).upper()))
        if instant.tzinfo and 1970 <= instant.year < 3000:
            return instant
    example = "2026-03-14T09:30:00-06:00"
    raise Invalid(
        f"escriba un instante con su zona, como {example}.",
        f"write an instant with its offset, such as {example}.",
    )


def _code(text: str) -> str:
    try:
        return read_code(text)
    except Fault as fault:
        raise Invalid(fault.finding.text.es, fault.finding.text.en) from None


def one_line(text: str) -> str:
    if not text.isprintable():
        raise Invalid(
            "escriba una sola línea, sin caracteres de control.",
            "write a single line, with no control characters.",
        )
    return text


async def _period(
    period: Annotated[str | None, Query(description="Such as 202603, or 2026-03.")] = None,
) -> Month | None:
    return Month.parse(period) if period else None


async def _span(
    period: Annotated[str | None, Query(description="Such as 202603, or 2026-03.")] = None,
    first: Annotated[str | None, Query(alias="from", description="The first period.")] = None,
    until: Annotated[str | None, Query(description="The last period, which is included.")] = None,
) -> Span:
    return Span.read(period, first, until)


Services = Annotated[Runtime, provided(Runtime)]
InLanguage = Annotated[Language, Depends(_language)]
Period = Annotated[Month | None, Depends(_period)]
Months = Annotated[Span, Depends(_span)]
Day = Annotated[date, BeforeValidator(_day)]
Instant = Annotated[datetime, BeforeValidator(_instant)]
Code = Annotated[str, AfterValidator(_code)]
DryRun = Annotated[bool, Query(description="Run every check, and file nothing.")]
Preview = Annotated[bool, Query(description="Say what it would do, and do nothing.")]
ForExcel = Annotated[bool, Query(description="CSV to open in Excel: it has a byte-order mark.")]
IdempotencyKey = Annotated[
    str | None,
    Header(pattern="^[ -~]{1,200}$", description="A repeated key returns its first receipt."),
]
Reason = Annotated[
    str,
    StringConstraints(strip_whitespace=True, min_length=1, max_length=200),
    AfterValidator(one_line),
]


class Act(BaseModel):
    """Every act of the operator has a reason, which the audit log keeps."""

    reason: Reason


class ActJson(Act, extra="forbid"):
    """An act cannot be undone, so one that was meant otherwise is refused."""


def require_known_parameters(request: Request, *fields: str) -> None:
    """Refuses any query parameter that is neither the route's nor one of `fields`.

    A misspelt `dry_run` must not file for real, nor a misspelt filter give every row.
    """
    known = dict.fromkeys((*_declared(request.scope["route"].dependant), *fields, "lang"))
    for name in request.query_params:
        if name not in known:
            names = ", ".join(known)
            cause = Text(f"aquí solo se admiten {names}.", f"only {names} are taken here.")
            raise BAD_REQUEST(name=name, cause=cause)


def _declared(dependant: Dependant) -> Iterator[str]:
    yield from (parameter.alias for parameter in dependant.query_params)
    for dependency in dependant.dependencies:
        yield from _declared(dependency)


def gives(*media_types: str) -> dict[str, Any]:
    """A route's arguments that tell OpenAPI that it answers with a file."""
    content: dict[str, Any] = {media_type: {"schema": {}} for media_type in media_types}
    return {"response_class": Response, "responses": {200: {"content": content}}}


def attachment(name: str, size: int | None = None) -> dict[str, str]:
    """Headers that make a browser save the body. The name is not escaped, so never a user's."""
    length = {} if size is None else {"Content-Length": str(size)}
    return {"Content-Disposition": f'attachment; filename="{name}"', **length}


def download(name: str, content: bytes, media_type: str | None = None) -> Response:
    """A body that the browser saves. Unless it is given, its type follows from the name."""
    return Response(content, 200, attachment(name, len(content)), media_type or type_of(name))


def type_of(name: str) -> str:
    return MEDIA_TYPES[name.rpartition(".")[2]]


def verdict_statuses(answer: type) -> dict[int | str, dict[str, Any]]:
    """For OpenAPI: what `status_of` gives."""
    return {
        200: {"description": "Accepted"},
        202: {"model": answer, "description": "Stored, with no verdict yet"},
        422: {"model": answer, "description": "Rejected"},
    }


def status_of(verdict: ReportJson | None) -> int:
    return 202 if verdict is None else 200 if verdict["verdict"] == "accepted" else 422


def as_uuid(text: str) -> UUID | None:
    """An id as a UUID, or None: one that is no UUID is simply one that does not exist."""
    try:
        return UUID(text)
    except ValueError:
        return None
