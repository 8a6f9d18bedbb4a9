"""An error, for a person at a browser."""

from fastapi import Request, Response

from ventanilla.errors import VentanillaError
from ventanilla_web.console.rendering import page
from ventanilla_web.console.routing import go_to


def is_for_a_person(request: Request) -> bool:
    """The console's scripts take problem details, as any program does."""
    if "hx-request" in request.headers:
        return False
    return hasattr(request.state, "language") or request.headers.get("sec-fetch-dest") == "document"


async def shown(request: Request, error: VentanillaError) -> Response:
    if error.problem.status == 401:
        wanted = f"{request.url.path}?{request.url.query}".removesuffix("?")
        return go_to(request, "/sign-in", next=wanted if request.method == "GET" else None)
    response = await page(request, "error", error=error)
    response.status_code = error.problem.status
    return response
