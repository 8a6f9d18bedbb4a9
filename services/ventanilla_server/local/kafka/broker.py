"""Configuring the broker, starting it, and telling when it is ready."""

import base64
import socket
import struct
import uuid
from pathlib import Path

from ventanilla.files import write_privately
from ventanilla_server.local.home import Home
from ventanilla_server.local.java import JAVA_ENV, java
from ventanilla_server.local.kafka.install import fetch_kafka, kafka_file
from ventanilla_server.local.ports import LOOPBACK
from ventanilla_server.local.program import Program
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


def start_kafka(home: Home, supervisor: Supervisor) -> str:
    """Start the broker and return its bootstrap address once it answers."""
    address = launch_kafka(home, supervisor)
    wait_for_kafka(supervisor, address)
    return address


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
        Program(NAME, [*jvm, "kafka.Kafka", "server.properties"], JAVA_ENV, cwd=folder)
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
    """An open port is not enough: clients fail until the broker appears in its own metadata."""
    host, _, port = address.rpartition(":")
    try:
        with socket.create_connection((host, int(port)), timeout=2) as connection:
            connection.sendall(METADATA_REQUEST)
            with connection.makefile("rb") as reply:
                *_, brokers = METADATA_REPLY_START.unpack(reply.read(METADATA_REPLY_START.size))
    except (OSError, struct.error):
        return False
    return bool(brokers)
