"""Java and Maven: the system's if they will do, else conda-forge's."""

import os
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import getproxies

from ventanilla.errors import Problem
from ventanilla_local.cache import may_use_system_programs
from ventanilla_local.conda import conda_package
from ventanilla_local.output import quotation

JAVA_MAJOR = 17

# In any other locale, Java on Linux cannot open a path with an accent in it.
JAVA_ENV = {"LC_ALL": "C.UTF-8"} if sys.platform == "linux" else {}

MAVEN_FAILED = Problem(
    "maven-failed",
    es="Maven falló en {folder}:\n{cause}",
    en="Maven failed in {folder}:\n{cause}",
)


def java() -> Path:
    """The `java` program, version 17 or newer."""
    for candidate in _system_javas():
        if home := _home_if_recent(candidate):
            return home / "bin" / "java"
    return conda_package("openjdk", JAVA_MAJOR, "Java") / "lib" / "jvm" / "bin" / "java"


def maven(arguments: Sequence[str], cwd: Path) -> str:
    """Run Maven on `java()`, with the user's own settings, and return its output."""
    finished = subprocess.run(
        [_mvn(), "--batch-mode", *_proxy_options(), *arguments],
        cwd=cwd,
        env={**os.environ, **JAVA_ENV, "JAVA_HOME": str(java().parents[1])},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
    )
    if finished.returncode != 0:
        raise MAVEN_FAILED(folder=cwd, cause=quotation(_complaints(finished.stdout)))
    return finished.stdout


def _system_javas() -> Iterator[Path]:
    if not may_use_system_programs():
        return
    if home := os.environ.get("JAVA_HOME"):
        yield Path(home) / "bin" / "java"
    if on_path := shutil.which("java"):
        yield Path(on_path)


def _home_if_recent(program: Path) -> Path | None:
    """Asks the program itself, which may be a version manager's script or a stub."""
    command = [str(program), "-XshowSettings:properties", "-version"]
    try:
        settings = subprocess.run(command, capture_output=True, env=os.environ | JAVA_ENV).stderr
    except OSError:
        return None
    major = re.search(rb"java\.specification\.version = (\d+)", settings)
    home = re.search(rb"java\.home = (.+)", settings)
    return Path(os.fsdecode(home[1])) if home and major and int(major[1]) >= JAVA_MAJOR else None


def _mvn() -> Path:
    if may_use_system_programs() and (on_path := shutil.which("mvn")):
        return Path(on_path)
    return conda_package("maven", 3, "Maven", alone=True) / "bin" / "mvn"


def _proxy_options() -> list[str]:
    """Java does not read HTTPS_PROXY or NO_PROXY by itself."""
    proxies = getproxies()
    if not (address := proxies.get("https")):
        return []
    proxy = urlsplit(address if "://" in address else f"http://{address}")
    exempt = [f"*{host.lstrip('*')}" for host in proxies.get("no", "").replace(",", " ").split()]
    return [
        "-Daether.connector.http.useSystemProperties=true",
        f"-Dhttps.proxyHost={proxy.hostname}",
        f"-Dhttps.proxyPort={proxy.port or 80}",
        f"-Dhttp.nonProxyHosts={'|'.join(['localhost', *exempt])}",
    ]


def _complaints(output: str) -> list[str]:
    """Maven's errors, without the general advice that follows them."""
    lines = output.partition("-> [Help 1]")[0].splitlines()
    errors = [line.partition("[ERROR]")[2] for line in lines]
    return [error for error in errors if error.strip()][:8] or lines[-8:]
