"""What every answer tells the browser: keep no data, guess no type, and run only our own files."""

from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
# Swagger UI starts from a script in its page, which holds nothing that a user wrote.
_SWAGGER_POLICY = "default-src 'self' 'unsafe-inline' data: blob:; frame-ancestors 'none'"


class GuardedHeaders:
    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_headers_for(path, message["status"]))
            await send(message)

        path = scope["path"]
        await self.app(scope, receive, send_with_headers)


def _headers_for(path: str, status: int) -> dict[str, str]:
    is_asset = path.startswith("/static/") and status < 400
    return {
        "Cache-Control": "max-age=31536000, immutable" if is_asset else "no-store",
        "Content-Security-Policy": _SWAGGER_POLICY if path == "/docs" else _POLICY,
        "Referrer-Policy": "same-origin",
        "X-Content-Type-Options": "nosniff",
    }
