"""Callers and parameters that these routes share."""

from typing import Annotated

from fastapi import Depends, Query

from ventanilla.osinergmin import forms
from ventanilla.osinergmin.months import Month
from ventanilla_platform.access import Caller
from ventanilla_platform.api import allow


async def _period(
    period: Annotated[str | None, Query(description="Such as 202603, or 2026-03.")] = None,
) -> Month | None:
    return Month.parse(period) if period else None


async def _form(
    form: Annotated[str | None, Query(description="An id from /v1/forms.")] = None,
) -> str | None:
    return forms.form(form).id if form else None


Filer = Annotated[Caller, allow("filer")]
Regulator = Annotated[Caller, allow("regulator")]
Reader = Annotated[Caller, allow("filer", "regulator")]
Period = Annotated[Month | None, Depends(_period)]
FormId = Annotated[str | None, Depends(_form)]
Wait = Annotated[
    float | None, Query(ge=0, allow_inf_nan=False, description="Seconds to wait for the verdict.")
]
