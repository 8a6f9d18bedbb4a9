"""What `up` prints."""

import shlex
import shutil
import sys
from datetime import timedelta
from pathlib import Path

import click

from ventanilla_cli.terminal import either, say, warn
from ventanilla_platform.settings import Settings
from ventanilla_server.demo import Example
from ventanilla_server.demo_tables import DISTRIBUTOR, FAULTY, METER_MAP, METERS, OWED


def ready(settings: Settings, home: Path, example: Example | None) -> None:
    click.secho(either("Ventanilla está lista.", "Ventanilla is ready."), fg="green", bold=True)
    for label, value in (
        (either("Consola", "Console"), settings.http_url),
        ("API", f"{settings.http_url}/docs"),
        ("TCP/TLS", settings.intake_address),
        ("Kafka", settings.kafka or either("no (todo en un proceso)", "no (all in one process)")),
        (either("Carpeta", "Home"), _short(home)),
    ):
        click.echo(f"  {label:9}{value}")
    if example:
        _show_sign_in(example.password)
        day, folder = example.day, _short(example.folder)
        say(
            f"\nHay un mercado de prueba para el {day} en {folder}. En otra terminal:",
            f"\nThere is a demo market for {day} in {folder}. In another terminal:",
        )
        credentials = f"--credentials {_short(example.folder / 'credentials' / 'G01')}"
        _suggest(f"check {_short(example.folder / 'faulty.txt')}")
        _suggest(f"submit {_short(example.folder / 'G01.txt')} {credentials}")
        _suggest(f"status {day} {credentials}")
        _show_a_desks_week(example)
        month, peru = example.month, example.folder / "peru"
        say(f"\nY las tablas del Perú de {month}:", f"\nAnd Peru's tables for {month}:")
        credentials = f"--credentials {_short(example.folder / 'credentials' / DISTRIBUTOR)}"
        _suggest(f"check {_short(example.folder / FAULTY)}")
        _suggest(f"submit {_short(peru / OWED)} {credentials}")
        regulator = f"--credentials {_short(example.folder / 'credentials' / 'regulador')}"
        for command in ("obligations", "png balance", "discrepancies", "observations list"):
            _suggest(f"{command} {regulator}")
        _suggest(f"export png-1 -o {_short(example.folder / 'compras.xlsx')} {regulator}")
        meters, saved, table = (_short(example.folder / n) for n in (METERS, METER_MAP, "t4.txt"))
        _suggest(f"import {meters} --map {saved} -o {table}")
        _suggest(f"diff {_short(peru / 'carga.txt')} {table}")
    else:
        say("\nPara registrar un participante:", "\nTo register a participant:")
        _suggest(f"admin add-participant G01 --equipment U1,U2 --out G01 --home {_short(home)}")
        say(
            "Para entrar en la consola como operador:", "To sign in to the console as the operator:"
        )
        _suggest(f"admin add-user ut --role operator --out ut --home {_short(home)}")
        _suggest(f"admin password ut --home {_short(home)}")
    say("\nCtrl-C lo detiene todo.", "\nCtrl-C stops it all.")


def restarted(program: str) -> None:
    warn(f"{program} se detuvo y se reinició.", f"{program} stopped and was restarted.")


def _show_a_desks_week(example: Example) -> None:
    """Suggests commands for the day after the examples', which one of them closes."""
    say(
        "\nPara el día siguiente, una oferta permanente, una enmienda, avisos y pruebas:",
        "\nFor the day after, a standing offer, an amendment, notices and evidence:",
    )
    folder, day = example.folder, example.day + timedelta(days=1)
    desk, ut = (f"--credentials {_short(folder / 'credentials' / name)}" for name in ("G05", "ut"))
    week, reason = f"--from {day} --until {day + timedelta(days=6)}", either("prueba", "trial")
    _suggest(f"standing add {_short(folder / 'G05.txt')} {week} {desk}")
    _suggest(f"day close {day} --reason {reason} {ut}")
    _suggest(f"amend {_short(folder / 'enmienda.txt')} --reason {reason} {desk}")
    _suggest(f"watch --once {desk}")
    _suggest(f"day evidence {day} -o {_short(folder / 'pruebas.zip')} {ut}")


def _show_sign_in(password: str) -> None:
    say(
        f"\nEntre en la consola con la contraseña {password} y el usuario:",
        f"\nSign in to the console with the password {password} and the user:",
    )
    for name, role in (
        ("ut", either("operador del mercado", "market operator")),
        ("G01", either("participante", "participant")),
        ("auditor", either("solo lee", "only reads")),
        ("dispatch", either("despacho", "dispatch")),
        (DISTRIBUTOR, either("declarante", "filer")),
        ("regulador", either("regulador", "regulator")),
    ):
        click.echo(f"  {name:11}{role}")


def _suggest(arguments: str) -> None:
    click.echo(f"  {_command()} {arguments}")


def _command() -> str:
    """How to call this same program from a shell in this folder."""
    program, on_path = Path(sys.argv[0]).absolute(), shutil.which("ventanilla")
    if on_path and Path(on_path).resolve() == program.resolve():
        return "ventanilla"
    return _short(program) if program.suffix != ".py" else f"{sys.executable} -m ventanilla_cli"


def _short(path: Path) -> str:
    is_below = path.is_relative_to(Path.cwd())
    return shlex.quote(str(path.relative_to(Path.cwd()) if is_below else path))
