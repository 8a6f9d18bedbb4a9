"""Failures that a user can act on. A fault in a file is not one of these: it is a finding."""

from dataclasses import dataclass, replace
from typing import Any

from ventanilla.language import Language, Text, preferred_language, printable


@dataclass(frozen=True)
class Problem:
    """A kind of failure. Call it with its parameters for an error to raise.

    `status` is its HTTP status, and `retry` says whether the same call may work later. `hint`
    names the command or option that helps, and is left out wherever that would not.
    """

    code: str
    es: str
    en: str
    status: int = 400
    retry: bool = False
    hint: Text | None = None

    def __call__(self, **params: object) -> "VentanillaError":
        return VentanillaError(self, **params)


class VentanillaError(Exception):
    """The root of every error that Ventanilla raises on purpose."""

    def __init__(self, problem: Problem, /, **params: object) -> None:
        super().__init__(problem.code)
        self.problem = problem
        self.params = {
            name: value if isinstance(value, Text) else printable(str(value), longest=1000)
            for name, value in params.items()
        }

    @property
    def code(self) -> str:
        return self.problem.code

    def message(self, language: Language) -> str:
        return " ".join(filter(None, (self.text.of(language), self.hint(language))))

    def hint(self, language: Language) -> str | None:
        return hint.of(language) if (hint := self.text.hint) else None

    @property
    def text(self) -> Text:
        """The message in both languages. Its hint is apart: its own, or that of what it quotes."""
        own, params = self.problem.hint, self.params
        quoted = (text.hint for text in params.values() if isinstance(text, Text) and text.hint)
        hint = own.filled(**params) if own else next(quoted, None)
        return replace(Text(self.problem.es, self.problem.en).filled(**params), hint=hint)

    def __reduce__(self) -> tuple[Any, ...]:
        """So that it can be raised in one process and shown by another."""
        return Exception.__new__, (type(self),), vars(self)

    def __str__(self) -> str:
        return self.message(preferred_language())


class ServerError(VentanillaError):
    """The server refused a client's call, or could not be reached."""


INTERNAL = Problem(
    "internal-error",
    es="El servidor tuvo un fallo inesperado. Reintente y, si persiste, avise al operador.",
    en="The server had an unexpected failure. Try again and, if it persists, tell the operator.",
    status=500,
    retry=True,
)
