from fastapi import APIRouter

from ventanilla_filings.routes import filing, reading, regulating, rows, workbooks

router = APIRouter(prefix="/v1")
for _routes in (filing, reading, rows, regulating, workbooks):
    router.include_router(_routes.router)
