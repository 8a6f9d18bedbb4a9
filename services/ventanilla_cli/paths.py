"""Reads and writes the paths that a user names, with a plain message when that fails."""

import json
import shutil
import sys
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import IO, NamedTuple

from ventanilla.errors import Problem
from ventanilla.files import drafted, save_draft
from ventanilla.identifying import Told
from ventanilla.language import Text, printable
from ventanilla.osinergmin.editions import EDITIONS_FILE, Editions
from ventanilla.osinergmin.lines.source import is_clutter
from ventanilla.osinergmin.months import LIMA
from ventanilla.siget.offer import FORM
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
    es="La carpeta {path} no tiene archivos.{hint}",
    en="The folder {path} has no files.{hint}",
)
DAMAGED_EDITIONS = Problem(
    "editions-damaged",
    es="{path} está dañado. Tráigalo de nuevo con «ventanilla editions».",
    en="{path} is damaged. Fetch it again with 'ventanilla editions'.",
)
OVER_ITSELF = Problem(
    "output-is-input",
    es="La salida sobrescribiría el original, {path}. Elija otro nombre para la salida.",
    en="The output would overwrite the original, {path}. Choose another name for the output.",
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


class Listing(NamedTuple):
    """The files among some paths, and what else their folders hold, with why it was left out."""

    files: list[Path]
    left_out: dict[Path, str]


def files_in(paths: Iterable[Path], is_deep: bool = False) -> Listing:
    found = Listing([], {})
    for path in paths:
        before = len(found.files)
        with reading(path):
            _list_into(found, path, is_deep) if path.is_dir() else found.files.append(path)
        if len(found.files) == before:
            deeper = Text(
                " Para sus subcarpetas, use --recursive.", " For its subfolders, use --recursive."
            )
            raise EMPTY_FOLDER(path=path, hint=deeper if found.left_out and not is_deep else "")
    return found


def _list_into(found: Listing, folder: Path, is_deep: bool) -> None:
    for path in sorted(path for path in folder.iterdir() if not is_clutter(path.name)):
        if path.is_file():
            found.files.append(path)
        elif not path.is_dir():
            found.left_out[path] = either("no es un archivo", "it is not a file")
        elif (path / "token").exists() and (path / "server.json").exists():
            found.left_out[path] = either("son credenciales", "these are credentials")
        elif path.is_symlink():
            found.left_out[path] = either("es un enlace: nómbrelo", "it is a link: name it")
        elif is_deep:
            _list_into(found, path, is_deep)
        else:
            found.left_out[path] = either(
                "subcarpeta: use --recursive", "subfolder: use --recursive"
            )


@contextmanager
def opened(path: Path) -> Iterator[IO[bytes]]:
    """Opens a file to read from its start.

    A table may be read more than once, so a pipe is first copied.
    """
    with reading(path):
        file = path.open("rb")
    with file:
        if file.seekable():
            yield file
            return
        with tempfile.TemporaryFile() as copy:
            shutil.copyfileobj(file, copy)
            copy.seek(0)
            yield copy


def profile_at(path: Path | None) -> Profile:
    """The market profile in a file or a credentials folder, or else the default."""
    if path is None:
        return DEFAULT_PROFILE
    return read_profile(profile_source(read_path(path / "profile.toml" if path.is_dir() else path)))


def editions_at(folder: Path | None) -> Editions:
    """The editions that are shipped, and those that a credentials folder has fetched."""
    today = datetime.now(LIMA).date()
    if folder is None or not (file := folder / EDITIONS_FILE).is_file():
        return Editions(day=today)
    try:
        return Editions.from_json(json.loads(read_path(file)), today)
    except (ValueError, TypeError, KeyError):
        raise DAMAGED_EDITIONS(path=file) from None


def told(
    folder: Path | None,
    form: str | None,
    period: str | None,
    encoding: str | None,
    edition: str | None,
) -> Told:
    """What a command's options say of its files. A form or an edition that is none raises."""
    editions = editions_at(folder)
    if form and form != FORM:
        editions.form(form, edition)
    return Told(form, period, encoding, edition, editions)


def output_file(output: Path | None) -> Path | None:
    """The file that an `--output` names, or None for standard output."""
    return None if str(output) == "-" else output


@contextmanager
def writing(output: Path | None) -> Iterator[IO[bytes]]:
    """Opens a file, or standard output. A failure leaves an existing file as it was."""
    if (path := output_file(output)) is None:
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    with _written_to(path), drafted(path) as draft:
        yield draft


def copy_to(output: Path | None, whole: IO[bytes]) -> None:
    """Copies a finished file, from its start, to a file or to standard output."""
    whole.seek(0)
    with _written_to(output):
        if path := output_file(output):
            save_draft(whole, path)
        else:
            with writing(None) as out:
                shutil.copyfileobj(whole, out, 2**20)


@contextmanager
def _written_to(path: Path | None) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise CANNOT_WRITE(path=path or "-", cause=cause_of(error)) from None


def require_another(output: Path | None, original: Path) -> None:
    if output and output.exists() and original.exists() and output.samefile(original):
        raise OVER_ITSELF(path=original)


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
