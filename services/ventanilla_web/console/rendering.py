"""Answers a request with a page, in its reader's language."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from fastapi import Request
from fastapi.responses import HTMLResponse

from ventanilla.language import Language
from ventanilla_platform.work.pool import Turn
from ventanilla_registry import access
from ventanilla_web.console import words
from ventanilla_web.console.templating import here, render

LANGUAGE_COOKIE = "lang"

# More threads would render no faster, and leave the event loop less of the interpreter.
_RENDERER = ThreadPoolExecutor(1)


def chosen_language(request: Request) -> Language:
    """Spanish, whatever the browser's own language, until the user asks for English."""
    chosen = request.query_params.get("lang") or request.cookies.get(LANGUAGE_COOKIE)
    if "hx-request" in request.headers:  # A page keeps its own, whatever another tab has chosen.
        chosen = request.headers.get("accept-language", chosen)
    return "en" if chosen == "en" else "es"


async def page(
    request: Request, template: str, turn: Turn | None = None, /, **context: object
) -> HTMLResponse:
    """A page whose size depends on what users sent is made in a `turn` of the pool.

    Its context must then pickle. Give its costly facts as functions, for the template to call.
    """
    cookie = getattr(request.state, "cookie", None) or access.cookie_of(request)
    path, query = request.url.path, request.query_params
    context |= {
        "me": getattr(request.state, "caller", None),
        "csrf": access.csrf_token(cookie),
        "path": path,
        "query": dict(query),
        "here": partial(here, path, {name: query.getlist(name) for name in query}),
        "done": words.DONE.get(query.get("done", "")),
    }
    job = template, chosen_language(request), context
    if turn:
        return HTMLResponse(await turn.run(render, *job))
    return HTMLResponse(await asyncio.wrap_future(_RENDERER.submit(render, *job)))
