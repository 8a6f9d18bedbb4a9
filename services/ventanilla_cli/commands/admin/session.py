"""Runs an admin command's work, importing the server only then."""

from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias, TypeVar

from ventanilla_cli.commands.running import require_posix

if TYPE_CHECKING:
    from ventanilla_server import administration

T = TypeVar("T")
AdminSession: TypeAlias = "administration.AdminSession"


def in_session(
    home: Path | None, work: Callable[[AdminSession], Awaitable[T]], reason: str | None = None
) -> T:
    require_posix()
    from ventanilla_server.administration import administer

    return administer(home, work, reason)
