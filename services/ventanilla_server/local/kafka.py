"""A private Kafka on loopback: one KRaft node, from Apache's own jars fetched by Maven."""

import base64
import shutil
import socket
import struct
import tempfile
import uuid
from importlib.resources import files
from pathlib import Path

from ventanilla.errors import VentanillaError
from ventanilla.files import write_privately
from ventanilla_server.local.cache import DOWNLOAD_FAILED, DOWNLOADING, cached
from ventanilla_server.local.home import Home
from ventanilla_server.local.java import JAVA_ENV, MAVEN_FAILED, java, maven
from ventanilla_server.local.output import progress
from ventanilla_server.local.ports import LOOPBACK
from ventanilla_server.local.program import BEHIND_STAMPS, Program
from ventanilla_server.local.supervisor import Supervisor

NAME = "kafka"
START_TIMEOUT_S = 180

JVM_OPTIONS = (
    "-Xmx512m",
    "-XX:TieredStopAtLevel=1",  # a quick start matters more here than peak speed
    "-XX:+ExitOnOutOfMemoryError",
    "-Dlog4j2.configurationFile=log4j2.properties",
)

# Length, API 3 (Metadata), version 4, correlation id, no client id, no topics, create none.
METADATA_REQUEST = struct.pack(">ihhihi?", 15, 3, 4, 1, -1, 0, False)
# Length, correlation id, throttle time, number of brokers.
METADATA_REPLY_START = struct.Struct(">iiii")

KAFKA_VERSION = "4.2.2"
TITLE = f"Apache Kafka {KAFKA_VERSION}"
MAVEN_ARGUMENTS = (
    "--strict-checksums",
    "--update-snapshots",  # or Maven repeats a past failure without trying again
    f"-Dkafka.version={KAFKA_VERSION}",
    "-DoutputDirectory=jars",
    "org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies",
)


def launch_kafka(home: Home, supervisor: Supervisor) -> str:
    """Start the broker and return the address at which it will answer."""
    jvm = [str(java()), *JVM_OPTIONS, "-cp", str(fetch_kafka() / "*")]
    folder, port = home.folder(NAME), home.port(NAME)
    with home.writing():
        _configure(folder, port, controller_port=home.port("kafka-controller"))
    # Formatting writes this file last, so one that was interrupted is repeated.
    if not (folder / "data" / "meta.properties").exists():
        command = [*jvm, "kafka.tools.StorageTool", "format", "--config=server.properties"]
        command.append(f"--cluster-id={_new_cluster_id()}")
        supervisor.run(Program("kafka-format", command, JAVA_ENV, cwd=folder), START_TIMEOUT_S)
    supervisor.start(
        Program(
            NAME, [*BEHIND_STAMPS, *jvm, "kafka.Kafka", "server.properties"], JAVA_ENV, cwd=folder
        )
    )
    return f"{LOOPBACK}:{port}"


def wait_for_kafka(supervisor: Supervisor, address: str) -> None:
    supervisor.wait_until(NAME, lambda: _lists_a_broker(address), START_TIMEOUT_S)


def _configure(folder: Path, port: int, controller_port: int) -> None:
    settings = kafka_file("server.properties").format(
        client=f"{LOOPBACK}:{port}", controller=f"{LOOPBACK}:{controller_port}"
    )
    write_privately(folder / "server.properties", settings)
    write_privately(folder / "log4j2.properties", kafka_file("log4j2.properties"))


def _new_cluster_id() -> str:
    return base64.urlsafe_b64encode(uuid.uuid4().bytes).decode().rstrip("=")


def _lists_a_broker(address: str) -> bool:
    """Whether the broker is in its own metadata. Until then clients fail, open port or not."""
    host, _, port = address.rpartition(":")
    try:
        with socket.create_connection((host, int(port)), timeout=2) as connection:
            connection.sendall(METADATA_REQUEST)
            with connection.makefile("rb") as reply:
                *_, brokers = METADATA_REPLY_START.unpack(reply.read(METADATA_REPLY_START.size))
    except (OSError, struct.error):
        return False
    return bool(brokers)


def fetch_kafka() -> Path:
    """The folder of the broker's jars, downloaded if the cache lacks it."""
    return cached(f"kafka-{KAFKA_VERSION}", _download)


def kafka_file(name: str) -> str:
    return (files(__package__) / "kafka_files" / name).read_text(encoding="utf-8")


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
