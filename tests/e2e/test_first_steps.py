"""The commands of the README, the quick start and a guide, typed into a shell beside `make run`."""

import doctest
import os
import re
import signal
import subprocess
import sys

import pytest

from tests.support.command import ROOT, eventually

# What differs from one run to the next: ids, dates, times, the time left, and a month's amounts.
VARYING = re.compile(
    r"\w{8}(-\w{4}){3}-\w{12}|20\d\d-\d\d(-\d\d)?( \d\d:\d\d:\d\d)?"
    r"|\d+ (h \d+ min|min \d+ s)|-?\d{1,3}( \d{3})+\.\d\d"
)
PROMPT = "<prompt>"


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    """With the environment that is running the tests, and free ports."""
    folder = tmp_path_factory.mktemp("checkout")
    (folder / "Makefile").symlink_to(ROOT / "Makefile")
    (folder / ".venv").symlink_to(sys.prefix)
    command = ["make", "--old-file=.venv/.ready", "run", "ARGS=--http-port=0 --intake-port=0"]
    with subprocess.Popen(command, cwd=folder, start_new_session=True) as make:
        try:
            endpoints = folder / ".demo" / "endpoints.json"
            eventually(lambda: endpoints.exists() or make.poll() is not None, timeout_s=240)
            yield folder
        finally:
            os.killpg(make.pid, signal.SIGINT)


def steady(text):
    return " ".join(VARYING.sub("#", text).split())


@pytest.mark.parametrize("page", ["README.md", "docs/inicio-rapido.md", "docs/filers.md"])
def test_each_command_prints_what_the_page_shows(checkout, page):
    """Of the filer's guide, the month with which it begins."""
    text = (ROOT / page).read_text("utf-8").partition("## Check a file")[0]
    shown = "".join(re.findall(r"(?ms)^```console\n(.*?)^```$", text))
    steps = re.findall(r"(?m)^\$ (.*)\n((?:(?!\$ ).*\n)*)", shown)
    script = "".join(f"echo '{PROMPT}'\n{command}\n" for command, _ in steps)
    done = subprocess.run(
        ["sh", "-c", script],
        cwd=checkout,
        env={**os.environ, "COLUMNS": "100"},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    assert len(steps) >= 5
    matches = doctest.OutputChecker().check_output
    for (command, expected), printed in zip(steps, done.stdout.split(PROMPT)[1:], strict=True):
        assert matches(steady(expected), steady(printed), doctest.ELLIPSIS), (command, printed)
