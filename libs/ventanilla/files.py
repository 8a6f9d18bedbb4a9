"""Writing that an interruption cannot leave half done."""

import errno
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO


def write_privately(path: Path, text: str) -> None:
    with replacing(path) as file:
        file.write(text.encode())


@contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    """Gives a draft that replaces the file in one step once whole. Only its owner can read it."""
    descriptor, draft = tempfile.mkstemp(".part", dir=path.parent)
    try:
        with os.fdopen(descriptor, "wb") as file:
            yield file
            file.flush()
            os.fsync(descriptor)
        Path(draft).replace(path)
    finally:
        Path(draft).unlink(missing_ok=True)


def means_disk_full(error: BaseException) -> bool:
    """Whether an error says that a disk or a quota is full.

    Polars gives the number only in its text, and XlsxWriter wraps the error in its own.
    """
    numbers = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
    return any(
        getattr(cause, "errno", None) in numbers
        or str(cause).endswith(tuple(f"(os error {number})" for number in numbers))
        for cause in (error, *error.args[:1])
    )


def save_draft(draft: IO[bytes], path: str | Path) -> None:
    """Copies a file that is whole, so that a failure while it was made leaves `path` as it was."""
    draft.seek(0)
    with Path(path).open("wb") as file:
        shutil.copyfileobj(draft, file, 2**20)
