"""The file that collects a program's output."""

import os
import shutil
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from ventanilla.language import Text
from ventanilla_server.local.output import quotation

ROTATE_AT_BYTES = 20 * 2**20
TAIL_BYTES = 32 * 2**10
TAIL_LINES = 8


def rotate_if_large(log: Path) -> None:
    """Copies and empties it, since its writer keeps it open. On a full disk it is only emptied."""
    with suppress(OSError):
        if log.stat().st_size > ROTATE_AT_BYTES:
            with suppress(OSError):
                shutil.copyfile(log, log.with_suffix(".log.1"))
            os.truncate(log, 0)


class LogFile:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._run_starts_at = 0

    def open_for_new_run(self) -> BinaryIO:
        rotate_if_large(self.path)
        output = self.path.open("ab")
        self._run_starts_at = output.tell()
        return output

    def last_lines(self) -> Text:
        """The end of the latest run, less Java's stack frames, which would bury the cause."""
        with self.path.open("rb") as log:
            log.seek(max(self._run_starts_at, self.path.stat().st_size - TAIL_BYTES))
            lines = log.read().decode(errors="replace").splitlines()
        telling = [line for line in lines if line.strip() and not line.startswith(("\tat", "\t.."))]
        return quotation(telling[-TAIL_LINES:])
