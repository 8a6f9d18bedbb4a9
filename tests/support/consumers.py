"""The example consumers, as commands."""

import os
import shutil
import sys

from filelock import FileLock

from tests.support.command import ROOT
from tests.support.kafka import give_up, require_kafka
from ventanilla.errors import VentanillaError
from ventanilla_server.local.java import java, maven

PYTHON_EXAMPLE = [sys.executable, ROOT / "examples/python/print_schedule.py"]


def java_example(tmp_path_factory):
    """It is built once in a run, by the first of pytest's processes that wants it."""
    own = tmp_path_factory.getbasetemp()
    copy = (own.parent if "PYTEST_XDIST_WORKER" in os.environ else own) / "java-example"
    jar = copy / "examples/java/target/print-schedule.jar"
    with FileLock(copy.with_suffix(".lock")):
        if not jar.exists():
            _build(copy)
    return [java(), "-jar", jar]


def _build(copy):
    require_kafka()
    shutil.rmtree(copy, ignore_errors=True)
    for folder in ("proto", "examples/java"):
        shutil.copytree(ROOT / folder, copy / folder, ignore=shutil.ignore_patterns("target"))
    if not java().with_name("javac").exists():
        give_up(f"THE JAVA EXAMPLE WAS NOT TESTED: {java()} has no compiler")
    try:
        maven(["--update-snapshots", "package"], cwd=copy / "examples/java")
    except VentanillaError as error:
        # Only a failed download excuses the test. Code that does not compile fails it.
        if "Could not transfer" not in error.message("en"):
            raise
        give_up(f"THE JAVA EXAMPLE WAS NOT TESTED: {error.message('en')}")
