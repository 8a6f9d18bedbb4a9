"""The example consumers, as commands."""

import shutil
import sys

from tests.support.command import ROOT
from tests.support.kafka import give_up, require_kafka
from ventanilla.errors import VentanillaError
from ventanilla_server.local.java import java, maven

PYTHON_EXAMPLE = [sys.executable, ROOT / "examples/python/print_schedule.py"]


def build_java_example(copy):
    require_kafka()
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
    return [java(), "-jar", copy / "examples/java/target/print-schedule.jar"]
