"""A backup is a zip: `database/` has each table, `home/` the keys, and a manifest lists them."""

import hashlib
import io
import json
import os
import re
import stat
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path
from typing import IO, Any, cast

from pydantic import AwareDatetime, BaseModel

from ventanilla_server.backups.problems import (
    DAMAGED,
    EXISTS,
    TOO_NEW,
    UNREADABLE,
    UNSAFE,
    UNWRITABLE,
)

FORMAT = 1
MANIFEST = "manifest.json"
# What a home holds that cannot be made again. Credentials name the ports.
KEPT = ("keys", "subscribers", "kafka-authority.pem", "ports.json")

_LARGEST_MANIFEST = 2**24
_ZIP_TROUBLE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError)


class Manifest(BaseModel):
    """`migrations` and `members` have each one's SHA-256, and `tables` each one's rows."""

    format: int
    ventanilla: str
    postgresql: int
    taken_at: AwareDatetime
    migrations: dict[str, str]
    tables: dict[str, int]
    sequences: dict[str, int]
    members: dict[str, str]


class _Hashing(io.RawIOBase):
    def __init__(self, out: IO[bytes]) -> None:
        self.digest, self._out = hashlib.sha256(), out

    def write(self, data: Any) -> int:
        self.digest.update(data)
        return self._out.write(data)


class Writer:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self.members: dict[str, str] = {}
        self._archive = archive

    @contextmanager
    def member(self, name: str) -> Iterator[IO[bytes]]:
        with self._archive.open(name, "w", force_zip64=True) as out:
            yield cast(IO[bytes], hashing := _Hashing(out))
        self.members[name] = hashing.digest.hexdigest()

    def finish(self, manifest: Manifest) -> None:
        self._archive.writestr(MANIFEST, manifest.model_dump_json(indent=2))


@contextmanager
def writing(path: Path) -> Iterator[Writer]:
    """The file gets its name only when it is whole, and only its owner can read it."""
    if os.path.lexists(path):
        raise EXISTS(path=path)
    try:
        descriptor, draft = tempfile.mkstemp(".part", f"{path.name}.", path.parent)
        try:
            with os.fdopen(descriptor, "wb") as file:
                with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
                    yield Writer(archive)
                file.flush()
                os.fsync(descriptor)
            Path(draft).replace(path)
        finally:
            Path(draft).unlink(missing_ok=True)
    except OSError as error:
        raise UNWRITABLE(path=path, cause=error.strerror) from None


@contextmanager
def verified(path: Path) -> Iterator[tuple[zipfile.ZipFile, Manifest]]:
    """Reads all of it once before giving it."""
    try:
        file = path.open("rb")
    except OSError as error:
        raise UNREADABLE(path=path, cause=error.strerror) from None
    with file:
        with _reading(path, "zip"):
            archive = zipfile.ZipFile(file)
        manifest = _manifest_of(path, archive)
        for entry in archive.infolist():
            if not is_safe(entry.filename) or stat.S_ISLNK(entry.external_attr >> 16):
                raise UNSAFE(path=path, name=entry.filename)
        for name in sorted({*archive.namelist(), *manifest.members} - {MANIFEST}):
            with _reading(path, name), archive.open(name) as member:
                found = hashlib.file_digest(cast(Any, member), "sha256").hexdigest()
                if found != manifest.members[name]:
                    raise DAMAGED(path=path, part=name)
        yield archive, manifest


def is_safe(name: str) -> bool:
    top, *parts = name.split("/")
    if any(part in ("", ".", "..") or "\\" in part or not part.isprintable() for part in parts):
        return False
    if not parts:
        return top == MANIFEST
    return (top == "database" and len(parts) == 1) or (top == "home" and parts[0] in KEPT)


def _manifest_of(path: Path, archive: zipfile.ZipFile) -> Manifest:
    with _reading(path, MANIFEST), archive.open(MANIFEST) as member:
        found = json.loads(member.read(_LARGEST_MANIFEST))
        # A newer manifest need not have this one's other members.
        if found["format"] > FORMAT or _order(found["ventanilla"]) > _order(version("ventanilla")):
            raise TOO_NEW(path=path, what=found["ventanilla"])
        return Manifest.model_validate(found)


def _order(release: str) -> list[int]:
    return [int(number) for number in re.findall("[0-9]+", release)[:3]]


@contextmanager
def _reading(path: Path, part: str) -> Iterator[None]:
    try:
        yield
    except (*_ZIP_TROUBLE, KeyError, TypeError):
        raise DAMAGED(path=path, part=part) from None
