"""Java and Maven: the system's if they will do, else conda-forge's."""

import os
import re
import shutil
import ssl
import struct
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import getproxies

from ventanilla.errors import Problem
from ventanilla_server.local.cache import cache_folder, conda_package, may_use_system_programs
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

JKS_MAGIC = 0xFEEDFEED
JKS_VERSION = 2
JKS_TRUSTED_CERTIFICATE = 2


def java() -> Path:
    """The `java` program, version 17 or newer."""
    return _java_home() / "bin" / "java"


def maven(arguments: Sequence[str], cwd: Path) -> str:
    """Run Maven on `java()`, with the user's own settings, and return its output."""
    java_home = _java_home()
    mvn = _system_maven(java_home) or conda_package("maven", 3, "Maven", alone=True) / "bin" / "mvn"
    with tempfile.TemporaryDirectory() as scratch:
        options = ["--batch-mode", *_proxy_options()]
        if java_home.is_relative_to(cache_folder()):
            options += _trust_options(Path(scratch))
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
    """A Java's home, if it is recent enough.

    Asks the program itself, which may be a version manager's script or a stub.
    """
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


def _proxy_options() -> list[str]:
    """Maven's options for HTTPS_PROXY and NO_PROXY, which Java does not read by itself."""
    proxies = getproxies()
    if not (address := proxies.get("https")):
        return []
    proxy = urlsplit(address if "://" in address else f"http://{address}")
    host, _, port = proxy.netloc.rpartition("@")[2].partition(":")
    exempt = [f"*{name.lstrip('*')}" for name in proxies.get("no", "").replace(",", " ").split()]
    return [
        "-Daether.connector.http.useSystemProperties=true",
        f"-Dhttps.proxyHost={host}",
        f"-Dhttps.proxyPort={port or 80}",
        f"-Dhttp.nonProxyHosts={'|'.join(['localhost', *exempt])}",
    ]


def _trust_options(scratch: Path) -> list[str]:
    """Options that make a downloaded Java trust the system's authorities, and SSL_CERT_FILE."""
    authorities = ssl.create_default_context().get_ca_certs(binary_form=True)
    if not authorities:
        return []
    store = scratch / "authorities.jks"
    store.write_bytes(_key_store(authorities))
    return [f"-Djavax.net.ssl.trustStore={store}", "-Djavax.net.ssl.trustStoreType=JKS"]


def _key_store(certificates: list[bytes]) -> bytes:
    """Certificates as a JKS store, less the final digest, which is read only with a password."""
    parts = [struct.pack(">III", JKS_MAGIC, JKS_VERSION, len(certificates))]
    for number, certificate in enumerate(certificates):
        alias, created_at = _java_string(str(number)), struct.pack(">Q", 0)
        parts += [struct.pack(">I", JKS_TRUSTED_CERTIFICATE), alias, created_at]
        parts += [_java_string("X.509"), struct.pack(">I", len(certificate)), certificate]
    return b"".join(parts)


def _java_string(text: str) -> bytes:
    return struct.pack(">H", len(text)) + text.encode("ascii")
