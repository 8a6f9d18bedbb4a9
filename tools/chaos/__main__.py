"""Runs the chaos test, and exits with 1 if a promise was broken. See docs/faults.md."""

import argparse
import shutil
import sys
import tempfile
import time
from pathlib import Path

from tools.chaos.breaks import BREAKS
from tools.chaos.checks import check
from tools.chaos.history import History
from tools.chaos.report import report
from tools.chaos.run import Options, run


def main() -> int:
    given = _arguments()
    if given.check:
        return _judge(History.load(given.check), given.light)
    folder, began = Path(tempfile.mkdtemp(prefix="ventanilla-chaos-")), time.monotonic()
    folder.chmod(0o755)  # PostgreSQL runs as `nobody` if we are root.
    status = 1
    try:
        options = Options(given.seed, given.faults, given.submissions, given.broken, given.light)
        history = run(options, folder)
        print(f"\nSeed {given.seed}, {time.monotonic() - began:.0f} s")
        status = _judge(history, given.light)
    finally:
        if status or given.keep:
            print(f"\nThe history and the logs are in {folder}")
        else:
            shutil.rmtree(folder)
    return status


def _judge(history: History, is_light: bool) -> int:
    outcomes = [one for one in check(history) if not (is_light and one.promise.startswith("10."))]
    print(report(history, outcomes))
    return int(any(outcome.violations for outcome in outcomes))


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser("python -m tools.chaos", description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--faults", type=int, default=200)
    parser.add_argument("--submissions", type=int, default=20_000, help="at least this many")
    parser.add_argument("--break", dest="broken", choices=BREAKS, help="run faulty services")
    parser.add_argument("--light", action="store_true", help="no heavy loads, and no promise 10")
    parser.add_argument("--keep", action="store_true", help="keep the history of a run that passes")
    parser.add_argument("--check", type=Path, metavar="HISTORY", help="only check a kept history")
    return parser.parse_args()


if __name__ == "__main__":
    sys.exit(main())
