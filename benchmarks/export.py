"""Times `ventanilla export` of a year of readings, and watches the memory of both sides."""

import argparse
import sys
import tempfile
from pathlib import Path

import polars as pl

from benchmarks import table_files
from benchmarks.measure import VENTANILLA, machine, print_table, time_process
from benchmarks.memory import PeakMemory, largest_mib, server_mib
from benchmarks.server import add_filer, running_server
from ventanilla.client import Client
from ventanilla.osinergmin.months import Month


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--supplies", type=int, default=1028, help="1028 make 3 million a month")
    supplies = parser.parse_args().supplies
    print(machine(), end="\n\n", flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        folder, home = Path(scratch), Path(scratch, "home")
        with running_server(home):
            rows, check_s = file_a_year(folder, supplies)
        with running_server(home):  # Anew, so that no memory is left over from filing.
            found = [exported(folder, suffix, rows, check_s) for suffix in ("parquet", "csv")]
    print(f"{rows:,} rows, which take {check_s:.1f} s to check.\n")
    print_table(
        (
            "Format",
            "Size",
            "Time",
            "Times the check",
            "Command",
            "Server's largest process",
            "Whole server",
        ),
        found,
    )


def file_a_year(folder: Path, supplies: int) -> tuple[int, float]:
    """Gives how many rows were filed, and how long their files took to check."""
    add_filer(folder / "home", folder / "filer")
    rows = check_s = 0
    for month in (Month(2025, number) for number in range(1, 13)):
        times = pl.datetime_range(
            month.start, month.plus(1).start, "15m", closed="right", eager=True
        )
        path = table_files.write(folder / "load.txt", table_files.load, supplies, times=times)
        check_s += time_process([VENTANILLA, "check", path]).wall_s
        rows += Client(folder / "filer").file(path, form="sicli-4").constancia["rows"]
    return rows, check_s


def exported(folder: Path, suffix: str, rows: int, check_s: float) -> tuple[str, ...]:
    home, out = folder / "home", folder / f"year.{suffix}"
    export = [VENTANILLA, "export", "sicli-4", "-o", out, "--credentials", folder / "filer"]
    with PeakMemory(home, largest_mib, 0.1) as largest, PeakMemory(home, server_mib) as whole:
        cost = time_process(export)
    scan = pl.scan_csv if suffix == "csv" else pl.scan_parquet
    if (count := scan(out).select(pl.len()).collect().item()) != rows:
        sys.exit(f"The {suffix} file has {count} rows, and not {rows}.")
    size = out.stat().st_size / 2**20
    out.unlink()
    memory = (f"{mib:.0f} MiB" for mib in (cost.peak_mib, largest.mib, whole.mib))
    return (
        suffix,
        f"{size:,.0f} MiB",
        f"{cost.wall_s:.1f} s",
        f"{cost.wall_s / check_s:.1f}",
        *memory,
    )


if __name__ == "__main__":
    main()
