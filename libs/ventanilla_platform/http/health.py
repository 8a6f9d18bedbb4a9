"""Liveness, readiness and metrics. They need no token, and name no participant."""

import asyncio

from fastapi import APIRouter, Response
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from typing_extensions import TypedDict

from ventanilla_platform.db.database import Unavailable
from ventanilla_platform.http.api import Services

router = APIRouter(tags=["health"])


class Health(TypedDict):
    ok: bool
    waiting_for: list[str]


@router.head("/healthz", include_in_schema=False)
@router.get("/healthz")
async def liveness() -> Health:
    """The process answers."""
    return {"ok": True, "waiting_for": []}


@router.head("/readyz", include_in_schema=False)
@router.get("/readyz", responses={503: {"model": Health, "description": "Not ready"}})
async def readiness(runtime: Services, response: Response) -> Health:
    """The process can do its work. Taking files needs the database, but not the broker."""
    waiting_for = sorted(runtime.not_ready)
    try:
        async with asyncio.timeout(3), runtime.database.connection() as connection:
            await connection.execute("SELECT")
    except (Unavailable, TimeoutError):
        waiting_for.append("database")
    response.status_code = 503 if waiting_for else 200
    return {"ok": not waiting_for, "waiting_for": waiting_for}


@router.get("/metrics", response_class=Response, responses={200: {"content": {"text/plain": {}}}})
async def metrics(runtime: Services) -> Response:
    """This process's metrics, for Prometheus."""
    await runtime.probes.refresh()
    return Response(
        generate_latest() + generate_latest(runtime.probes), media_type=CONTENT_TYPE_LATEST
    )
