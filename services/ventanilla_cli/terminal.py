"""Writing to the user, in their language, and the exit code that they get."""

import json
import sys
from collections.abc import Iterable, Sequence
from datetime import datetime
from enum import IntEnum

import click

from ventanilla import language
from ventanilla.errors import ServerError, VentanillaError
from ventanilla.language import preferred_language

# The statuses with which the server says that the call is wrong, or is not this role's to make.
_WRONG_CALLS = (400, 403, 404, 405, 415)
_COLOURS = {
    **dict.fromkeys(("accepted", "matched", "confirmed", "open", "on-time", "approved"), "green"),
    **dict.fromkeys(
        ("error", "rejected", "refused", "amendment-refused", "overdue", "annulled"), "red"
    ),
    **dict.fromkeys(("warning", "pending", "differs", "one-sided", "missing", "late"), "yellow"),
    **dict.fromkeys(
        ("exceeds", "unconfirmed", "suspended", "awaiting", "observation-open"), "yellow"
    ),
}


class Exit(IntEnum):
    OK = 0
    REJECTED = 1
    WRONG_CALL = 2
    NO_ANSWER = 3


def exit_code(error: VentanillaError) -> Exit:
    if error.problem.status == 422:
        return Exit.REJECTED
    is_wrong_call = not isinstance(error, ServerError) or error.problem.status in _WRONG_CALLS
    return Exit.WRONG_CALL if is_wrong_call else Exit.NO_ANSWER


def either(es: str, en: str) -> str:
    """The one of two texts that is in the user's language."""
    return es if preferred_language() == "es" else en


def term(name: str) -> str:
    return language.term(name, preferred_language())


def status_word(name: str) -> str:
    return coloured(term(name), name)


def coloured(text: str, status: str) -> str:
    return click.style(text, fg=_COLOURS.get(status), bold=True)


def when(instant: str) -> str:
    """An instant as a date, a time and an offset.

    The server gives each instant in its own market's zone.
    """
    moment = datetime.fromisoformat(instant)
    return f"{moment:%Y-%m-%d %H:%M:%S} (UTC{int(f'{moment:%z}'[:3]):+})"


def say(es: str, en: str) -> None:
    click.echo(either(es, en))


def warn(es: str, en: str) -> None:
    show_warning(either(es, en))


def show_warning(text: str) -> None:
    """Prints a warning that is in the user's language already, such as one from the server."""
    click.echo(f"{status_word('warning')}: {text}", err=True)


def would_ask(is_sure: bool) -> bool:
    return not is_sure and sys.stdin.isatty()


def confirm(is_sure: bool = False) -> None:
    """Ends the command unless the user agrees. A script is not asked."""
    if would_ask(is_sure):
        click.confirm(either("¿Continuar?", "Go on?"), abort=True, err=True)


def complain(error: VentanillaError) -> None:
    click.echo(f"{status_word('error')}: {error}", err=True)


def print_json(content: object) -> None:
    click.echo(json.dumps(content))


def print_each(items: Iterable[object]) -> None:
    for item in items:
        print_json(item)


def print_table(es: str, en: str, rows: Iterable[Sequence[object]]) -> None:
    """Prints rows in aligned columns.

    Headings are separated by `|`, and a `>` before one aligns its column to the right.
    """
    names = either(es, en).split("|")
    lines = [[name.lstrip(">") for name in names]]
    lines += (["" if cell is None else str(cell) for cell in row] for row in rows)
    widths = [max(len(click.unstyle(c)) for c in column) for column in zip(*lines, strict=True)]
    for number, line in enumerate(lines):
        pads = (" " * (w - len(click.unstyle(c))) for c, w in zip(line, widths, strict=True))
        cells = (
            p + c if n[:1] == ">" else c + p for n, c, p in zip(names, line, pads, strict=True)
        )
        click.secho("  " + "  ".join(cells).rstrip(), dim=number == 0 or None)


def print_further_table(es: str, en: str, rows: Sequence[Sequence[object]]) -> None:
    """Prints a blank line and a table, but only if it has rows."""
    if rows:
        click.echo()
        print_table(es, en, rows)
