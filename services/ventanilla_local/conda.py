"""Programs from conda-forge, for a system that lacks them."""

import asyncio
import tempfile
from pathlib import Path

from rattler import Gateway, RepoDataRecord, VirtualPackage, install, solve

from ventanilla_local.cache import DOWNLOAD_FAILED, DOWNLOADING, cached
from ventanilla_local.output import progress, quotation


def conda_package(package: str, major: int, title: str, *, alone: bool = False) -> Path:
    """The folder where a package is installed, with its dependencies unless `alone`."""

    def fill(prefix: Path) -> None:
        what = f"{title} {major}"
        with (
            progress(DOWNLOADING, what=what, folder=prefix),
            tempfile.TemporaryDirectory(dir=prefix, ignore_cleanup_errors=True) as scratch,
        ):
            try:
                asyncio.run(_install(package, major, alone, prefix, Path(scratch)))
            except Exception as error:  # rattler's errors share no narrower base
                cause = quotation(filter(None, str(error).splitlines()))
                raise DOWNLOAD_FAILED(what=what, cause=cause) from error

    return cached(f"{package}-{major}", fill)


async def _install(package: str, major: int, alone: bool, prefix: Path, scratch: Path) -> None:
    records: list[RepoDataRecord] = await solve(
        ["conda-forge"],
        [f"{package}={major}"],
        gateway=Gateway(cache_dir=scratch / "index"),
        virtual_packages=VirtualPackage.detect(),
    )
    if alone:
        records = [record for record in records if record.name.normalized == package]
    await install(records, prefix, cache_dir=scratch / "packages", show_progress=False)
