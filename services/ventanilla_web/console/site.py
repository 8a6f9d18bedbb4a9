"""Adds the console's pages and static files to the application."""

from fastapi import FastAPI
from fastapi.staticfiles import StaticFiles

from ventanilla_web.console import assets
from ventanilla_web.console.pages import (
    access,
    amendments,
    balances,
    code_lists,
    days,
    filings,
    importing,
    notices,
    obligations,
    observations,
    offers,
    operating,
    prices,
    public,
    registers,
    registry,
    standing,
)

ROUTERS = [
    pages.router
    for part in (
        (access, public, notices),
        (days, offers, standing, amendments, operating, registry),
        (filings, importing, registers, obligations, code_lists),
        (observations, balances, prices),
    )
    for pages in part
]


def install(app: FastAPI) -> None:
    for router in ROUTERS:
        app.include_router(router, include_in_schema=False)
    app.mount(assets.ADDRESS, StaticFiles(directory=assets.FOLDER))
