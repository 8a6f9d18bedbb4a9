"""Callers and parameters that these routes share."""

from typing import Annotated

from fastapi import Depends, Query
from pydantic import AfterValidator, Field

from ventanilla.osinergmin import forms
from ventanilla_platform.access import Caller
from ventanilla_platform.api import Day, allow, one_line


async def _form(
    form: Annotated[str | None, Query(description="An id from /v1/forms.")] = None,
) -> str | None:
    return forms.form(form).id if form else None


_Line = Annotated[str, Field(max_length=200), AfterValidator(one_line)]

Filer = Annotated[Caller, allow("filer")]
FormId = Annotated[str | None, Depends(_form)]
FileName = Annotated[_Line | None, Query(description="The file's name.")]
Nil = Annotated[bool, Query(description="There is nothing to report. Send no body.")]
Retire = Annotated[bool, Query(description="Take these rows out of a register.")]
ChangedOn = Annotated[Day | None, Query(description="When a register changed.")]
RefersTo = Annotated[_Line | None, Query(description="What a document is about.")]
Wait = Annotated[
    float | None, Query(ge=0, allow_inf_nan=False, description="Seconds to wait for the verdict.")
]
