"""Listening sockets, and an HTTP server that leaves signals to the process that runs it."""

import asyncio
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import uvicorn
from fastapi import FastAPI
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from uvicorn.protocols.http.h11_impl import H11Protocol

from ventanilla.errors import Problem
from ventanilla_platform.http.connections import ClientConnection, ConnectionLimiter
from ventanilla_platform.settings import Settings

CANNOT_LISTEN = Problem(
    "listen-failed",
    es="No se puede escuchar en {host}:{port} ({cause}). Libere el puerto o elija otro.",
    en="Cannot listen on {host}:{port} ({cause}). Free the port, or choose another.",
)

_LINGER_S = 2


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


class _Protocol(H11Protocol):
    def connection_lost(self, exc: Exception | None) -> None:
        self.app_state["client"].end()
        super().connection_lost(exc)


class _Exchange:
    """One request and its answer, with a client that may read late or never."""

    def __init__(self, scope: Scope, receive: Receive, send: Send, patience_s: float) -> None:
        self._client: ClientConnection = scope["state"]["client"]
        self._receive, self._send, self._patience_s = receive, send, patience_s
        # On a connection that stays open, uvicorn itself drops what we did not read.
        self._must_drain = scope["method"] != "GET" and (
            scope["http_version"] == "1.0"
            or "close" in Headers(scope=scope).get("connection", "").lower()
        )

    async def receive(self) -> Message:
        message = await self._receive()
        self._must_drain &= message.get("more_body", False)
        return message

    async def send(self, message: Message) -> None:
        if message.get("more_body"):
            stalled = asyncio.get_running_loop().call_later(self._patience_s, self._client.cut)
            try:
                return await self._send(message)
            finally:
                stalled.cancel()
        if self._must_drain and message["type"] == "http.response.body":
            await self._send({**message, "more_body": True})
            await self._drain()
            message = {"type": "http.response.body"}
        return await self._send(message)

    async def _drain(self) -> None:
        """Reads and drops the rest of the request.

        Closing on a client that is still writing would reset it before it read our answer.
        """
        self._client.heard()
        with suppress(TimeoutError):
            while self._must_drain:
                await asyncio.wait_for(self.receive(), _LINGER_S)


def _attending(app: FastAPI, settings: Settings) -> ASGIApp:
    """Wraps the app, so that a connection is identified only from authentication to the answer."""

    async def attend(scope: Scope, receive: Receive, send: Send) -> None:
        client: ClientConnection = scope["state"]["client"]
        client.heard()
        exchange = _Exchange(scope, receive, send, settings.upload_timeout_s)
        try:
            await app(scope, exchange.receive, exchange.send)
        except asyncio.CancelledError:  # Out of time to stop. Else uvicorn would answer 500.
            client.cut()
            while (await receive())["type"] != "http.disconnect":
                pass
        finally:
            client.heard()

    return attend


async def serve_http(
    app: FastAPI,
    listener: socket.socket,
    settings: Settings,
    until: asyncio.Event,
    identity: Path | None = None,
) -> None:
    """Serves HTTP, or HTTPS with an `identity`. Returns after `until`, once all are answered."""
    config = uvicorn.Config(
        _attending(app, settings),
        interface="asgi3",
        log_config=None,
        access_log=False,
        lifespan="off",
        server_header=False,
        ssl_certfile=identity,
        forwarded_allow_ips=str(settings.proxy) if settings.proxy else None,
        ws="none",
    )
    config.load()
    server = _Server(config)

    async def connect(client: ClientConnection) -> None:
        try:
            await asyncio.get_running_loop().connect_accepted_socket(
                lambda: _Protocol(config, server.server_state, {"client": client}),
                client.peer,
                ssl=config.ssl,
                ssl_shutdown_timeout=5 if config.ssl else None,
            )
        except OSError:
            client.end()

    # uvicorn is given no socket, since it would accept without limit.
    serving = asyncio.create_task(server.serve([]))
    try:
        async with ConnectionLimiter(settings).open(listener, connect):
            await until.wait()
        server.should_exit = True
        await asyncio.shield(serving)
    finally:
        for task in (serving, *server.server_state.tasks):
            task.cancel()
