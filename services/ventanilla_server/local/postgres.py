"""A private PostgreSQL on loopback, with its data in the home.

It refuses to run as root, so root runs it as somebody else.
"""

import os
import pwd
import re
import secrets
import shutil
import signal
import sys
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import psutil

from ventanilla.errors import Problem
from ventanilla.files import write_privately
from ventanilla_server.local.home import Home
from ventanilla_server.local.ports import LOOPBACK
from ventanilla_server.local.postgres_programs import postgres_programs
from ventanilla_server.local.processes import is_alive, wait_for_end
from ventanilla_server.local.program import Account, Program
from ventanilla_server.local.supervisor import Supervisor

NAME = "postgres"
USER = "ventanilla"
START_TIMEOUT_S = 300  # recovery after a crash can be long

# The C locale exists everywhere, so text sorts alike on every system and major version.
INITDB_OPTIONS = (f"--username={USER}", "--auth=scram-sha-256", "--encoding=UTF8", "--locale=C")
SERVER_OPTIONS = (
    f"--listen_addresses={LOOPBACK}",
    "--unix_socket_directories=",
    "--max_connections=200",
    "--timezone=UTC",
)

FILE_DAMAGED = Problem(
    "database-damaged",
    es="Falta el archivo {path} o está dañado, y sin él no se puede abrir la base de datos. "
    "Restáurelo de una copia o use otra carpeta.",
    en="The file {path} is missing or damaged, and the database cannot be opened without it. "
    "Restore it from a backup, or use another folder.",
)

USUAL_NOBODY = Account(uid=65534, gid=65534)


def start_postgres(home: Home, supervisor: Supervisor) -> str:
    """Start the server, creating its data the first time, and return its URL once it is ready."""
    data, password_file = home.path / "postgres", home.path / "postgres.password"
    with home.writing():
        account = account_for(data)
        major = int(_read(data / "PG_VERSION", r"\d+")) if data.exists() else None
        server = _Server(postgres_programs(major, account), account, supervisor)
        if not data.exists():
            write_privately(password_file, secrets.token_hex(24))
            server.create(data, password_file)
        password, port = _read(password_file, r"\w+"), home.port(NAME)
        server.start(data, port)
    # Stating sslmode keeps a user's PGSSLMODE from applying to this server.
    return f"postgresql://{USER}:{password}@{LOOPBACK}:{port}/postgres?sslmode=disable"


@dataclass(frozen=True)
class _Server:
    programs: Path
    account: Account | None
    supervisor: Supervisor

    def create(self, data: Path, password_file: Path) -> None:
        """Runs initdb. The data folder gets its name only when it is whole."""
        draft = data.with_suffix(".draft")
        shutil.rmtree(draft, ignore_errors=True)
        draft.mkdir(mode=0o700)
        with tempfile.TemporaryFile(dir=data.parent, buffering=0) as password:
            password.write(password_file.read_bytes())
            password.seek(0)
            descriptor = password.fileno()
            if self.account:
                os.fchown(descriptor, self.account.uid, self.account.gid)
            initdb = self._program(
                "initdb", draft, [*INITDB_OPTIONS, f"--pwfile=/dev/fd/{descriptor}"]
            )
            initdb = replace(initdb, pass_fds=[*initdb.pass_fds, descriptor])
            self.supervisor.run(initdb, START_TIMEOUT_S)
        draft.rename(data)

    def start(self, data: Path, port: int) -> None:
        for backend in clear_crash_remains(data):
            wait_for_end(backend)
        options = [*SERVER_OPTIONS, f"--port={port}", f"--cluster_name={cluster_name(data)}"]
        server = self._program(NAME, data, options)
        self.supervisor.start(replace(server, before_start=lambda: clear_crash_remains(data)))
        self.supervisor.wait_until(NAME, lambda: _is_ready(data, port), START_TIMEOUT_S)

    def _program(self, name: str, data: Path, options: Sequence[str]) -> Program:
        hand_over(data, self.account)
        descriptor = os.open(data, os.O_RDONLY)
        self.supervisor.on_exit(lambda: os.close(descriptor))
        users_settings = dict.fromkeys(key for key in os.environ if key.startswith("PG"))
        return Program(
            name,
            [self.programs / name, "-D", path_for(self.account, data, descriptor), *options],
            env={**users_settings, "LC_ALL": "C"},
            stop_signal=signal.SIGINT,  # SIGTERM would wait for the clients to leave
            cwd=Path("/"),
            account=self.account,
            pass_fds=[descriptor],
        )


def _is_ready(data: Path, port: int) -> bool:
    """Whether the server is ready on that port, by the lines of its lock file that pg_ctl reads."""
    try:
        lines = (data / "postmaster.pid").read_text(errors="replace").splitlines()
    except FileNotFoundError:
        return False
    return len(lines) >= 8 and lines[3] == str(port) and lines[7].strip() == "ready"


def _read(path: Path, pattern: str) -> str:
    with suppress(FileNotFoundError, NotADirectoryError):
        if content := re.fullmatch(pattern, path.read_text(errors="replace").strip()):
            return content[0]
    raise FILE_DAMAGED(path=path)


def account_for(data: Path) -> Account | None:
    """Who runs the server on this data folder. None means the current user."""
    if os.geteuid() != 0:
        return None
    if data.exists() and (owner := data.stat()).st_uid != 0:
        return Account(owner.st_uid, owner.st_gid)
    try:
        nobody = pwd.getpwnam("nobody")
    except KeyError:
        return USUAL_NOBODY
    return Account(nobody.pw_uid, nobody.pw_gid)


def hand_over(folder: Path, account: Account | None) -> None:
    """Give the account a folder that root made, or restored from a copy."""
    if account and folder.stat().st_uid != account.uid:
        # The folder itself goes last, so that an interrupted hand-over is repeated.
        for path in (*folder.rglob("*"), folder):
            os.chown(path, account.uid, account.gid, follow_symlinks=False)


def path_for(account: Account | None, path: Path, descriptor: int) -> str:
    """How the account names a file whose open descriptor it inherits.

    Linux follows this link without checking the folders above the file, so the home can stay
    closed to everybody but root.
    """
    return f"/proc/self/fd/{descriptor}" if account and sys.platform == "linux" else str(path)


def cluster_name(data: Path) -> str:
    """A name for this data folder, which shows in every backend's title and so tells ours.

    Their process groups are all different, and in a container not even root may read their working
    folders.
    """
    folder = data.stat()
    return f"ventanilla-{folder.st_dev:x}-{folder.st_ino:x}"


def clear_crash_remains(data: Path) -> list[psutil.Process]:
    """Kill the dead server's backends, which it returns, and remove its lock file.

    A busy backend outlives its server, and the lock file blocks a start for as long as a zombie
    or an unrelated process has its pid. Removing it is safe: PostgreSQL also refuses to start
    while any process holds the old shared memory.
    """
    lock_file = data / "postmaster.pid"
    if not lock_file.exists() or _has_live_owner(lock_file):
        return []
    backends = _backends_of(data)
    for backend in backends:
        with suppress(psutil.Error):
            backend.kill()
    lock_file.unlink(missing_ok=True)
    return backends


def _has_live_owner(lock_file: Path) -> bool:
    """Whether a running server holds the lock file. In doubt yes: PostgreSQL then judges."""
    try:
        pid = int(lock_file.read_text().partition("\n")[0])
        owner = psutil.Process(abs(pid))  # negative in single-user mode
        is_server = owner.name() == "postgres" and is_alive(owner)
        return is_server and Path(owner.cwd()) == lock_file.parent.resolve()
    except psutil.AccessDenied:
        return True
    except (ValueError, FileNotFoundError, psutil.NoSuchProcess):
        return False


def _backends_of(data: Path) -> list[psutil.Process]:
    title = f"postgres: {cluster_name(data)}: "
    return [
        process
        for process in psutil.process_iter(["cmdline"])
        if " ".join(process.info["cmdline"] or ()).startswith(title)
    ]
