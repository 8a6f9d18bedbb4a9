"""Listening sockets, and an HTTP server that leaves signals to the process that runs it."""

import asyncio
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import uvicorn
from fastapi import FastAPI

from ventanilla.errors import Problem

CANNOT_LISTEN = Problem(
    "listen-failed",
    es="No se puede escuchar en {host}:{port} ({cause}). Libere el puerto o elija otro.",
    en="Cannot listen on {host}:{port} ({cause}). Free the port, or choose another.",
)


def listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family, backlog=2048)
    except OSError as error:
        raise CANNOT_LISTEN(host=host, port=port, cause=error.strerror) from None
    listener.setblocking(False)
    # Accepted sockets inherit this. Without it, an answer's second write waits 40 ms.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


class _Server(uvicorn.Server):
    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        yield


async def serve_http(
    app: FastAPI, listener: socket.socket, identity: Path | None = None, proxy: str | None = None
) -> None:
    """Serves until cancelled. `identity` holds the key and certificate for TLS."""
    config = uvicorn.Config(
        app,
        log_config=None,
        access_log=False,
        lifespan="off",
        server_header=False,
        ssl_certfile=identity,
        forwarded_allow_ips=proxy,
        timeout_graceful_shutdown=2,
    )
    server = _Server(config)
    serving = asyncio.create_task(server.serve([listener]))
    try:
        await asyncio.shield(serving)
    finally:
        server.should_exit = True
        await serving
