"""Finds the files in a TCP stream. No socket and no clock: bytes go in, frames come out."""

import re
from contextlib import suppress
from typing import NamedTuple

from ventanilla.errors import VentanillaError
from ventanilla.language import Language
from ventanilla_intake.problems import BAD_FRAME, TEXT_AFTER_END, TOO_LARGE

_VERB = b"SUBMIT"
_COMMAND = re.compile(
    rb"SUBMIT +(?P<size>[0-9]{1,18})(?: +(?P<key>[!-~]{1,200}))??(?: +lang=(?P<lang>es|en))? *\r?"
)
_LONGEST_COMMAND = 256
_LINE_ENDS = re.compile(rb"[\r\n]+")
_TERMINATOR = re.compile(rb"(?:\A|\n)\[FIN\]\r?\n")
_LONGEST_TERMINATOR = len(b"\n[FIN]\r\n")


class Frame(NamedTuple):
    content: bytes
    idempotency_key: str | None = None
    is_last: bool = False


class Framer:
    """Cuts a stream into files: one that ends with `[FIN]`, or any number after `SUBMIT` lines."""

    def __init__(self, limit_bytes: int, language: Language) -> None:
        self.limit_bytes = limit_bytes
        self.language = language
        self._buffer = bytearray()
        self._searched = 0
        self._uses_commands = False

    @property
    def is_between_files(self) -> bool:
        return not self._buffer

    @property
    def buffered_bytes(self) -> int:
        return len(self._buffer)

    def feed(self, data: bytes) -> None:
        self._buffer += data

    def discard(self) -> None:
        self._buffer.clear()

    def next_frame(self) -> Frame | None:
        """The next whole file, or None until more is fed. Raises if there can be none."""
        if self._uses_commands:
            if blank := _LINE_ENDS.match(self._buffer):
                del self._buffer[: blank.end()]
        elif self._buffer[: len(_VERB) + 1] in (_VERB + b" ", _VERB + b"\r", _VERB + b"\n"):
            self._uses_commands = True
        return self._counted() if self._uses_commands else self._terminated()

    def settle_language(self) -> bool:
        """Heeds the first line's `lang=`, taking no file. False until there is enough to tell."""
        if _VERB.startswith(self._buffer[: len(_VERB)]):
            with suppress(VentanillaError):
                return self._command() is not None
        return True

    def _command(self) -> re.Match[bytes] | None:
        end = self._buffer.find(b"\n", 0, _LONGEST_COMMAND)
        if end < 0 and len(self._buffer) < _LONGEST_COMMAND:
            return None
        command = _COMMAND.fullmatch(bytes(self._buffer[: max(end, 0)]))
        if not command:
            raise BAD_FRAME()
        if command["lang"]:
            self.language = "es" if command["lang"] == b"es" else "en"
        return command

    def _counted(self) -> Frame | None:
        if not (command := self._command()):
            return None
        end = command.end()
        if (size := int(command["size"])) > self.limit_bytes:
            raise TOO_LARGE(limit=self.limit_bytes)
        if len(self._buffer) < end + 1 + size:
            return None
        content = bytes(self._buffer[end + 1 : end + 1 + size])
        del self._buffer[: end + 1 + size]
        return Frame(content, command["key"].decode() if command["key"] else None)

    def _terminated(self) -> Frame | None:
        found = _TERMINATOR.search(self._buffer, self._searched)
        self._searched = max(0, len(self._buffer) - _LONGEST_TERMINATOR)
        if (found.start() if found else self._searched) > self.limit_bytes:
            raise TOO_LARGE(limit=self.limit_bytes)
        if not found:
            return None
        # A file may end with its own [FIN], and then the sender's follows, whole or in part.
        if self._buffer[found.end() :].strip(b"[FIN] \t\r\n\x1a"):
            raise TEXT_AFTER_END()
        content = bytes(self._buffer[: found.start()])
        self._buffer.clear()
        return Frame(content, is_last=True)
