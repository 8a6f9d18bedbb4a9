from fastapi import APIRouter

from ventanilla_filings.routes import (
    changes,
    filing,
    importing,
    reading,
    regulating,
    rows,
    workbooks,
)

router = APIRouter(prefix="/v1")
for _routes in (filing, importing, reading, rows, changes, regulating, workbooks):
    router.include_router(_routes.router)
