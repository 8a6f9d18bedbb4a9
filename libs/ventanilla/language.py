"""Everything a user reads exists in Spanish and in English."""

import os
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from string import Formatter
from typing import Any, Literal

from ventanilla.glossary import TERMS

Language = Literal["es", "en"]


@dataclass(frozen=True)
class Text:
    """A message in both languages. `{name:term}` looks the value up in the glossary.

    One that is quoted in an error may bring its `hint`, for the error to end with.
    """

    es: str
    en: str
    hint: "Text | None" = field(default=None, compare=False, repr=False, kw_only=True)

    def of(self, language: Language) -> str:
        return self.es if language == "es" else self.en

    def filled(self, **params: object) -> "Text":
        """To be quoted in another message, whatever that one's language."""
        return Text(self.render("es", **params), self.render("en", **params))

    def render(self, language: Language, /, **params: object) -> str:
        return _Translator(language).vformat(self.of(language), (), params)


def in_a_list(texts: Sequence[Text]) -> Text:
    """Several texts as one, with commas between them."""
    return Text(", ".join(text.es for text in texts), ", ".join(text.en for text in texts))


class _Translator(Formatter):
    def __init__(self, language: Language) -> None:
        self.language = language

    def format_field(self, value: Any, format_spec: str) -> str:
        if format_spec == "term":
            return term(value, self.language)
        if isinstance(value, Text):
            return value.of(self.language)
        return format(value, format_spec)


def term(name: str, language: Language) -> str:
    """How a name from the code and the JSON, such as `injection`, is said to a user."""
    spanish, english = TERMS.get(name, (name, name))
    return spanish if language == "es" else english


def checks_in_words(checks: Iterable[str], language: Language) -> str:
    """A report's `skipped`, in which `list:ID` stands for a code list."""
    parts = [check.rpartition("list:") for check in checks]
    words = [term(name, language) for _, is_list, name in parts if not is_list]
    if lists := ", ".join(name for _, is_list, name in parts if is_list):
        words.append(f"{term('lists', language)} ({lists})")
    return ", ".join(words)


def preferred_language() -> Language:
    """The language of this process: Spanish, unless the environment asks for English."""
    for variable in ("VENTANILLA_LANG", "LC_ALL", "LC_MESSAGES", "LANG"):
        if value := os.environ.get(variable):
            return "en" if value.lower().startswith("en") else "es"
    return "es"


def printable(text: str, longest: int = 80) -> str:
    """A user's text made safe to quote: shortened, with invisible characters spelled out."""
    shown = text if len(text) <= longest else text[:longest] + "…"
    if shown.isprintable():
        return shown
    return "".join(
        char.encode("unicode_escape").decode() if _is_invisible(char) else char for char in shown
    )


def first_few(items: Sequence[object], most: int) -> str:
    """A list to quote, such as `1, 2, 3…` if it has more than `most`."""
    return ", ".join(map(str, items[:most])) + "…" * (len(items) > most)


def _is_invisible(char: str) -> bool:
    category = unicodedata.category(char)
    return category.startswith("C") or category in ("Zl", "Zp")


def in_bytes(size: int) -> str:
    """A size for people, such as 1.5 GiB."""
    power = min(max(size.bit_length() - 1, 0) // 10, 4)
    return f"{size / 1024**power:.1f} {' KMGT'[power]}iB" if power else f"{size} B"
