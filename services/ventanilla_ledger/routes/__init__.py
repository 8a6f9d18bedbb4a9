"""The ledger over HTTP."""

from fastapi import APIRouter

from ventanilla_ledger.routes import days, offers, schedules, submissions

router = APIRouter(prefix="/v1")
for _routes in (submissions, offers, days, schedules):
    router.include_router(_routes.router)
