"""The ledger over HTTP."""

from fastapi import APIRouter

from ventanilla_ledger.routes import amendments, days, offers, schedules, submissions

router = APIRouter(prefix="/v1")
for _routes in (submissions, offers, days, schedules, amendments):
    router.include_router(_routes.router)
