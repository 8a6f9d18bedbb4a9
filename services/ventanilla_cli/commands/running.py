"""Commands that run the server: up and serve."""

import sys
from typing import Annotated, Literal

import typer

from ventanilla.errors import Problem
from ventanilla_cli.commands.options import Home, argument, option
from ventanilla_cli.terminal import either

NOT_ON_WINDOWS = Problem(
    "server-needs-posix",
    es="El servidor no funciona en Windows. Ejecútelo en Linux o dentro de WSL.",
    en="The server does not run on Windows. Run it on Linux, or inside WSL.",
)

commands = typer.Typer()

Service = Literal["web", "intake", "validator", "ledger", "relay", "all"]


def _port(es: str, en: str) -> object:
    return option(
        f"{es}; con 0, uno libre.", f"{en}; 0 picks a free one.", min=0, max=65535, metavar="N"
    )


@commands.command(
    help=either(
        "Pone todo en marcha, con su propio PostgreSQL, hasta Ctrl-C.",
        "Run everything, with its own PostgreSQL, until Ctrl-C.",
    )
)
def up(
    home: Home = None,
    kafka: Annotated[
        str | None,
        option(
            "Usa Kafka, con un proceso por servicio: uno propio o uno existente.",
            "Use Kafka, with a process per service: a private broker or an existing one.",
            metavar="local|HOST:PORT",
        ),
    ] = None,
    demo: Annotated[
        bool, option("Crea un mercado de prueba.", "Create a demo market.", "--demo")
    ] = False,
    host: Annotated[
        str | None,
        option(
            "El nombre con que lo ven los clientes. Fuera de este equipo, HTTP va solo por TLS.",
            "The name that clients use. Beyond this machine, HTTP is served only over TLS.",
            metavar="NAME",
        ),
    ] = None,
    http_port: Annotated[int | None, _port("Si se omite, 8000", "By default 8000")] = None,
    intake_port: Annotated[int | None, _port("Si se omite, 7443", "By default 7443")] = None,
) -> None:
    require_posix()
    from ventanilla_cli.server.up import run_everything
    from ventanilla_platform.settings import load_settings

    ports = {"http_port": http_port, "intake_port": intake_port}
    run_everything(load_settings(home=home, kafka=kafka, host=host, **ports), demo)


@commands.command(
    help=either(
        "Ejecuta un servicio con los ajustes VENTANILLA_*, como en un contenedor.",
        "Run one service from the VENTANILLA_* settings, as a container does.",
    )
)
def serve(service: Annotated[Service, argument("El servicio.", "The service.")]) -> None:
    require_posix()
    from ventanilla_cli.server.services import serve_from_settings

    serve_from_settings(service)


def require_posix() -> None:
    if sys.platform == "win32":
        raise NOT_ON_WINDOWS()
