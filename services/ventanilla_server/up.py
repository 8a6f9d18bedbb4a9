"""`ventanilla up`: PostgreSQL, Kafka if asked, and every service, in the foreground."""

import asyncio
import json
import shutil
import signal
import sys
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, Protocol

import httpx
from pydantic import SecretStr

from ventanilla.files import write_privately
from ventanilla_platform.settings import Settings
from ventanilla_platform.telemetry import configure_logs
from ventanilla_server import demo, setup, topics, wiring
from ventanilla_server.local.home import Home
from ventanilla_server.local.kafka import launch_kafka, wait_for_kafka
from ventanilla_server.local.logfile import LogFile, rotate_if_large
from ventanilla_server.local.postgres import start_postgres
from ventanilla_server.local.program import BEHIND_STAMPS, Program
from ventanilla_server.local.supervisor import Supervisor

ENDPOINTS = "endpoints.json"
# While it exists, the topics lack what was decided without a broker.
_RAN_EMBEDDED = "ran-embedded"
# The doors wait for verdicts, and the relay for the others' last events. The servers go after.
_STOPPING_ORDER = (("web", "intake"), ("validator", "ledger", "filings"), ("relay",))


class Display(Protocol):
    """How `up` speaks to whoever started it."""

    def ready(self, settings: Settings, home: Path, example: demo.Example | None) -> None: ...

    def restarted(self, program: str) -> None: ...


def run_everything(settings: Settings, with_demo: bool, display: Display) -> None:
    home = Home(setup.home_of(settings))
    _on_stop_signals(signal.default_int_handler)
    with suppress(KeyboardInterrupt), home.claim(), Supervisor(home) as supervisor:
        try:
            _forget_endpoints(home)
            log = LogFile(home.folder("logs") / "ventanilla.log")
            with log.open_for_new_run() as logs:
                configure_logs("ventanilla", settings.log_level, logs)
                _run(
                    _start_servers(settings, home, supervisor), home, supervisor, with_demo, display
                )
        finally:
            _on_stop_signals(signal.SIG_IGN)  # A second Ctrl-C must not cut the stopping short.
            _forget_endpoints(home)


def _run(
    settings: Settings, home: Home, supervisor: Supervisor, with_demo: bool, display: Display
) -> None:
    example = asyncio.run(_prepare(settings, home, with_demo))

    async def announce_and_watch() -> None:
        _write_endpoints(home, settings)
        display.ready(settings, home.path, example)
        while True:
            await asyncio.sleep(0.5)
            for name in supervisor.revive():
                with suppress(OSError):  # Our own output may be on the disk that is full.
                    display.restarted(name)
            for log in (home.path / "logs").glob("*.log"):
                rotate_if_large(log)

    if settings.kafka:
        _start_service_processes(settings, home, supervisor)
        wiring.until_signalled(announce_and_watch())
        _forget_endpoints(home)
        for together in _STOPPING_ORDER:
            supervisor.stop(*together)
    else:
        (home.path / _RAN_EMBEDDED).touch()
        wiring.until_signalled(wiring.serve(settings, "all", alongside=announce_and_watch))


def _start_servers(settings: Settings, home: Home, supervisor: Supervisor) -> Settings:
    """Starts any private PostgreSQL and Kafka. Returns the settings with nothing left open."""
    address = settings.listen_address
    ports = {"http_port": settings.http_port, "intake_port": settings.intake_port}
    chosen = {name: home.port(name, wanted, address) for name, wanted in ports.items()}
    is_local = settings.kafka == "local"
    brokers = launch_kafka(home, supervisor) if is_local else settings.kafka
    url = settings.database_url or SecretStr(start_postgres(home, supervisor))
    if is_local and brokers:
        wait_for_kafka(supervisor, brokers)
    filled = {**chosen, "home": home.path, "kafka": brokers, "database_url": url}
    if settings.database_url is None:
        filled["database_disk"] = settings.database_disk or home.path / "postgres"
    if settings.scratch is None:
        shutil.rmtree(home.folder("scratch"))  # What a killed run left.
        filled["scratch"] = home.folder("scratch")
    return settings.model_copy(update=filled)


async def _prepare(settings: Settings, home: Home, with_demo: bool) -> demo.Example | None:
    async with setup.runtime_of(settings) as runtime:
        await setup.prepare(runtime)
        await setup.certify(runtime)
        if settings.kafka:
            await topics.create_topics(settings)
            if (marker := home.path / _RAN_EMBEDDED).exists():
                await topics.republish(runtime)
                marker.unlink()
        return await demo.create(runtime, home.path / "demo") if with_demo else None


def _start_service_processes(settings: Settings, home: Home, supervisor: Supervisor) -> None:
    address = settings.listen_address
    health_ports = {name: home.port(f"{name}_health", 0, address) for name in wiring.SERVICES}
    shared = {f"VENTANILLA_{name.upper()}": value for name, value in _as_text(settings).items()}
    for name, port in health_ports.items():
        env = shared | {"VENTANILLA_HEALTH_PORT": str(port)}
        priority = () if name in wiring.WITH_DOORS else BEHIND_STAMPS
        command = [*priority, sys.executable, "-P", "-m", "ventanilla_cli", "serve", name]
        supervisor.start(Program(name, command, env, stop_timeout_s=settings.shutdown_grace_s + 15))
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(address, address)
    with httpx.Client(trust_env=False) as client:
        for name, port in health_ports.items():
            url = httpx.URL(scheme="http", host=host, port=port, path="/readyz")
            supervisor.wait_until(name, partial(_answers, client, url), timeout_s=120)


def _answers(client: httpx.Client, url: httpx.URL) -> bool:
    try:
        return client.get(url).is_success
    except httpx.TransportError:
        return False


def _as_text(settings: Settings) -> dict[str, str]:
    return {
        name: value.get_secret_value() if isinstance(value, SecretStr) else str(value)
        for name, value in settings
        if value is not None
    }


def _write_endpoints(home: Home, settings: Settings) -> None:
    write_privately(home.path / setup.RUNNING, json.dumps(_as_text(settings)))
    endpoints = {
        "http": settings.http_url,
        "intake": settings.intake_address,
        "kafka": settings.kafka,
    }
    write_privately(home.path / ENDPOINTS, json.dumps(endpoints) + "\n")


def _forget_endpoints(home: Home) -> None:
    for name in (ENDPOINTS, setup.RUNNING):
        (home.path / name).unlink(missing_ok=True)


def _on_stop_signals(handler: Any) -> None:
    for number in wiring.STOP_SIGNALS:
        signal.signal(number, handler)
