"""Times `ventanilla import` on a month of meters' exports, against the check of its table."""

import argparse
import tempfile
from datetime import timedelta
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.measure import VENTANILLA, machine, median_cost, print_table, time_process
from benchmarks.peers.rules import FIRST, LAST, SLOTS

_COMMON = [
    *("--form=sicli-4", "--set=company=EGAS", "--set=supply={file}", "--set=supply_point=B0047"),
    *("--column=time=Fecha+Hora", "--column=active_kwh=4", "--column=reactive_kvarh=5"),
]
_POWER = ["--unit=active_kwh=kW", "--unit=reactive_kvarh=kVAr", "--stamped=start"]
_INDEX = ["--index=active_kwh", "--index=reactive_kvarh"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--supplies", type=int, default=1008, help="1008 make 3 million rows")
    parser.add_argument("--runs", type=int, default=5)
    given = parser.parse_args()
    print(machine(), end="\n\n", flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        table = Path(scratch, "table.txt")
        power, index = (exports(Path(scratch, name), given.supplies) for name in ("power", "index"))
        commands = {
            "From mean power": [VENTANILLA, "import", power, *_COMMON, *_POWER, "-o", table],
            "`check` of the table": [VENTANILLA, "check", table, "--form=sicli-4"],
            "From a running index": [VENTANILLA, "import", index, *_COMMON, *_INDEX, "-o", table],
        }
        rounds = [{n: time_process(c) for n, c in commands.items()} for _ in range(given.runs + 1)]
    costs = {name: median_cost([one[name] for one in rounds[1:]]) for name in commands}
    check_s = costs["`check` of the table"].wall_s
    rows = (
        (n, f"{s:.2f} s", f"{mib:.0f} MiB", f"{s / check_s:.2f}") for n, (s, mib) in costs.items()
    )
    print_table(("Process", "Time", "Peak memory", "Times the check"), list(rows))


def exports(folder: Path, supplies: int) -> Path:
    """A file for each meter, with a title, semicolons, decimal commas, CRLF and a blank column."""
    folder.mkdir()
    is_index, random = folder.name == "index", np.random.default_rng(1)
    stamps = pl.datetime_range(FIRST - timedelta(minutes=15), LAST, "15m", eager=True).head(
        SLOTS + is_index
    )
    units = ("kWh", "kVArh") if is_index else ("kW", "kVAr")
    when = {"Fecha": stamps.dt.strftime("%d/%m/%Y"), "Hora": stamps.dt.strftime("%H:%M")}
    for number in range(supplies):
        drawn = random.integers(0, 10**6, (2, len(stamps)))
        values = dict(zip(units, (drawn.cumsum(1) if is_index else drawn) / 100, strict=True))
        rows = pl.DataFrame({"Serie": f"M{number:07}", **when, **values, "Estado": None})
        with (folder / f"CL{number:04}.csv").open("wb") as file:
            file.write(f"Perfil de carga del medidor {number}\r\n\r\n".encode())
            dialect = {"separator": ";", "line_terminator": "\r\n", "decimal_comma": True}
            rows.write_csv(file, float_precision=2, **dialect)
    return folder


if __name__ == "__main__":
    main()
