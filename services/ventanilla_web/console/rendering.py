"""Turns a template into a page. Templates give each message in both languages: `t(es, en)`."""

import asyncio
from functools import cache, partial
from urllib.parse import urlencode

from fastapi import Request
from fastapi.responses import HTMLResponse
from jinja2 import Environment, PackageLoader, StrictUndefined

from ventanilla.language import Language, Text, checks_in_words
from ventanilla_registry import access
from ventanilla_web.console import advice, assets, formats, words

LANGUAGE_COOKIE = "lang"


def chosen_language(request: Request) -> Language:
    """Spanish, whatever the browser's own language, until the user asks for English."""
    chosen = request.query_params.get("lang") or request.cookies.get(LANGUAGE_COOKIE)
    if "hx-request" in request.headers:  # A page keeps its own, whatever another tab has chosen.
        chosen = request.headers.get("accept-language", chosen)
    return "en" if chosen == "en" else "es"


async def page(request: Request, template: str, /, **context: object) -> HTMLResponse:
    language = chosen_language(request)
    cookie = getattr(request.state, "cookie", None) or access.cookie_of(request)
    context |= {
        "me": getattr(request.state, "caller", None),
        "csrf": access.csrf_token(cookie),
        "path": request.url.path,
        "query": request.query_params,
        "here": partial(_here, request),
        "done": words.DONE.get(request.query_params.get("done", "")),
    }
    render = _environment(language).get_template(f"{template}.html").render
    return HTMLResponse(await asyncio.to_thread(render, context))


def url(path: str, /, **query: object) -> str:
    given = {name: value for name, value in query.items() if value not in (None, "", [])}
    return f"{path}?{urlencode(given, doseq=True)}" if given else path


def _here(request: Request, /, **changes: object) -> str:
    """This page's address, with some of its parameters changed."""
    kept = {name: request.query_params.getlist(name) for name in request.query_params}
    path = "/" + request.url.path.lstrip("/\\")  # Two slashes would begin another site's address.
    return url(path, **{**kept, "done": None, "lang": None, "seen": None, **changes})


@cache
def _environment(language: Language) -> Environment:
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
        finalize=lambda value: value.of(language) if isinstance(value, Text) else value,
    )

    def t(es: str, en: str, /, **params: object) -> str:
        text = Text(es, en)
        return text.render(language, **params) if params else text.of(language)

    environment.filters |= formats.filters(language)
    environment.filters["word"] = partial(words.word, language=language)
    environment.filters["reworded"] = partial(advice.reworded, language=language)
    environment.filters["checks"] = partial(checks_in_words, language=language)
    environment.globals |= {"t": t, "url": url, "language": language, "static": assets.ADDRESS}
    environment.globals["ui"] = environment.get_template("ui.html").module
    return environment
