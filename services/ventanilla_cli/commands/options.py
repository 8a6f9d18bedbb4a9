"""Declares commands and options in both languages, and has the options that several share."""

from collections.abc import Callable, Sequence
from datetime import date, datetime, timedelta
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar, get_args

import click

from ventanilla.errors import Problem
from ventanilla.osinergmin.months import Month, Span
from ventanilla.reading import dates
from ventanilla.reading.spelling import retyped
from ventanilla.reading.text import known_encoding
from ventanilla.siget.gate import MARKET_ZONE
from ventanilla.siget.offer import Direction
from ventanilla_cli.terminal import either

if TYPE_CHECKING:
    from ventanilla.client import Client
    from ventanilla.client.remote import Remote

BAD_RANGE = Problem(
    "bad-day-range",
    es="«{text}» debe ir de un día a otro posterior, con un año como máximo entre ambos.",
    en="'{text}' must run from one day to a later one, at most a year apart.",
)
NOT_A_WORKBOOK = Problem(
    "not-a-workbook-name",
    es="«{name}» debe acabar en .xlsx. Para un programa, use --json.",
    en="'{name}' must end in .xlsx. For a program, use --json.",
)

Command = TypeVar("Command", bound=Callable[..., Any])
Decorator = Callable[[Command], Command]


class Group(click.Group):
    """Lists its commands in the order given, each with the whole first sentence of its help."""

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section(either("Órdenes", "Commands")):
            formatter.write_dl([(n, c.get_short_help_str(200)) for n, c in self.commands.items()])

    def add(self, es: str, en: str, name: str | None = None) -> Decorator[Any]:
        """Makes a function one of its commands."""
        return self.command(name, help=either(es, en))


def group(name: str, es: str, en: str, commands: Sequence[click.Command] = ()) -> Group:
    return Group(name, commands, help=either(es, en))


def command(es: str, en: str, name: str | None = None) -> Decorator[Any]:
    return click.command(name, help=either(es, en))


def option(names: str, es: str, en: str, **settings: Any) -> Decorator[Any]:
    """Declares an option with its help in both languages.

    `names` are the flags and, if it differs from them, the parameter's name.
    """
    return click.option(*names.split(), help=either(es, en), **settings)


def argument(name: str, es: str, en: str, **settings: Any) -> Decorator[Any]:
    return click.argument(name, help=either(es, en), **settings)


def read_days(text: str) -> list[date]:
    """A day, or `FIRST..LAST` with both included."""
    first, dots, last = text.partition("..")
    start = dates.read_day(first)
    length = (dates.read_day(last) - start).days if dots else 0
    if not 0 <= length <= 366:
        raise BAD_RANGE(text=text)
    return [start + timedelta(days=n) for n in range(length + 1)]


def read_instant(text: str) -> datetime:
    return dates.read_instant(text, MARKET_ZONE)


def read_form(text: str) -> str:
    """Tidies a form's id, and does not look it up.

    Whether there is such a form depends on the editions that are known.
    """
    return text.strip().lower()


def _period(text: str) -> str:
    return str(Month.parse(retyped(text)))


def client_of(credentials: Path) -> "Client":
    from ventanilla.client import Client

    return Client(credentials)


def server_of(credentials: Path) -> "Remote":
    from ventanilla.client.remote import Remote

    return Remote(credentials)


# Whether a path can be read is found out by reading it, with a message of our own.
PATH = click.Path(path_type=Path, readable=False)
FOLDER: dict[str, Any] = {"type": PATH, "metavar": "DIR"}
DAY: dict[str, Any] = {"type": dates.read_day, "metavar": "DAY"}
MONTH: dict[str, Any] = {"type": _period, "metavar": "YYYYMM"}
FIGURE: dict[str, Any] = {"type": retyped, "metavar": "X"}
DIRECTION = click.Choice(get_args(Direction), case_sensitive=False)


def credentials(required: bool = True) -> Decorator[Any]:
    return option(
        "--credentials",
        "Su carpeta de credenciales.",
        "Your credentials folder.",
        envvar="VENTANILLA_CREDENTIALS",
        required=required,
        **FOLDER,
    )


def span(command: Callable[..., None]) -> Any:
    """Gives a command `--period`, `--from` and `--until`, as its parameter `span`."""

    @wraps(command)
    def spanning(period: str | None, first: str | None, last: str | None, **given: Any) -> None:
        command(span=Span.read(period, first, last), **given)

    since = option("--from first", "El primer mes.", "The first month.", **MONTH)
    until = option("--until last", "El último mes, incluido.", "The last month, included.", **MONTH)
    return option("--period", "Un solo mes.", "A single month.", **MONTH)(since(until(spanning)))


def status(*choices: str) -> Decorator[Any]:
    chosen = click.Choice(choices, case_sensitive=False)
    return option(
        "--status", "Solo las de ese estado.", "Only those with that status.", type=chosen
    )


def _workbook(text: str) -> Path:
    if (path := Path(text)).suffix.lower() != ".xlsx":
        raise NOT_A_WORKBOOK(name=text)
    return path


def reason(required: bool = False) -> Decorator[Any]:
    return option(
        "--reason",
        "El motivo, para la bitácora de auditoría.",
        "The reason, for the audit log.",
        required=required,
    )


day = argument("day", "El día de entrega.", "The delivery day.", **DAY)
for_excel = option(
    "--excel",
    "Un CSV para abrir en Excel: con la marca que necesita para leer las tildes.",
    "CSV to open in Excel: with the byte-order mark that it needs to read accents.",
    is_flag=True,
)
yes = option("--yes -y", "No pregunta antes de actuar.", "Do not ask before acting.", is_flag=True)
dry_run = option(
    "--dry-run",
    "Aplica todas las reglas, sin presentar nada.",
    "Run every check, and file nothing.",
    is_flag=True,
)
receipts = option(
    "--receipts",
    "Dónde guardar los recibos; si se omite, receipts/ en la carpeta de credenciales.",
    "Where to keep receipts; by default receipts/ in the credentials folder.",
    **FOLDER,
)
on_behalf_of = option(
    "--on-behalf-of",
    "Para el operador: de quién es.",
    "For the operator: whose it is.",
    metavar="CODE",
)
offer_file = argument("file", "El archivo de la oferta.", "The offer's file.", type=PATH)
as_json = option(
    "--json as_json",
    "Escribe JSON, un objeto por línea.",
    "Print JSON, an object a line.",
    is_flag=True,
)
form = option(
    "--form", "El formulario; vea «forms».", "The form; see 'forms'.", type=read_form, metavar="ID"
)
period = option("--period", "El mes de una tabla.", "A table's month.", **MONTH)
no_sunday_peak = option(
    "--no-sunday-peak", "Los domingos no tienen punta.", "Sundays have no peak.", is_flag=True
)
holidays = option("--holidays", "Días sin punta.", "Days with no peak.", metavar="DAY,DAY")
edition = option(
    "--edition",
    "La edición del formulario; vea «editions».",
    "The form's edition; see 'editions'.",
    metavar="ID",
)
recursive = option(
    "--recursive -r", "Entra en las subcarpetas.", "Go into subfolders too.", is_flag=True
)
company = option(
    "--company", "Solo esta empresa.", "Only this company.", type=str.upper, metavar="CODE"
)
encoding = option(
    "--encoding",
    "La de un texto que no es UTF-8, UTF-16 ni Windows-1252, como cp850 para MS-DOS.",
    "That of a text which is not UTF-8, UTF-16 or Windows-1252, such as cp850 for MS-DOS.",
    type=known_encoding,
    metavar="NAME",
)
files = argument(
    "files",
    "Archivos o carpetas.",
    "Files or folders.",
    type=PATH,
    nargs=-1,
    required=True,
    metavar="FILE...",
)
profile_file = option(
    "--profile --credentials profile_file",
    "El perfil del mercado (TOML), o la carpeta de credenciales que lo trae con las ediciones.",
    "The market profile (TOML), or the credentials folder that carries it and the editions.",
    envvar="VENTANILLA_CREDENTIALS",
    type=PATH,
)
output = option(
    "--output -o", "Si se omite, la salida estándar.", "By default, standard output.", type=PATH
)
workbook = option(
    "--output -o",
    "Las guarda en un libro.",
    "Save them as a workbook.",
    type=_workbook,
    metavar="OUT.xlsx",
)
home = option("--home", "La carpeta de la instalación.", "The installation's folder.", **FOLDER)
principal = option(
    "--operator principal",
    "Para un agente: el participante por el que actúa.",
    "For an agent: the participant that it acts for.",
    metavar="CODE",
)
direction = option(
    "--direction",
    "Hace falta si hay ofertas de ambos tipos.",
    "Needed if there are offers of both types.",
    type=DIRECTION,
)
validity = option(
    "--days",
    "Días de validez.",
    "Days of validity.",
    type=click.IntRange(1, 3650),
    default=365,
    show_default=True,
    metavar="N",
)
