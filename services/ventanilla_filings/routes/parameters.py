"""Callers and parameters that these routes share."""

from typing import Annotated

from fastapi import Depends, Query

from ventanilla.osinergmin import forms
from ventanilla_platform.access import Caller
from ventanilla_platform.api import allow


async def _form(
    form: Annotated[str | None, Query(description="An id from /v1/forms.")] = None,
) -> str | None:
    return forms.form(form).id if form else None


Filer = Annotated[Caller, allow("filer")]
FormId = Annotated[str | None, Depends(_form)]
Wait = Annotated[
    float | None, Query(ge=0, allow_inf_nan=False, description="Seconds to wait for the verdict.")
]
