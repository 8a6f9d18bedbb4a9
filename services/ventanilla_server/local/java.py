"""Java and Maven: the system's if they will do, else conda-forge's."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from ventanilla.errors import Problem
from ventanilla_server.local.cache import cache_folder, may_use_system_programs
from ventanilla_server.local.conda import conda_package
from ventanilla_server.local.java_network import proxy_options, trust_options
from ventanilla_server.local.output import quotation

JAVA_MAJOR = 17
OLDEST_MAVEN = (3, 6, 3)

# In the C locale, Java on Linux cannot open a path with an accent in it.
JAVA_ENV = {"LC_ALL": "C.UTF-8"} if sys.platform == "linux" else {}

MAVEN_FAILED = Problem(
    "maven-failed",
    es="Maven falló en {folder}:\n{cause}",
    en="Maven failed in {folder}:\n{cause}",
)


def java() -> Path:
    """The `java` program, version 17 or newer."""
    return _java_home() / "bin" / "java"


def maven(arguments: Sequence[str], cwd: Path) -> str:
    """Run Maven on `java()`, with the user's own settings, and return its output."""
    java_home = _java_home()
    mvn = _system_maven(java_home) or conda_package("maven", 3, "Maven", alone=True) / "bin" / "mvn"
    with tempfile.TemporaryDirectory() as scratch:
        options = ["--batch-mode", *proxy_options()]
        if java_home.is_relative_to(cache_folder()):
            options += trust_options(Path(scratch))
        finished = _run([mvn, *options, *arguments], cwd, JAVA_HOME=str(java_home))
    if finished.returncode != 0:
        raise MAVEN_FAILED(folder=cwd, cause=quotation(_complaints(finished.stdout)))
    return finished.stdout


def _java_home() -> Path:
    for candidate in _system_javas():
        if home := _home_if_recent(candidate):
            return home
    return conda_package("openjdk", JAVA_MAJOR, "Java") / "lib" / "jvm"


def _system_javas() -> Iterator[Path]:
    if not may_use_system_programs():
        return
    if home := os.environ.get("JAVA_HOME"):
        yield Path(home) / "bin" / "java"
    if on_path := shutil.which("java"):
        yield Path(on_path)


def _home_if_recent(program: Path) -> Path | None:
    """Asks the program itself, which may be a version manager's script or a stub."""
    with suppress(OSError):
        settings = _run([program, "-XshowSettings:properties", "-version"]).stdout
        major = re.search(r"java\.specification\.version = (\d+)", settings)
        home = re.search(r"java\.home = (.+)", settings)
        if home and major and int(major[1]) >= JAVA_MAJOR:
            return Path(home[1])
    return None


def _system_maven(java_home: Path) -> Path | None:
    if may_use_system_programs() and (mvn := shutil.which("mvn")):
        with suppress(OSError):
            answer = _run([mvn, "--batch-mode", "--version"], JAVA_HOME=str(java_home)).stdout
            version = re.search(r"Apache Maven (\d+)\.(\d+)\.(\d+)", answer)
            if version and tuple(map(int, version.groups())) >= OLDEST_MAVEN:
                return Path(mvn)
    return None


def _run(
    command: Sequence[str | Path], cwd: Path | None = None, **env: str
) -> subprocess.CompletedProcess[str]:
    return subprocess.run(
        command,
        cwd=cwd,
        env=os.environ | JAVA_ENV | env,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
    )


def _complaints(output: str) -> list[str]:
    """Maven's errors, without the general advice that follows them."""
    lines = output.partition("-> [Help 1]")[0].splitlines()
    errors = [line.partition("[ERROR]")[2] for line in lines]
    return [error for error in errors if error.strip()][:8] or lines[-8:]
