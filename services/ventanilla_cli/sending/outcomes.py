"""What came of a file that was sent, in words and as an exit code."""

import click

from ventanilla.answers import VerdictJson
from ventanilla.errors import ServerError
from ventanilla.findings import ReportJson
from ventanilla.osinergmin.answers import FilingVerdict
from ventanilla_cli import terminal
from ventanilla_cli.terminal import Exit, either


def exit_for(verdict: ReportJson | None) -> Exit:
    if verdict is None:
        return Exit.NO_ANSWER
    return Exit.OK if verdict["verdict"] == "accepted" else Exit.REJECTED


def refused(name: str, error: ServerError) -> Exit:
    click.echo(f"{terminal.status_word('error')}: {name}: {error}", err=True)
    return Exit.REJECTED if error.code.endswith("-too-large") else terminal.exit_code(error)


def what_stands(
    verdict: VerdictJson | FilingVerdict, is_dry_run: bool, amends: bool = False
) -> str:
    in_force, replaces, own = verdict["in_force"], verdict["replaces"], verdict["version"]
    if is_dry_run and verdict["verdict"] == "accepted":
        if in_force is None or amends:
            return either("quedaría vigente", "it would be in force")
        now = in_force["version"]
        return either(f"reemplazaría la versión {now}", f"it would replace version {now}")
    if in_force is None:
        return either("no hay nada vigente", "nothing is in force")
    if amends and own:
        return either(
            f"aplicado al registro como cambio {own}", f"applied to the register as change {own}"
        )
    now = in_force["version"]
    if own is None:
        return either(f"sigue vigente la versión {now}", f"version {now} still stands")
    if own != now:
        return either(
            f"versión {own}; ya rige la {now}", f"version {own}; {now} is in force by now"
        )
    instead = replaces and either(
        f", en lugar de la {replaces['version']}", f", in place of {replaces['version']}"
    )
    return either(f"vigente la versión {now}", f"version {now} is in force") + (instead or "")
