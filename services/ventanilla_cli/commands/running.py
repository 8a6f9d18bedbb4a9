"""Commands that run the server: up and serve."""

import sys
from typing import Any

import click

from ventanilla.errors import Problem
from ventanilla_cli.commands import options
from ventanilla_cli.commands.options import Decorator, argument, command, option

NOT_ON_WINDOWS = Problem(
    "server-needs-posix",
    es="El servidor no funciona en Windows. Ejecútelo en Linux o dentro de WSL.",
    en="The server does not run on Windows. Run it on Linux, or inside WSL.",
)


SERVICES = ("web", "intake", "validator", "ledger", "filings", "relay", "all")


def _port(name: str, default: int) -> Decorator[Any]:
    return option(
        name,
        f"Si se omite, {default}; con 0, uno libre.",
        f"By default {default}; 0 picks a free one.",
        type=click.IntRange(0, 65535),
        metavar="N",
    )


@command(
    "Pone todo en marcha, con su propio PostgreSQL, hasta Ctrl-C.",
    "Run everything, with its own PostgreSQL, until Ctrl-C.",
)
@options.home
@option(
    "--kafka",
    "Usa Kafka, con un proceso por servicio: uno propio o uno existente.",
    "Use Kafka, with a process per service: a private broker or an existing one.",
    metavar="local|HOST:PORT",
)
@option("--demo", "Crea un mercado de prueba.", "Create a demo market.", is_flag=True)
@option(
    "--host",
    "El nombre con que lo ven los clientes. Fuera de este equipo, HTTP va solo por TLS.",
    "The name that clients use. Beyond this machine, HTTP is served only over TLS.",
    metavar="NAME",
)
@_port("--http-port", 8000)
@_port("--intake-port", 7443)
def up(demo: bool, **settings: Any) -> None:
    require_posix()
    from ventanilla_cli.display import banner
    from ventanilla_platform.settings import load_settings
    from ventanilla_server.up import run_everything

    run_everything(load_settings(**settings), demo, banner)


@command(
    "Ejecuta un servicio con los ajustes VENTANILLA_*, como en un contenedor.",
    "Run one service from the VENTANILLA_* settings, as a container does.",
)
@argument("service", "El servicio.", "The service.", type=click.Choice(SERVICES))
def serve(service: str) -> None:
    require_posix()
    from ventanilla_server.wiring import serve_from_settings

    serve_from_settings(service)


def require_posix() -> None:
    if sys.platform == "win32":
        raise NOT_ON_WINDOWS()
