"""Programs from conda-forge, for a system that lacks them."""

import asyncio
import tempfile
from pathlib import Path
from typing import cast

from rattler import Gateway, InstallerReporter, RepoDataRecord, VirtualPackage, install, solve

from ventanilla_server.local.cache import DOWNLOAD_FAILED, DOWNLOADING, cached
from ventanilla_server.local.output import ReportProgress, progress, quotation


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
    """rattler calls only the reporter methods that exist, though its type lists them all."""

    def __init__(self, total: int, report: ReportProgress) -> None:
        self._total = total
        self._report = report
        self._installed: set[int] = set()

    def on_transaction_operation_complete(self, operation: int) -> None:
        self._installed.add(operation)
        self._report(len(self._installed), self._total)
