"""The console: the API's own handlers, shown as pages.

A page takes a handler as a dependency, or calls it with the same kind of caller. So it has no SQL
and no rule of its own on who sees what.
"""

from fastapi import FastAPI
from fastapi.staticfiles import StaticFiles

from ventanilla_web.console import assets
from ventanilla_web.console.pages import (
    access,
    balances,
    days,
    filings,
    obligations,
    offers,
    operating,
    prices,
    public,
    registry,
)

ROUTERS = [
    pages.router
    for part in (
        (access, public),
        (days, offers, operating, registry),
        (filings, obligations, balances, prices),
    )
    for pages in part
]


def install(app: FastAPI) -> None:
    for router in ROUTERS:
        app.include_router(router, include_in_schema=False)
    app.mount(assets.ADDRESS, StaticFiles(directory=assets.FOLDER))
