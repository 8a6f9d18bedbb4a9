"""Runs an admin command in one transaction, importing the server only then."""

from collections.abc import Awaitable, Callable
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import click

from ventanilla_cli.commands import options
from ventanilla_cli.commands.running import require_posix

if TYPE_CHECKING:
    from ventanilla_server import administration

AdminSession: TypeAlias = "administration.AdminSession"


def in_session(work: Callable[..., Awaitable[str | None]]) -> Any:
    """Gives a command `--home` and a session there. What it returns is shown after the commit."""

    @options.home
    @wraps(work)
    def run(home: Path | None, reason: str | None = None, **given: Any) -> None:
        require_posix()
        from ventanilla_server.administration import administer

        if outcome := administer(home, lambda session: work(session, **given), reason):
            click.echo(outcome)

    return run
