"""The folder that holds everything one installation stores."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from ventanilla.errors import Problem
from ventanilla.files import write_privately
from ventanilla_server.local import ports

HOME_IN_USE = Problem(
    "home-in-use",
    es="Ya hay un «ventanilla up» en marcha en {path}. Deténgalo o use otra carpeta.",
    en="Another 'ventanilla up' is already running in {path}. Stop it, or use another folder.",
)
HOME_UNWRITABLE = Problem(
    "home-unwritable",
    es="No se puede escribir en la carpeta {path} ({cause}). Corrija sus permisos o use otra.",
    en="Cannot write to the folder {path} ({cause}). Fix its permissions, or use another.",
)

# `is_claimed` holds the lock for an instant, which must not turn a real claim away.
CLAIM_PATIENCE_S = 0.5


class Home:
    def __init__(self, path: Path) -> None:
        self.path = path.expanduser().absolute()
        self._lock_file = self.path / "lock"
        self._ports_file = self.path / "ports.json"
        self._ports_given: dict[str, int] = {}

    @contextmanager
    def claim(self) -> Iterator[None]:
        """Be the only user of this home. The kernel ends the claim if the process dies."""
        lock = FileLock(self._lock_file)
        with self.writing():
            try:
                lock.acquire(timeout=CLAIM_PATIENCE_S)
            except Timeout:
                raise HOME_IN_USE(path=self.path) from None
        try:
            yield
        finally:
            lock.release()

    def is_claimed(self) -> bool:
        if not os.path.isfile(self._lock_file):  # noqa: PTH113 (Path.is_file can raise)
            return False
        with self.writing(), suppress(Timeout), FileLock(self._lock_file, timeout=0):
            return False
        return True

    @contextmanager
    def writing(self) -> Iterator[None]:
        """Create the home if it is new, and turn a failure to write in it into a plain error."""
        try:
            self.path.mkdir(mode=0o700, parents=True, exist_ok=True)
            yield
        except OSError as error:
            raise HOME_UNWRITABLE(path=self.path, cause=error) from error

    def folder(self, name: str) -> Path:
        """A private folder inside the home, created if it is new."""
        with self.writing():
            (self.path / name).mkdir(mode=0o700, exist_ok=True)
        return self.path / name

    def port(self, name: str, wanted: int = 0, host: str = ports.LOOPBACK) -> int:
        """The port for `name`: the one wanted, or else its last one, or else any free one."""
        if wanted and not self._is_available(name, host, wanted):
            raise ports.PORT_BUSY(host=host, port=wanted)
        with self.writing():
            known = self._known_ports()
            port = wanted or self._choose_port(name, host, known)
            others = {other: number for other, number in known.items() if number != port}
            write_privately(self._ports_file, json.dumps(others | {name: port}, indent=2))
        self._ports_given[name] = port
        return port

    def _choose_port(self, name: str, host: str, known: dict[str, int]) -> int:
        if name in known and self._is_available(name, host, known[name]):
            return known[name]
        return ports.pick_free(host, avoid=known.values())

    def _is_available(self, name: str, host: str, port: int) -> bool:
        promised = (number for other, number in self._ports_given.items() if other != name)
        return port not in promised and ports.is_free(host, port)

    def _known_ports(self) -> dict[str, int]:
        try:
            stored = json.loads(self._ports_file.read_bytes())
            return {name: int(port) for name, port in dict(stored).items()}
        except (FileNotFoundError, ValueError, TypeError):
            return {}
