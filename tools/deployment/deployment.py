"""A whole deployment, whose pieces can be stopped, killed and started again."""

import os
import random
import shutil
import ssl
import subprocess
import time
from collections.abc import Callable, Mapping
from contextlib import nullcontext, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, Self

import httpx
import psutil

from tools.deployment import programs
from tools.deployment.containers import Container
from tools.deployment.postgres import STANDBY, postgres_program, superuser_url
from ventanilla_platform.events.kafka_security import client_options
from ventanilla_platform.settings import Settings
from ventanilla_server.deployment.site import BROKERS
from ventanilla_server.local.ports import is_free
from ventanilla_server.local.processes import wait_for_end

_PATIENCE_S = 400
_STOP_PATIENCE_S = 60
_SMALL_JAVA = "-Xmx384m -XX:TieredStopAtLevel=1 -XX:+UseSerialGC"
_DATABASES = ("postgres", STANDBY)
_INTAKES = ("intake-1", "intake-2")
_ON_REQUEST = ("admin", "prometheus", "grafana")


class Deployment:
    """Nothing restarts by itself. `env` is added to each Ventanilla process's environment.

    Prometheus runs only if it is started by name, and Grafana cannot be.
    """

    def __init__(self, folder: Path, env: Mapping[str, str] | None = None) -> None:
        self.folder = Path(folder).absolute()
        self.site, self.logs = self.folder / "site", self.folder / "logs"
        self.ca = self.site / "keys" / "ca.pem"
        self._env = dict(env or {})
        self._containers: dict[str, Container] = {}
        self._processes: dict[str, subprocess.Popen[bytes]] = {}

    def __enter__(self) -> Self:
        self.create()
        try:
            self._start_everything()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *exception: object) -> None:
        for name in [name for name in self._processes if name not in _DATABASES]:
            self.kill(name)
        for name in _DATABASES:
            self.stop(name)  # Killed, it would leave its shared memory behind.

    @property
    def services(self) -> list[str]:
        containers = self._containers.values()
        return [c.name for c in containers if not c.is_job and c.name not in _ON_REQUEST]

    @property
    def http(self) -> str:
        return f"https://{self.host}:{self._containers['proxy'].env['HTTPS_PORT']}"

    @property
    def intake(self) -> str:
        return f"{self.host}:{self._containers['proxy'].env['INTAKE_PORT']}"

    @property
    def intakes(self) -> list[str]:
        """Each one's own address, which skips the proxy."""
        port = self.intake.rpartition(":")[2]
        return [f"{self.addresses[name]}:{port}" for name in _INTAKES]

    @property
    def kafka(self) -> str:
        """The brokers' published addresses, which dispatch uses."""
        return ",".join(self._containers[name].env["OUTSIDE"] for name in BROKERS)

    @property
    def admin_env(self) -> dict[str, str]:
        return self._containers["admin"].env

    @property
    def database_url(self) -> str:
        return self.database_url_of("admin")

    def database_url_of(self, name: str) -> str:
        env = self._containers[name].env
        password = Path(env["PGPASSFILE"]).read_text().strip().rpartition(":")[2]
        return env["VENTANILLA_DATABASE_URL"].replace("//", f"//{env['PGUSER']}:{password}@", 1)

    def kafka_options(self, principal: str) -> dict[str, Any]:
        """For `admin`, a service or a subscriber. `dispatch` may join `dispatch.dispatch.*`."""
        folder = self.site / "secrets" / principal
        if not folder.exists():
            folder = self.site / "out" / f"kafka-{principal}"
        files = {"kafka_ca": folder / "kafka-ca.pem", "kafka_certificate": folder / "kafka.pem"}
        return client_options(Settings(kafka=self.kafka, **files))

    def admin(self, *arguments: object) -> str:
        """Runs `ventanilla admin`, in `site/out`, and returns what it printed."""
        admin = self._containers["admin"]
        return programs.run([*admin.command, *arguments], env=admin.env, cwd=admin.program().cwd)

    def data_of(self, name: str) -> Path:
        return self.site / "data" / name

    def pid(self, name: str) -> int:
        return self._processes[name].pid

    def is_running(self, name: str) -> bool:
        return name in self._processes and self._processes[name].poll() is None

    def create(self) -> None:
        """Prepares the site, and starts nothing."""
        self.logs.mkdir(parents=True, exist_ok=True)
        network = _free_network()
        self.host = f"{network}.2"
        certified = {name: f"{network}.{n}" for n, name in enumerate(BROKERS + _INTAKES, start=3)}
        names = (f"--alias={address}" for address in certified.values())
        secrets = [programs.BIN / "ventanilla", "deploy", "secrets", self.site]
        programs.run([*secrets, f"--host={self.host}", *names])
        services = programs.compose_services(self.site, KAFKA_JAVA_OPTIONS=_SMALL_JAVA)
        others = {name: f"{network}.{n}" for n, name in enumerate(services, start=10)}
        self.addresses = {**others, **certified, "proxy": self.host}
        cache = {k: v for k, v in os.environ.items() if k == "VENTANILLA_CACHE"}
        for name, service in services.items():
            root = self.folder / "containers" / name
            self._containers[name] = Container(
                name, service, root, self.addresses, cache | self._env
            )
        self._containers["admin"].mount()

    def add_standby(self) -> None:
        """From now on a commit waits for a second PostgreSQL."""
        primary, data = self._containers["postgres"], str(self.data_of("postgres"))
        self.addresses[STANDBY] = f"{self.host.rpartition('.')[0]}.200"
        self.data_of(STANDBY).mkdir(mode=0o700)
        volumes = [
            {**volume, "source": self.data_of(STANDBY)} if volume["source"] == data else volume
            for volume in primary.service["volumes"]
        ]
        self._containers[STANDBY] = replace(
            primary,
            name=STANDBY,
            service={**primary.service, "volumes": volumes},
            root=primary.root.with_name(STANDBY),
        )
        self._as_superuser(
            "postgres",
            "ALTER SYSTEM SET synchronous_standby_names = '*'",
            "ALTER SYSTEM SET wal_keep_size = '1GB'",
            "ALTER SYSTEM SET wal_retrieve_retry_interval = '200ms'",
            "SELECT pg_reload_conf()",
        )
        self.start(STANDBY)
        self.wait_until_ready(STANDBY)

    def fail_over(self) -> None:
        """The primary is lost with its disk. The standby is promoted, and takes its address."""
        self.kill("postgres")
        shutil.rmtree(self.data_of("postgres"))
        self.start(STANDBY)
        self.wait_until_ready(STANDBY)
        self._as_superuser(STANDBY, "SELECT pg_promote()")
        self.stop(STANDBY)
        self.data_of(STANDBY).rename(self.data_of("postgres"))
        self.data_of(STANDBY).mkdir(mode=0o700)
        for name in _DATABASES:
            self.start(name)
            self.wait_until_ready(name)

    def _as_superuser(self, name: str, *statements: str) -> None:
        url = superuser_url(self._containers[name], name)
        commands = (f"--command={statement}" for statement in statements)
        programs.run([programs.postgres() / "psql", url, "--set=ON_ERROR_STOP=1", *commands])

    def start(self, name: str) -> None:
        """Returns at once for a service, and once it has succeeded for a job."""
        self._launch(name)
        if self._containers[name].is_job:
            self.wait_until_ready(name)

    def stop(self, name: str) -> None:
        if self.is_running(name):
            process = self._processes[name]
            process.send_signal(self._containers[name].stop_signal)
            with suppress(subprocess.TimeoutExpired):
                process.wait(_STOP_PATIENCE_S)
            self.kill(name)

    def kill(self, name: str) -> None:
        """As with a container, whatever it started dies with it."""
        if not self.is_running(name):
            return
        main = psutil.Process(self.pid(name))
        main.suspend()
        family = [main, *main.children(recursive=True)]
        for process in family:
            with suppress(psutil.NoSuchProcess):
                process.kill()
        self._processes[name].wait()
        for process in family:
            wait_for_end(process)

    def wait_until_ready(self, *names: str) -> None:
        """By each one's own health check. The proxy must also reach a `web` that is ready."""
        for name in names:
            self._wait(name, lambda name=name: self._is_ready(name))

    def _start_everything(self) -> None:
        waiting = [name for name in self._containers if name not in _ON_REQUEST]
        while waiting:
            name = self._wait(waiting[0], lambda: next(filter(self._may_start, waiting), None))
            self._launch(name)
            waiting.remove(name)
        self.admin("kafka-access", "dispatch", "--out", "kafka-dispatch")
        self.wait_until_ready(*self.services)

    def _may_start(self, name: str) -> bool:
        return all(
            other in self._processes
            and (how["condition"] == "service_started" or self._is_ready(other))
            for other, how in self._containers[name].service.get("depends_on", {}).items()
        )

    def _launch(self, name: str) -> None:
        if self.is_running(name):
            return
        container = self._containers[name]
        container.mount()
        is_postgres = name in _DATABASES
        with (
            postgres_program(container) if is_postgres else nullcontext(container.program()) as run,
            (self.logs / f"{name}.log").open("ab") as log,
        ):
            self._processes[name] = run.spawn(log)

    def _is_ready(self, name: str) -> bool:
        container, status = self._containers[name], self._processes[name].poll()
        if container.is_job and not status:
            return status == 0
        if status is not None:
            raise RuntimeError(f"{name} ended with {status}:\n{self._last_words(name)}")
        check = subprocess.run(container.health_check, env=container.env, capture_output=True)
        return check.returncode == 0 and (name != "proxy" or self._answers())

    def _answers(self) -> bool:
        trusted = ssl.create_default_context(cafile=self.ca)
        try:
            return httpx.get(f"{self.http}/readyz", verify=trusted, trust_env=False).is_success
        except httpx.TransportError:
            return False

    def _wait(self, name: str, probe: Callable[[], Any]) -> Any:
        deadline = time.monotonic() + _PATIENCE_S
        while not (found := probe()):
            if time.monotonic() > deadline:
                raise TimeoutError(
                    f"{name} is not ready. See {self.logs}\n{self._last_words(name)}"
                )
            time.sleep(0.3)
        return found

    def _last_words(self, name: str) -> str:
        log = self.logs / f"{name}.log"
        return log.read_text(errors="replace")[-3000:] if log.exists() else ""


def _free_network() -> str:
    """Each deployment has addresses of its own, so that the compose file's ports can stay."""
    draw = random.SystemRandom().randint  # A seeded run must not choose another's.
    while True:
        network = f"127.{draw(16, 254)}.{draw(1, 254)}"
        if is_free(f"{network}.3", 9092):
            return network
