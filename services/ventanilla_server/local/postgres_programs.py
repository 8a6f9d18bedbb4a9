"""Finding PostgreSQL's programs: the system's if they will do, else conda-forge's."""

import os
import re
import shutil
import subprocess
from collections.abc import Iterator
from pathlib import Path

from ventanilla.errors import Problem
from ventanilla_server.local.cache import conda_package, may_use_system_programs
from ventanilla_server.local.program import Account, Program

OLDEST_MAJOR = 15
FETCHED_MAJOR = 17

# Debian, Red Hat and Homebrew keep the server off the PATH.
USUAL_PLACES = (
    "usr/lib/postgresql/*/bin/postgres",
    "usr/pgsql-*/bin/postgres",
    "opt/homebrew/opt/postgresql*/bin/postgres",
    "usr/local/opt/postgresql*/bin/postgres",
)

CACHE_UNUSABLE = Problem(
    "cache-unusable",
    es="No se puede ejecutar el PostgreSQL descargado en {path}. Indique en VENTANILLA_CACHE "
    "una carpeta que admita programas y que, si usted es root, pueda leer el usuario «nobody».",
    en="Cannot run the PostgreSQL downloaded to {path}. Name in VENTANILLA_CACHE a folder that "
    "allows programs to run and that, if you are root, the user 'nobody' can read.",
)


def postgres_programs(major: int | None, account: Account | None) -> Path:
    """The `bin` folder of that major version, or for None of any that is recent enough."""
    installed = {_major_of(folder, account): folder for folder in _system_folders()}
    if major is None:
        newest = max(installed, default=0)
        major = newest if newest >= OLDEST_MAJOR else FETCHED_MAJOR
    if major in installed:
        return installed[major]
    prefix = conda_package("postgresql", major, "PostgreSQL")
    if _major_of(prefix / "bin", account) != major:
        raise CACHE_UNUSABLE(path=prefix)
    return prefix / "bin"


def _system_folders() -> set[Path]:
    folders = {server.resolve().parent for server in _system_servers()}
    return {folder for folder in folders if os.access(folder / "initdb", os.X_OK)}


def _system_servers() -> Iterator[Path]:
    if not may_use_system_programs():
        return
    if on_path := shutil.which("postgres"):
        yield Path(on_path)
    for pattern in USUAL_PLACES:
        yield from Path("/").glob(pattern)


def _major_of(folder: Path, account: Account | None) -> int:
    """The major version of the server in a folder, or 0 if that account cannot run it."""
    probe = Program("postgres", [folder / "postgres", "--version"], cwd=Path("/"), account=account)
    try:
        answer, _ = probe.spawn(subprocess.PIPE).communicate()
    except OSError:
        return 0
    version = re.search(rb"\(PostgreSQL\) (\d+)", answer)
    return int(version[1]) if version else 0
