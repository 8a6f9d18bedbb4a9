"""A backup is a zip: `database/` has each table, `home/` the keys, and a manifest lists them."""

import hashlib
import io
import json
import os
import re
import stat
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path
from typing import IO, Any, cast

from pydantic import AwareDatetime, BaseModel

from ventanilla.files import replacing
from ventanilla.reading.archives import ZIP_TROUBLE
from ventanilla_server.backups import problems

FORMAT = 1
MANIFEST = "manifest.json"
# What a home holds that cannot be made again. Credentials name the ports.
KEPT = ("keys", "subscribers", "kafka-authority.pem", "ports.json")

_LARGEST_MANIFEST = 2**24


class Manifest(BaseModel):
    """What a backup holds.

    `migrations` and `members` have each one's SHA-256, and `tables` each one's rows.
    """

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
    """Writes a new backup. It gets its name only when whole, and only its owner can read it."""
    if os.path.lexists(path):
        raise problems.EXISTS(path=path)
    try:
        with (
            replacing(path) as file,
            zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        ):
            yield Writer(archive)
    except OSError as error:
        raise problems.UNWRITABLE(path=path, cause=error.strerror) from None


@contextmanager
def verified(path: Path) -> Iterator[tuple[zipfile.ZipFile, Manifest]]:
    """Opens a backup, once all of it has been read and found to match its manifest."""
    try:
        file = path.open("rb")
    except OSError as error:
        raise problems.UNREADABLE(path=path, cause=error.strerror) from None
    with file:
        with _reading(path, "zip"):
            archive = zipfile.ZipFile(file)
        manifest = _manifest_of(path, archive)
        for entry in archive.infolist():
            if not is_safe(entry.filename) or stat.S_ISLNK(entry.external_attr >> 16):
                raise problems.UNSAFE(path=path, name=entry.filename)
        for name in sorted({*archive.namelist(), *manifest.members} - {MANIFEST}):
            with _reading(path, name), archive.open(name) as member:
                found = hashlib.file_digest(cast(Any, member), "sha256").hexdigest()
                if found != manifest.members[name]:
                    raise problems.DAMAGED(path=path, part=name)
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
            raise problems.TOO_NEW(path=path, what=found["ventanilla"])
        return Manifest.model_validate(found)


def _order(release: str) -> list[int]:
    return [int(number) for number in re.findall("[0-9]+", release)[:3]]


@contextmanager
def _reading(path: Path, part: str) -> Iterator[None]:
    try:
        yield
    except (*ZIP_TROUBLE, KeyError, TypeError):
        raise problems.DAMAGED(path=path, part=part) from None
