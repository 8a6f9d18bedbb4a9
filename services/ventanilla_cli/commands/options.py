"""Options that several commands share, and how the days and instants in them are read."""

import re
from contextlib import suppress
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from ventanilla.errors import Problem
from ventanilla.siget.gate import MARKET_ZONE
from ventanilla.siget.profile import DEFAULT_PROFILE, Profile, profile_source, read_profile
from ventanilla_cli.terminal import either, read_path

BAD_DAY = Problem(
    "bad-day",
    es="«{text}» no es un día. Escriba año-mes-día, como 2026-03-15.",
    en="'{text}' is not a day. Write year-month-day, such as 2026-03-15.",
)
BAD_RANGE = Problem(
    "bad-day-range",
    es="«{text}» debe ir de un día a otro posterior, con un año como máximo entre ambos.",
    en="'{text}' must run from one day to a later one, at most a year apart.",
)
BAD_INSTANT = Problem(
    "bad-instant",
    es="«{text}» no es un instante. Escríbalo como «2026-03-14 11:30», en hora del mercado.",
    en="'{text}' is not an instant. Write it as '2026-03-14 11:30', in the market's time.",
)


def option(es: str, en: str, *names: str, **settings: Any) -> Any:
    return typer.Option(*names, help=either(es, en), **settings)


def argument(es: str, en: str, **settings: Any) -> Any:
    return typer.Argument(help=either(es, en), **settings)


def read_day(text: str) -> date:
    with suppress(ValueError):
        if re.fullmatch("20[0-9]{2}-[0-9]{2}-[0-9]{2}", text.strip()):
            return date.fromisoformat(text.strip())
    raise BAD_DAY(text=text)


def read_days(text: str) -> list[date]:
    """A day, or `FIRST..LAST` with both included."""
    first, dots, last = text.partition("..")
    start = read_day(first)
    length = (read_day(last) - start).days if dots else 0
    if not 0 <= length <= 366:
        raise BAD_RANGE(text=text)
    return [start + timedelta(days=n) for n in range(length + 1)]


def read_instant(text: str) -> datetime:
    with suppress(ValueError):
        if ":" in text:
            instant = datetime.fromisoformat(text.strip())
            return instant if instant.tzinfo else instant.replace(tzinfo=MARKET_ZONE)
    raise BAD_INSTANT(text=text)


def profile_at(path: Path | None) -> Profile:
    """From a profile file, or from the one that a credentials folder carries."""
    if path is None:
        return DEFAULT_PROFILE
    return read_profile(profile_source(read_path(path / "profile.toml" if path.is_dir() else path)))


DayArgument = Annotated[
    date, argument("El día de entrega.", "The delivery day.", parser=read_day, metavar="DAY")
]
OpenDayArgument = Annotated[
    date | None,
    argument(
        "El día de entrega; si se omite, el próximo abierto.",
        "The delivery day; by default the next open one.",
        parser=read_day,
        metavar="[DAY]",
    ),
]
CREDENTIALS = option(
    "Su carpeta de credenciales.",
    "Your credentials folder.",
    envvar="VENTANILLA_CREDENTIALS",
    metavar="DIR",
)
CredentialsFolder = Annotated[Path, CREDENTIALS]
AsJson = Annotated[
    bool, option("Escribe JSON, un objeto por línea.", "Print JSON, an object a line.", "--json")
]
Form = Annotated[Literal["siget-offer"] | None, option("El formulario.", "The form.")]
ProfileFile = Annotated[
    Path | None,
    option(
        "El perfil del mercado (TOML), o la carpeta de credenciales que lo trae.",
        "The market profile (TOML), or the credentials folder that carries it.",
        "--profile",
        "--credentials",
        envvar="VENTANILLA_CREDENTIALS",
    ),
]
Output = Annotated[
    Path | None,
    option("Si se omite, la salida estándar.", "By default, standard output.", "--output", "-o"),
]
Home = Annotated[
    Path | None,
    option("La carpeta de la instalación.", "The installation's folder.", metavar="DIR"),
]
Principal = Annotated[
    str | None,
    option(
        "Para un agente: el participante por el que actúa.",
        "For an agent: the participant that it acts for.",
        "--operator",
        metavar="CODE",
    ),
]
WhichDirection = Annotated[
    Literal["injection", "withdrawal"] | None,
    option(
        "Hace falta si hay ofertas de ambos tipos.", "Needed if there are offers of both types."
    ),
]
_REASON = ("El motivo, para la bitácora de auditoría.", "The reason, for the audit log.")
Reason = Annotated[str, option(*_REASON)]
OptionalReason = Annotated[str | None, option(*_REASON)]
