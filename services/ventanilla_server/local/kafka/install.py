"""Apache Kafka's own jars, fetched through Maven."""

import shutil
import tempfile
from importlib.resources import files
from pathlib import Path

from ventanilla.errors import VentanillaError
from ventanilla_server.local.cache import DOWNLOAD_FAILED, DOWNLOADING, cached
from ventanilla_server.local.java import MAVEN_FAILED, maven
from ventanilla_server.local.output import progress

KAFKA_VERSION = "4.2.2"
TITLE = f"Apache Kafka {KAFKA_VERSION}"
MAVEN_ARGUMENTS = (
    "--strict-checksums",
    "--update-snapshots",  # or Maven repeats a past failure without trying again
    f"-Dkafka.version={KAFKA_VERSION}",
    "-DoutputDirectory=jars",
    "org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies",
)


def fetch_kafka() -> Path:
    """The folder of the broker's jars, downloaded if the cache lacks it."""
    return cached(f"kafka-{KAFKA_VERSION}", _download)


def kafka_file(name: str) -> str:
    return (files("ventanilla_server.local.kafka") / "files" / name).read_text(encoding="utf-8")


def _download(jars: Path) -> None:
    with progress(DOWNLOADING, what=TITLE, folder=jars), tempfile.TemporaryDirectory() as project:
        Path(project, "pom.xml").write_text(kafka_file("pom.xml"), encoding="utf-8")
        try:
            maven(MAVEN_ARGUMENTS, cwd=Path(project))
        except VentanillaError as error:
            if error.problem is not MAVEN_FAILED:
                raise
            raise DOWNLOAD_FAILED(what=TITLE, cause=error.params["cause"]) from error
        for jar in Path(project, "jars").iterdir():
            shutil.copyfile(jar, jars / jar.name)
