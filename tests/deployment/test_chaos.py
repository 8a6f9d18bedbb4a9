"""A short run of `make chaos`. It leaves out promise 10, whose checks are timed."""

import subprocess
import sys

import pytest

from tests.support.command import ROOT
from tests.support.kafka import give_up
from tools.deployment import obstacle


@pytest.mark.timeout(900)
def test_every_promise_holds_through_a_short_run():
    if reason := obstacle():
        give_up(f"NO FAULTS WERE TRIED: {reason}")
    command = [
        sys.executable,
        "-m",
        "tools.chaos",
        "--seed=1",
        "--faults=4",
        "--submissions=300",
        "--light",
    ]
    with subprocess.Popen(
        command, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    ) as run:
        try:
            output, _ = run.communicate()
        finally:
            run.terminate()  # Unlike a kill, this lets it stop its cluster.
    assert run.returncode == 0, output
    assert "Faults: 4 " in output
