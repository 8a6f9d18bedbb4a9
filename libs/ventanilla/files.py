"""Writing that an interruption cannot leave half done."""

import errno
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from operator import attrgetter
from pathlib import Path
from stat import S_ISREG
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


@contextmanager
def drafted(path: Path) -> Iterator[IO[bytes]]:
    """Gives a draft of a user's file, which becomes the file unless the block fails.

    Where it can, the draft is beside the file and is renamed, so that it is written only once.
    """
    beside = path.parent / f".{os.urandom(8).hex()}.part"
    try:
        if _may_replace(beside, path):
            with beside.open("w+b") as draft:
                yield draft
            beside.replace(path)
        else:
            with tempfile.TemporaryFile() as copied:
                yield copied
                save_draft(copied, path)
    finally:
        with suppress(OSError):
            beside.unlink()


def _may_replace(draft: Path, path: Path) -> bool:
    """Creates a draft, and says whether renaming it to `path` would change only the content.

    It would not for a link, a device, or a file with an owner or permissions of its own.
    """
    traits = attrgetter("st_mode", "st_uid", "st_gid", "st_nlink", "st_dev")
    try:
        old = path.lstat() if os.path.lexists(path) else None
        if old and not S_ISREG(old.st_mode):
            return False
        draft.touch(exist_ok=False)
        return old is None or traits(old) == traits(draft.stat())
    except OSError:
        return False
