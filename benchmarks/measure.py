"""What the benchmarks share: timing a process or a call, and printing the figures."""

import os
import platform
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from statistics import median
from typing import NamedTuple

import psutil

VENTANILLA = Path(sys.executable).with_name("ventanilla")
BARE_PYTHON = (sys.executable, "-c", "pass")

Command = Sequence[str | Path]

_MAXRSS_UNIT_BYTES = 1 if sys.platform == "darwin" else 1024

# A child's peak memory starts from its parent's, so a small process launches the measured one.
_LAUNCHER = """
import os, sys, time
silence = [(os.POSIX_SPAWN_OPEN, 1, os.devnull, os.O_WRONLY, 0)]
start = time.perf_counter()
pid = os.posix_spawnp(sys.argv[1], sys.argv[1:], os.environ, file_actions=silence)
_, status, usage = os.wait4(pid, 0)
print(time.perf_counter() - start, usage.ru_maxrss, os.waitstatus_to_exitcode(status))
"""


class Cost(NamedTuple):
    wall_s: float
    peak_mib: float


def time_process(command: Command, exit_code: int = 0) -> Cost:
    """One run, from start to exit. Any other exit code ends the benchmark."""
    words = [str(word) for word in command]
    launcher = [sys.executable, "-I", "-S", "-c", _LAUNCHER]
    # An installed program has its bytecode. Without it, we would be timing the compiler.
    env = {**os.environ, "PYTHONDONTWRITEBYTECODE": ""}
    done = subprocess.run([*launcher, *words], capture_output=True, text=True, env=env)
    if done.returncode:
        sys.exit(f"Could not run {words[0]}.\n{done.stderr}")
    wall_s, peak, code = done.stdout.split()
    if int(code) != exit_code:
        sys.exit(f"{' '.join(words)} ended with {code}, not {exit_code}.\n{done.stderr}")
    return Cost(float(wall_s), int(peak) * _MAXRSS_UNIT_BYTES / 2**20)


def compare_processes(commands: Sequence[Command], runs: int) -> list[Cost]:
    """Each command's median. They take turns, so that a busy moment slows them alike."""
    for command in commands:
        time_process(command)  # Fills the bytecode and file caches.
    rounds = [[time_process(command) for command in commands] for _ in range(runs)]
    return [median_cost(costs) for costs in zip(*rounds, strict=True)]


def median_cost(costs: Sequence[Cost]) -> Cost:
    return Cost(median(cost.wall_s for cost in costs), median(cost.peak_mib for cost in costs))


def time_call(call: Callable[..., object], *arguments: object) -> float:
    """In seconds."""
    start = time.perf_counter()
    call(*arguments)
    return time.perf_counter() - start


def machine() -> str:
    """The hardware, and how busy it is: a figure means little without them."""
    return (
        f"{_processor()}, {os.cpu_count()} cores, {psutil.virtual_memory().total / 2**30:.0f} GiB, "
        f"{platform.system()}, Python {platform.python_version()}, load {os.getloadavg()[0]:.2f}"
    )


def _processor() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    for line in cpuinfo.read_text().splitlines() if cpuinfo.exists() else ():
        if line.startswith("model name"):
            return line.partition(":")[2].strip()
    return platform.machine()


def milliseconds(time_s: float) -> str:
    return f"{time_s * 1000:,.{1 if time_s < 0.02 else 0}f} ms"


def against(target: str, is_met: bool) -> str:
    return f"{target}, {'met' if is_met else 'MISSED'}"


def print_table(heading: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """In Markdown. The first column is a label and the others are figures."""
    print_heading(heading)
    for row in rows:
        print_row(row)
    print(flush=True)


def print_heading(heading: Sequence[str]) -> None:
    print_row(heading)
    print("|---|" + "--:|" * (len(heading) - 1), flush=True)


def print_row(cells: Sequence[object]) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)
