"""Writing that an interruption cannot leave half done."""

import errno
import os
import tempfile
from pathlib import Path


def write_privately(path: Path, text: str) -> None:
    """Replace a file in one step, readable by its owner alone."""
    descriptor, draft = tempfile.mkstemp(dir=path.parent)
    try:
        with open(descriptor, "w", encoding="utf-8") as file:  # noqa: PTH123
            file.write(text)
            file.flush()
            os.fsync(descriptor)
        Path(draft).replace(path)
    finally:
        Path(draft).unlink(missing_ok=True)


def means_disk_full(error: BaseException) -> bool:
    """Polars gives the number only in its text, and XlsxWriter wraps the error in its own."""
    numbers = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
    return any(
        getattr(cause, "errno", None) in numbers
        or str(cause).endswith(tuple(f"(os error {number})" for number in numbers))
        for cause in (error, *error.args[:1])
    )
