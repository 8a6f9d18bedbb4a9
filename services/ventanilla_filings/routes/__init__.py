from fastapi import APIRouter

from ventanilla_filings.routes import (
    changes,
    extracts,
    filing,
    importing,
    owing,
    reading,
    regulating,
    rows,
    workbooks,
)

router = APIRouter(prefix="/v1")
for _routes in (filing, importing, reading, rows, extracts, changes, regulating, owing, workbooks):
    router.include_router(_routes.router)
