"""What the `postgres` image's own entry point does: create the data once, then run the command."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from tools.deployment.containers import Container
from tools.deployment.programs import run
from ventanilla_server.local.postgres import USUAL_NOBODY, hand_over, path_for
from ventanilla_server.local.program import Program

STANDBY = "standby"


@contextmanager
def postgres_program(container: Container) -> Iterator[Program]:
    """Under root it runs as `nobody`, who reaches its files through open descriptors."""
    data = container.path("/var/lib/postgresql/data").resolve()
    account = USUAL_NOBODY if os.geteuid() == 0 else None
    hand_over(data, account)
    folder = os.open(data, os.O_RDONLY)
    try:
        server = container.program()
        server = replace(
            server,
            command=[*server.command, "-c", "unix_socket_directories="],
            env={**server.env, "PGDATA": path_for(account, data, folder)},
            cwd=Path("/"),
            account=account,
            pass_fds=[folder],
        )
        if not (data / "PG_VERSION").exists():
            (_copy if container.name == STANDBY else _create)(container, server)
        yield server
    finally:
        os.close(folder)


def _create(container: Container, server: Program) -> None:
    password = container.path("/tmp/password")
    shutil.copy(container.env["POSTGRES_PASSWORD_FILE"], password)
    hand_over(password.parent, server.account)
    with password.open() as file:
        initdb = ["initdb", "--username=postgres", "--no-sync", f"--pwfile=/dev/fd/{file.fileno()}"]
        options = container.env["POSTGRES_INITDB_ARGS"].split()
        _run(replace(server, pass_fds=[*server.pass_fds, file.fileno()]), [*initdb, *options])
    for script in sorted(container.path("/docker-entrypoint-initdb.d").glob("*.sql")):
        single = ["postgres", "--single", "-c", "exit_on_error=on", "postgres"]
        _run(server, single, script.read_text("utf-8"))


def _copy(container: Container, server: Program) -> None:
    primary = f"--dbname={superuser_url(container, 'postgres')}"
    options = ["--write-recovery-conf", "--checkpoint=fast", "--no-sync"]
    _run(server, ["pg_basebackup", primary, f"--pgdata={server.env['PGDATA']}", *options])


def superuser_url(container: Container, name: str) -> str:
    password = Path(container.env["POSTGRES_PASSWORD_FILE"]).read_text("utf-8").strip()
    return f"postgresql://postgres:{password}@{container.addresses[name]}:5432/postgres"


def _run(server: Program, command: list[str], script: str = "") -> None:
    user = {"user": server.account.uid, "group": server.account.gid} if server.account else {}
    env = {name: value for name, value in server.env.items() if value is not None}
    run(command, input=script, env=env, cwd="/", pass_fds=server.pass_fds, **user)
