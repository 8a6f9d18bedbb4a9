"""The folder of downloaded programs, which all homes share, and conda-forge's packages in it."""

import asyncio
import os
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import cast

import platformdirs
from filelock import FileLock, Timeout
from rattler import Gateway, InstallerReporter, RepoDataRecord, VirtualPackage, install, solve

from ventanilla.errors import Problem
from ventanilla.language import Text
from ventanilla_server.local.output import ReportProgress, progress, quotation

# Root runs PostgreSQL as `nobody`, who cannot see into root's own cache.
ROOT_CACHE = Path("/var/cache/ventanilla")
COMPLETE_MARK = ".complete"

DOWNLOADING = Text(
    es="Descargando {what} en {folder} (solo la primera vez)…",
    en="Downloading {what} to {folder} (first time only)…",
)
WAITING = Text(
    es="Esperando a que otro proceso termine de descargar en {folder}…",
    en="Waiting for another process to finish downloading to {folder}…",
)
DOWNLOAD_FAILED = Problem(
    "download-failed",
    es="No se pudo descargar {what}. Revise la conexión, el proxy (HTTPS_PROXY) y el espacio "
    "en disco, y vuelva a intentarlo. La causa:\n{cause}",
    en="Could not download {what}. Check the connection, the proxy (HTTPS_PROXY) and the "
    "disk space, then try again. The cause:\n{cause}",
    retry=True,
)
CACHE_UNWRITABLE = Problem(
    "cache-unwritable",
    es="No se puede escribir en la carpeta de descargas {path} ({cause}). "
    "Indique otra en VENTANILLA_CACHE.",
    en="Cannot write to the download folder {path} ({cause}). Name another in VENTANILLA_CACHE.",
)


def cache_folder() -> Path:
    if chosen := os.environ.get("VENTANILLA_CACHE"):
        return Path(chosen).expanduser().absolute()
    return ROOT_CACHE if os.geteuid() == 0 else platformdirs.user_cache_path("ventanilla")


def may_use_system_programs() -> bool:
    setting = os.environ.get("VENTANILLA_SYSTEM_PROGRAMS", "true")
    return setting.strip().lower() not in ("false", "no", "off", "0")


def cached(name: str, fill: Callable[[Path], None]) -> Path:
    """A folder of the cache, filled by the first process that asks for it.

    It counts only once it is marked complete. Filling a draft and renaming it would not do:
    conda's programs have their folder's path written into them.
    """
    folder = cache_folder() / name
    mark = folder / COMPLETE_MARK
    try:
        if not mark.exists():
            with _readable_by_all(), _locked(folder):
                if not mark.exists():
                    shutil.rmtree(folder, ignore_errors=True)
                    folder.mkdir()
                    fill(folder)
                    mark.touch()
    except OSError as error:
        raise CACHE_UNWRITABLE(path=folder.parent, cause=error.strerror) from error
    return folder


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    folder.parent.mkdir(parents=True, exist_ok=True)
    lock = FileLock(folder.with_name(f"{folder.name}.lock"))
    try:
        lock.acquire(timeout=0)
    except Timeout:
        with progress(WAITING, folder=folder):
            lock.acquire()
    try:
        yield
    finally:
        lock.release()


@contextmanager
def _readable_by_all() -> Iterator[None]:
    previous = os.umask(0o022)
    try:
        yield
    finally:
        os.umask(previous)


def conda_package(package: str, major: int, title: str, *, alone: bool = False) -> Path:
    """The folder where a package is installed, with its dependencies unless `alone`."""
    what = f"{title} {major}"

    async def download(prefix: Path, scratch: Path, report: ReportProgress) -> None:
        records = await _solve(f"{package}={major}", scratch)
        if alone:
            records = [record for record in records if record.name.normalized == package]
        reporter = cast(InstallerReporter, _PackageCounter(len(records), report))
        await install(records, prefix, scratch / "packages", show_progress=False, reporter=reporter)

    def fill(prefix: Path) -> None:
        with (
            progress(DOWNLOADING, what=what, folder=prefix) as report,
            tempfile.TemporaryDirectory(dir=prefix, ignore_cleanup_errors=True) as scratch,
        ):
            try:
                asyncio.run(download(prefix, Path(scratch), report))
            except Exception as error:  # rattler's errors share no narrower base
                cause = quotation(filter(None, str(error).splitlines()))
                raise DOWNLOAD_FAILED(what=what, cause=cause) from error

    return cached(f"{package}-{major}", fill)


async def _solve(requirement: str, scratch: Path) -> list[RepoDataRecord]:
    return await solve(
        ["conda-forge"],
        [requirement],
        gateway=Gateway(cache_dir=scratch / "index"),
        virtual_packages=VirtualPackage.detect(),
    )


class _PackageCounter:
    """Reports rattler's progress. rattler's type lists more methods, but it needs none."""

    def __init__(self, total: int, report: ReportProgress) -> None:
        self._total = total
        self._report = report
        self._installed: set[int] = set()

    def on_transaction_operation_complete(self, operation: int) -> None:
        self._installed.add(operation)
        self._report(len(self._installed), self._total)
