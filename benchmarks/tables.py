"""Times `ventanilla check` and `submit` on large tables, against floors and peers."""

import argparse
import sys
import tempfile
from functools import partial
from pathlib import Path

from benchmarks import table_files
from benchmarks.measure import (
    VENTANILLA,
    Command,
    Cost,
    machine,
    median_cost,
    print_table,
    time_process,
)
from benchmarks.server import add_filer, running_server

PEERS = Path(__file__).with_name("peers")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--supplies", type=int, default=1008, help="1008 make 3 million rows")
    parser.add_argument("--runs", type=int, default=5)
    given = parser.parse_args()
    print(machine(), end="\n\n", flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        folder.chmod(0o755)
        commands = commands_for(folder, given.supplies)
        with running_server(folder / "home"):
            report(measure(commands, filer_of(folder), given.runs))


def commands_for(folder: Path, supplies: int) -> dict[str, Command]:
    def written(name, columns, series=supplies, **dialect):
        return table_files.write(folder / name, columns, series, **dialect)

    def check(path):
        return [VENTANILLA, "check", path, "--form", "sicli-4"]

    load = table_files.load
    clean = written("load.txt", load)
    commands = {
        "typed read": [sys.executable, PEERS / "typed_read.py", "sicli-4", clean],
        "DuckDB": [sys.executable, PEERS / "with_duckdb.py", clean],
        "pandera": [sys.executable, PEERS / "with_pandera.py", clean],
        "clean": check(clean),
        "Excel": check(written("excel.txt", load, separator=";", end="\r\n")),
        "faulty": check(written("faulty.txt", partial(load, tail="1"))),
        "tenfold": check(written("tenfold.txt", load, 10 * supplies)),
    }
    for prefix, columns in (("PROD", table_files.production), ("CMAR", table_files.marginal_costs)):
        path, form = written(f"{prefix}2603.TXT", columns), f"sein-{prefix.lower()}"
        commands[f"{prefix} typed read"] = [sys.executable, PEERS / "typed_read.py", form, path]
        commands[prefix] = [VENTANILLA, "check", path]
    return commands


def filer_of(folder: Path) -> Command:
    """The command that files the clean table."""
    add_filer(folder / "home", folder / "filer")
    return [
        VENTANILLA,
        "submit",
        "--credentials",
        folder / "filer",
        "--form=sicli-4",
        "--allow-drop",
    ]


def measure(commands: dict[str, Command], submit: Command, runs: int) -> dict[str, Cost]:
    """They take turns, so that a busy moment slows them alike. The first round only warms up."""
    clean, rounds = Path(commands["clean"][2]), []
    for number in range(runs + 1):
        costs = {name: time_process(c, int(name == "faulty")) for name, c in commands.items()}
        time_process([*submit, "--nil", "--period=202603"])  # So that it replaces no rows.
        for name in ("filed", "corrected", "searched"):  # Under a new name it is no resend.
            (renamed := clean.with_name(f"{name}-{number}.txt")).hardlink_to(clean)
            costs[name] = time_process([*submit, renamed, *["--json"] * (name != "searched")])
        rounds.append(costs)
    return {name: median_cost([costs[name] for costs in rounds[1:]]) for name in rounds[0]}


def report(costs: dict[str, Cost]) -> None:
    rows = (
        ("Polars, typed read with no checks", "typed read", None, ""),
        ("**`check`**", "clean", "typed read", "toward 1.25"),
        ("DuckDB script", "DuckDB", "clean", "at least 1.5"),
        ("pandera on Polars", "pandera", "clean", "at least 2"),
        ("`check`, with CRLF, semicolons and decimal commas", "Excel", "clean", "at most 1.5"),
        ("`check`, a fault on every row", "faulty", "clean", "at most 5; 512 MiB"),
        ("`check`, ten times the rows", "tenfold", "clean", "at most 11; 512 MiB"),
        ("`submit --json`, from upload to constancia", "filed", "clean", "toward 2.5"),
        ("The same for a correction, which is also compared", "corrected", "clean", ""),
        ("`submit` of a correction, with its discrepancies", "searched", "clean", ""),
        ("`check`, SEIN PROD", "PROD", "PROD typed read", "at most 3"),
        ("`check`, SEIN CMAR", "CMAR", "CMAR typed read", "at most 3"),
    )
    table = []
    for label, name, base, target in rows:
        wall_s, peak_mib = costs[name]
        against = "the check" if base == "clean" else "its typed read"
        ratio = f"{wall_s / costs[base].wall_s:.2f} x {against}" if base else ""
        table.append((label, f"{wall_s:.2f} s", f"{peak_mib:.0f} MiB", ratio, target))
    print_table(("Process", "Time", "Peak memory", "Ratio", "Target"), table)


if __name__ == "__main__":
    main()
