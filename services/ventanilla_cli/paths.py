"""Reads and writes the paths that a user names, with a plain message when that fails."""

import shutil
import sys
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from ventanilla.errors import Problem
from ventanilla.language import printable
from ventanilla.osinergmin.lines.source import is_clutter
from ventanilla.siget.profile import DEFAULT_PROFILE, Profile, profile_source, read_profile
from ventanilla_cli.terminal import either

CANNOT_READ = Problem(
    "cannot-read",
    es="No se pudo leer {path}: {cause}. Revise la ruta.",
    en="Could not read {path}: {cause}. Check the path.",
)
CANNOT_WRITE = Problem(
    "cannot-write",
    es="No se pudo escribir {path}: {cause}. Revise la ruta.",
    en="Could not write {path}: {cause}. Check the path.",
)
EMPTY_FOLDER = Problem(
    "empty-folder",
    es="La carpeta {path} no tiene archivos.",
    en="The folder {path} has no files.",
)
UNKNOWN_ENDING = Problem(
    "unknown-ending",
    es="No se sabe en qué formato escribir {path}. Termine su nombre en {endings}.",
    en="The format to write {path} in is not known. End its name in {endings}.",
)
SYSTEM_FAILED = Problem(
    "system-failed",
    es="El sistema no dejó leer o escribir: {cause}.",
    en="The system did not allow a read or a write: {cause}.",
)

_CAUSES = {
    FileNotFoundError: ("no existe", "it does not exist"),
    IsADirectoryError: ("es una carpeta", "it is a folder"),
    PermissionError: ("falta permiso", "permission is lacking"),
}


def name_of(path: Path) -> str:
    return printable(str(path), longest=4096)


@contextmanager
def reading(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise CANNOT_READ(path=path, cause=cause_of(error)) from None


def read_path(path: Path) -> bytes:
    """Reads at most 256 MiB and a byte, which is enough to show that any limit was passed."""
    with reading(path), path.open("rb") as file:
        return file.read(2**28 + 1)


def files_in(paths: Iterable[Path], is_deep: bool = False) -> list[Path]:
    found = []
    for path in paths:
        with reading(path):
            is_folder = path.is_dir()
            inside = sorted(path.rglob("*") if is_deep else path.iterdir()) if is_folder else []
        files = [
            p for p in inside if p.is_file() and not any(map(is_clutter, p.relative_to(path).parts))
        ]
        if is_folder and not files:
            raise EMPTY_FOLDER(path=path)
        found += files or [path]
    return found


@contextmanager
def opened(path: Path) -> Iterator[IO[bytes]]:
    """A table may be read more than once, so a pipe is first copied."""
    with reading(path):
        file = path.open("rb")
    with file:
        if file.seekable():
            yield file
            return
        with tempfile.TemporaryFile() as copy:
            shutil.copyfileobj(file, copy)
            yield copy


def profile_at(path: Path | None) -> Profile:
    """From a profile file, or from the one that a credentials folder carries."""
    if path is None:
        return DEFAULT_PROFILE
    return read_profile(profile_source(read_path(path / "profile.toml" if path.is_dir() else path)))


@contextmanager
def writing(path: Path | None) -> Iterator[IO[bytes]]:
    """With no path, to standard output. A failure leaves an existing file as it was."""
    if path is None or str(path) == "-":
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    try:
        with tempfile.TemporaryFile() as draft:
            yield draft
            draft.seek(0)
            with path.open("wb") as file:
                shutil.copyfileobj(draft, file)
    except OSError as error:
        raise CANNOT_WRITE(path=path, cause=cause_of(error)) from None


def format_of(path: Path, formats: Sequence[str]) -> str:
    """The format that a file's ending names."""
    if (found := path.suffix.lower().removeprefix(".")) not in formats:
        raise UNKNOWN_ENDING(path=path, endings=", ".join(f".{one}" for one in formats))
    return found


def write_path(path: Path | None, content: bytes) -> None:
    with writing(path) as file:
        file.write(content)


def cause_of(error: OSError) -> str:
    return either(*_CAUSES[type(error)]) if type(error) in _CAUSES else str(error.strerror or error)
