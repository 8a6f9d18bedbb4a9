"""Fills in a template. Templates give each message in both languages: `t(es, en)`."""

from collections.abc import Mapping
from functools import cache, partial
from urllib.parse import urlencode

from jinja2 import Environment, PackageLoader, StrictUndefined

from ventanilla.answers import lacking, pending
from ventanilla.language import Language, Text, checks_in_words
from ventanilla.siget.offer import spans
from ventanilla_ledger.secrecy import sees_sealed_offers
from ventanilla_registry.public import OVERSEERS, Caller
from ventanilla_web.console import advice, assets, formats, words


def render(template: str, language: Language, context: Mapping[str, object]) -> bytes:
    return _environment(language).get_template(f"{template}.html").render(context).encode()


def url(path: str, /, **query: object) -> str:
    given = {name: value for name, value in query.items() if value not in (None, "", [])}
    return f"{path}?{urlencode(given, doseq=True)}" if given else path


def here(path: str, query: Mapping[str, list[str]], /, **changes: object) -> str:
    """This page's address, with some of its parameters changed."""
    path = "/" + path.lstrip("/\\")  # Two slashes would begin another site's address.
    return url(path, **{**query, "done": None, "lang": None, "seen": None, **changes})


def oversees(caller: Caller) -> bool:
    return caller.role in OVERSEERS


def takes_amendments(day: Mapping[str, str]) -> bool:
    """Whether a day is past its gate and has not ended. `now` is in the market's zone."""
    return day["state"] != "open" and day["now"][:10] <= day["day"]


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
    environment.filters["advised"] = partial(advice.advised, language=language)
    environment.filters["checks"] = partial(checks_in_words, language=language)
    environment.globals |= {"t": t, "url": url, "language": language, "static": assets.ADDRESS}
    for helper in (sees_sealed_offers, oversees, takes_amendments, lacking, pending, spans):
        environment.globals[helper.__name__] = helper
    environment.globals["ui"] = environment.get_template("ui.html").module
    return environment
