"""The ledger over HTTP."""

from fastapi import APIRouter

from ventanilla_ledger.routes import days, offers, submissions

router = APIRouter(prefix="/v1")
for _routes in (submissions, offers, days):
    router.include_router(_routes.router)
