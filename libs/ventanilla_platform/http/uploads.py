"""Takes a request's body or a sender's bytes, within the limits of size and time."""

import asyncio
import time
from collections.abc import AsyncIterator, Awaitable, Callable, Coroutine
from typing import Any, TypeVar

from fastapi import Request, Response
from fastapi.routing import APIRoute
from starlette.requests import ClientDisconnect
from starlette.types import Message

from ventanilla.errors import Problem
from ventanilla_platform.http.api import collaborator
from ventanilla_platform.runtime import Runtime
from ventanilla_platform.settings import Settings

T = TypeVar("T")

INCOMPLETE = Problem(
    "incomplete-file",
    es="La conexión se cortó antes del final del archivo y no se guardó nada. Envíelo de nuevo.",
    en="The connection broke before the end of the file, and nothing was stored. Send it again.",
    retry=True,
)
IDLE = Problem(
    "idle-timeout",
    es="No llegó nada en {seconds} s y no se guardó nada. Por TCP, el archivo termina con una "
    "línea [FIN] y su salto de línea, o tras los bytes anunciados en SUBMIT.",
    en="Nothing came for {seconds} s, and nothing was stored. Over TCP, a file ends with a line "
    "[FIN] and its line feed, or after the bytes that SUBMIT announced.",
    status=408,
    retry=True,
)
TOO_SLOW = Problem(
    "upload-timeout",
    es="El archivo tardó más del límite de {seconds} s en llegar y no se guardó. "
    "Envíelo de nuevo por una conexión más rápida.",
    en="The file took longer than the limit of {seconds} s to arrive, and was not stored. "
    "Send it again over a faster connection.",
    status=408,
    retry=True,
)
FORM_UPLOAD = Problem(
    "form-upload",
    es="El cuerpo debe ser el archivo mismo, no un formulario. Con curl: --data-binary @ARCHIVO.",
    en="The body must be the file itself, not a form. With curl use --data-binary @FILE.",
    status=415,
)
JSON_TOO_LARGE = Problem(
    "json-too-large",
    es="El cuerpo supera el límite de {limit} bytes para JSON y no se hizo nada. "
    "Envíe solo los campos que indica /docs.",
    en="The body is over the limit of {limit} bytes for JSON, and nothing was done. "
    "Send only the members that /docs lists.",
    status=413,
)

# For OpenAPI: the body of a request that is a file.
FILE_BODY = {
    "requestBody": {
        "content": {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}}
    }
}


class ReadDeadline:
    """Times one file from now: neither silence nor a trickle may hold a connection for ever."""

    def __init__(self, settings: Settings, whole_s: float | None = None) -> None:
        self._settings = settings
        self._whole_s = whole_s or settings.upload_timeout_s
        self._deadline = time.monotonic() + self._whole_s

    async def wait_for(self, chunk: Awaitable[T]) -> T:
        idle_s, left_s = self._settings.idle_timeout_s, self._deadline - time.monotonic()
        try:
            async with asyncio.timeout(min(idle_s, left_s)):
                return await chunk
        except TimeoutError:
            if left_s < idle_s:
                raise TOO_SLOW(seconds=f"{self._whole_s:g}") from None
            raise IDLE(seconds=f"{idle_s:g}") from None


def _ignore(size: int) -> None:
    pass


def announced_bytes(request: Request) -> int:
    return int(request.headers.get("content-length", 0))


async def body_of(
    request: Request,
    deadline: ReadDeadline,
    limit_bytes: int,
    too_large: Problem,
    on_size: Callable[[int], None] = _ignore,
) -> AsyncIterator[bytes]:
    """A request's body in pieces. It raises unless all of it came, within the limits.

    `on_size` is told how much has come, as it grows.
    """
    if request.headers.get("content-type", "").lower().startswith("multipart/"):
        raise FORM_UPLOAD()
    size, announced, pieces = 0, announced_bytes(request), request.stream()
    while max(announced, size) <= limit_bytes:
        try:
            piece = await deadline.wait_for(anext(pieces, None))
        except ClientDisconnect:
            raise INCOMPLETE() from None
        if piece is None:
            return
        on_size(size := size + len(piece))
        yield piece
    raise too_large(limit=limit_bytes)


async def whole_body(
    request: Request, limit_bytes: int, too_large: Problem, on_size: Callable[[int], None] = _ignore
) -> bytes:
    deadline = ReadDeadline(collaborator(request, Runtime).settings)
    pieces = body_of(request, deadline, limit_bytes, too_large, on_size)
    return b"".join([piece async for piece in pieces])


class BoundedRoute(APIRoute):
    """A route that limits its JSON body. FastAPI would read any amount, before authenticating."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()

        async def handle_bounded(request: Request) -> Response:
            limit_bytes = collaborator(request, Runtime).settings.json_bytes
            body = await whole_body(request, limit_bytes, JSON_TOO_LARGE)

            async def receive() -> Message:
                return {"type": "http.request", "body": body}

            return await handle(Request(request.scope, receive))

        return handle_bounded if self.body_field else handle
