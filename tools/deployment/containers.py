"""Turns a service of the compose file into a process.

Its names become loopback addresses, and its paths become those of a folder that holds only what
the service mounts. The same is done to the text of the files that it mounts from `deploy/`.
"""

import os
import re
import shutil
import signal
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tools.deployment import programs
from ventanilla_server.local.kafka import fetch_kafka
from ventanilla_server.local.program import Program

_PATHS = "/run|/var/lib|/etc/ventanilla|/etc/prometheus|/tmp|/scratch|/disk|/site-out|/prometheus"


@dataclass(frozen=True)
class Container:
    """`addresses` has one for each service. The proxy's is also the machine's own."""

    name: str
    service: Mapping[str, Any]
    root: Path
    addresses: Mapping[str, str]
    extra_env: Mapping[str, str]

    @property
    def is_job(self) -> bool:
        return self.service["restart"] == "no"

    @property
    def env(self) -> dict[str, str]:
        env = {name: self.translate(value) for name, value in self._environment.items()}
        extra = self.extra_env if self.service["image"] == "ventanilla" else {}
        return {"PATH": programs.search_path(), "LC_ALL": "C.UTF-8", **env, **extra}

    @property
    def command(self) -> list[str]:
        image = self.service["image"].partition(":")[0]
        usual = {"ventanilla": ["ventanilla"], "prom/prometheus": [str(programs.prometheus())]}
        entrypoint = self.service.get("entrypoint") or usual.get(image, [])
        return [*map(self.translate, [*entrypoint, *(self.service.get("command") or [])])]

    @property
    def health_check(self) -> list[str]:
        return [*map(self.translate, self.service.get("healthcheck", {}).get("test", [])[1:])]

    @property
    def stop_signal(self) -> signal.Signals:
        return signal.Signals[self.service.get("stop_signal", "SIGTERM")]

    def program(self) -> Program:
        return Program(
            self.name,
            self.command,
            dict.fromkeys(os.environ) | self.env,
            # For when we die. A broker that has lost its peers would take minutes to stop.
            stop_signal=self.stop_signal
            if self.name in ("postgres", "standby")
            else signal.SIGKILL,
            cwd=self.path(self.service.get("working_dir", "/")),
        )

    def path(self, inside: str) -> Path:
        return self.root / inside.lstrip("/")

    def mount(self) -> None:
        self.path("/tmp").mkdir(parents=True, exist_ok=True)
        for volume in self.service.get("volumes", []):
            source, target = Path(volume["source"]), self.path(volume["target"])
            target.parent.mkdir(parents=True, exist_ok=True)
            if source.is_relative_to(programs.ROOT / "deploy"):
                shutil.copytree(source, target, copy_function=self._copy, dirs_exist_ok=True)
            elif not target.is_symlink():
                target.symlink_to(source.resolve(strict=True))

    def translate(self, text: str) -> str:
        own, names = self.addresses[self.name], "|".join(self.addresses)
        for port in self.service.get("ports", []):
            text = re.sub(rf"(0\.0\.0\.0|127\.0\.0\.1)(?=:{port['target']})", self._public, text)
        text = text.replace(self._environment.get("VENTANILLA_PROXY", "\0"), self._public)
        text = text.replace(self._environment.get("OWN_ADDRESS", "\0"), self._public)
        text = re.sub(r"(?<![\d.])(0\.0\.0\.0|127\.0\.0\.1)(?![\d.])", own, text)
        text = re.sub(rf"(?<![\w.-])({names})(?=:[\d$])", lambda m: self.addresses[m[1]], text)
        text = re.sub(rf"(?<![\w./])({_PATHS})\b", lambda m: f"{self.root}{m[1]}", text)
        return text.replace("/opt/kafka/libs", str(fetch_kafka()))

    @property
    def _public(self) -> str:
        return self.addresses["proxy"]

    @property
    def _environment(self) -> Mapping[str, str]:
        return self.service.get("environment", {})

    def _copy(self, source: str, target: str) -> None:
        Path(target).write_text(self.translate(Path(source).read_text("utf-8")), "utf-8")
