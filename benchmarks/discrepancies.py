"""Times `ventanilla discrepancies` on a month of 1,000 supplies, and checks what it finds."""

import argparse
import json
import subprocess
import sys
import tempfile
from decimal import Decimal
from pathlib import Path

import polars as pl

from benchmarks import table_files
from benchmarks.measure import VENTANILLA, machine, median_cost, print_table, time_process

RUC = "20999999990"

# What is planted, by supply. A figure is raised by 2%.
PLANTED = {
    "CL0007": "peak-energy",
    "CL0123": "off-peak-energy",
    "CL0124": "off-peak-energy",
    "CL0500": "peak-demand",
    "CL0750": "off-peak-demand",
    "CL0800": "not-billed",
    "CL9999": "no-readings",
}
WITH_NO_CONTRACT = "CL0999"
# And what is planted in a supply's contract or bill.
MISBILLED = {
    "CL0201": ("peak-price", {"peak": "1.4"}),
    "CL0202": ("off-peak-price", {"rest": "11"}),
    "CL0203": ("power-price", {"power": "25"}),
    "CL0204": ("reference-bar", {"bar": "B15"}),
    "CL0205": ("contract-ended", {"end": "20211231"}),
    "CL0206": ("contract-not-begun", {"start": "20270101"}),
    "CL0207": ("excess-not-billed", {"mw": "1"}),
    "CL0208": ("billed-amount", {"soles": "10"}),
}
_TERMS = {"peak": "14", "rest": "12", "power": "21", "bar": "B14", "mw": "999"}
_TERMS |= {"start": "20200101", "end": "20300101"}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=5)
    runs = parser.parse_args().runs
    print(machine(), end="\n\n", flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        load = table_files.write(Path(scratch, "load.txt"), table_files.load, 1000)
        write_the_rest(Path(scratch), sales_from(load))
        check, search = [VENTANILLA, "check", load], [VENTANILLA, "discrepancies", scratch]
        count = require_exactly_the_planted(search)
        rounds = [(time_process(check), time_process(search, exit_code=1)) for _ in range(runs)]
    floor, cost = map(median_cost, zip(*rounds, strict=True))
    print(f"It found the {count} that were planted, and no other.\n")
    rows = (("`check`, the readings", floor), ("`discrepancies`, the folder", cost))
    print_table(
        ("Process", "Time", "Peak memory", "Times the check"),
        (
            (name, f"{c.wall_s:.2f} s", f"{c.peak_mib:.0f} MiB", f"{c.wall_s / floor.wall_s:.2f}")
            for name, c in rows
        ),
    )


def sales_from(load: Path) -> dict[str, tuple[str, dict[str, Decimal]]]:
    """Each supply's point and true figures, worked out with none of Ventanilla's code."""
    names = ("company", "supply", "point", "stamp", "kwh", "kvarh")
    schema = dict.fromkeys(names, pl.String) | {"stamp": pl.Int64, "kwh": pl.Decimal(20, 4)}
    rows = pl.read_csv(load, separator="|", has_header=False, schema=schema)
    is_peak = (pl.col("stamp") % 10_000).is_between(1815, 2300).alias("is_peak")
    totals = rows.group_by("supply", "point", is_peak).agg(sum=pl.sum("kwh"), top=pl.max("kwh"))
    found = {}
    for supply, point, peak, kwh, top in totals.iter_rows():
        block, (_, figures) = "peak" if peak else "off-peak", found.setdefault(supply, (point, {}))
        figures |= {f"{block}-energy": kwh / 1000, f"{block}-demand": top * 4 / 1000}
    return found | {"CL9999": found["CL0000"]}


def write_the_rest(folder: Path, sales: dict[str, tuple[str, dict[str, Decimal]]]) -> None:
    tables = {"users": [f"EGAS|{RUC}|Minera|Av. Uno|1|Ana|Gerente|2|ana@example.com"]}
    for supply, (point, figures) in sorted(sales.items()):
        peak, rest, peak_mw, rest_mw = (
            round(figures[kind] * Decimal("1.02" if PLANTED.get(supply) == kind else 1), 4)
            for kind in ("peak-energy", "off-peak-energy", "peak-demand", "off-peak-demand")
        )
        own = _TERMS | MISBILLED.get(supply, ("", {}))[1]
        soles = own.get("soles") or round(140 * peak + 120 * rest + 21000 * peak_mw, 2)
        lines = {
            "supplies": f"EGAS|{RUC}|{supply}|Mina|Km 1|A1|040101|B072900",
            "contracts": supply != WITH_NO_CONTRACT
            and contract(supply, point, "20200101|00", own | {"peak": "13"})
            + f"\n{contract(supply, point, '20210101|01', own)}",
            "sales": PLANTED.get(supply) != "not-billed"
            and f"EGAS|202603|{supply}|B14|{point}|9|N|14|12|21|{peak}|{rest}|0|{peak_mw}|{rest_mw}"
            f"|31|0|0|0|1|1|1|1|BRG|{soles}|0|0|0|0|0|0|0|{soles}",
        }
        for name, line in lines.items():
            tables.setdefault(name, []).extend(filter(None, [line]))
    for name, lines in tables.items():
        (folder / f"{name}.txt").write_text("\n".join(lines))


def contract(supply: str, point: str, signed: str, own: dict[str, str]) -> str:
    terms = "{start}|{end}|{point}|{bar}|S|{power}||{peak}|{rest}|NO||{mw}|{mw}||N|S"
    return f"EGAS|{RUC}|{supply}|{signed}|C-{supply}|{terms.format(**own, point=point)}"


def require_exactly_the_planted(search: list[Path | str]) -> int:
    done = subprocess.run([*search, "--json"], capture_output=True, text=True)
    found = sorted((d["subject"][:6], d["kind"]) for d in map(json.loads, done.stdout.splitlines()))
    # Both the readings and the sale cite a contract that is missing, or is not in force.
    misbilled = [(supply, kind) for supply, (kind, _) in MISBILLED.items()]
    outside = [one for one in misbilled if one[1].startswith("contract-")]
    planted = sorted(
        [*PLANTED.items(), *misbilled, *outside, *[(WITH_NO_CONTRACT, "unregistered")] * 2]
    )
    if found != planted or done.stderr:
        sys.exit(f"It found {found[:20]}, and not {planted}.\n{done.stderr}")
    return len(found)


if __name__ == "__main__":
    main()
