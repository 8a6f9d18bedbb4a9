"""`diff`: two offers or two tables, as files or as versions on the server."""

import tempfile
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ventanilla.errors import Problem
from ventanilla.identifying import Told, identify
from ventanilla.osinergmin.answers import FilingChangesJson, TableChangesJson
from ventanilla.osinergmin.rows.spool import Rows, Spool
from ventanilla.osinergmin.tables import require_rows
from ventanilla.reading.dates import read_day
from ventanilla.siget.changes import changes
from ventanilla.siget.offer import FORM, Direction, Offer
from ventanilla_cli import checking
from ventanilla_cli.commands import options
from ventanilla_cli.commands.options import argument, command, option
from ventanilla_cli.display.forms import show_changes
from ventanilla_cli.paths import opened, profile_at, told
from ventanilla_cli.terminal import print_json

if TYPE_CHECKING:
    from ventanilla.client.remote import Remote

DIFF_USAGE = Problem(
    "diff-usage",
    es="Indique dos archivos; o, con --credentials, un día, o --form y --period.",
    en="Name two files; or, with --credentials, a day, or --form and --period.",
)
NOT_ALIKE = Problem(
    "diff-not-alike",
    es="Uno es {old} y el otro {new}. Compare dos archivos del mismo formulario.",
    en="One is {old} and the other {new}. Compare two files of the same form.",
)
NO_VERSION = Problem(
    "no-version-to-compare",
    es="No hay una versión así de {what}. Una tabla necesita --period, y el regulador --company.",
    en="There is no such version of {what}. A table needs --period, and the regulator --company.",
)


@command(
    "Muestra qué cambió entre dos archivos, o entre dos versiones de una oferta o de una tabla.",
    "Show what changed between two files, or between two versions of an offer or a table.",
)
@argument(
    "what",
    "Dos archivos, el día de una oferta, o nada con --form.",
    "Two files, an offer's day, or nothing with --form.",
    nargs=-1,
    metavar="[OLD NEW | DAY]",
)
@options.credentials(required=False)
@option("--old", "Si se omite, la anterior.", "By default, the one before.", type=int, metavar="N")
@option("--new", "Si se omite, la última.", "By default, the last.", type=int, metavar="N")
@options.direction
@options.principal
@options.form
@options.period
@options.company
@options.edition
@options.encoding
@option(
    "--limit",
    "Cuántas filas de una tabla se listan.",
    "How many of a table's rows are listed.",
    type=click.IntRange(1, 100_000),
    default=50,
    show_default=True,
    metavar="N",
)
@options.as_json
def diff(
    what: tuple[str, ...],
    credentials: Path | None,
    old: int | None,
    new: int | None,
    direction: Direction | None,
    principal: str | None,
    company: str | None,
    limit: int,
    as_json: bool,
    **said: str | None,
) -> None:
    from ventanilla_cli.display.days import show_comparison

    found: Any
    if len(what) == 2:
        found = _of_files(what, told(credentials, **said), credentials, limit, as_json)
    elif len(what) == 1 and credentials:
        found = _of_offers(options.server_of(credentials), what[0], principal, direction, old, new)
    elif credentials and said["form"] and not what:
        wanted = {"company": company, "form": said["form"], "period": said["period"]}
        found = _of_filings(credentials, wanted, old, new, limit)
        if not as_json:
            click.echo(
                f"v{found['old']['version'] if found['old'] else 0} → v{found['new']['version']}"
            )
    else:
        raise DIFF_USAGE()
    if as_json:
        print_json(found)
    else:
        show_comparison(found) if "changes" in found else show_changes(found)


def _of_files(
    names: tuple[str, ...], given: Told, credentials: Path | None, limit: int, as_json: bool
) -> TableChangesJson | dict[str, object]:
    with ExitStack() as held:
        before, after = (_content(Path(name), given, credentials, held) for name in names)
        if isinstance(before, Offer) and isinstance(after, Offer):
            if before.key != after.key and not as_json:
                click.echo(f"{before.key} → {after.key}")
            return {"changes": list(changes(before, after))}
        kinds = [one.form.id if isinstance(one, Rows) else FORM for one in (before, after)]
        if not (isinstance(before, Rows) and isinstance(after, Rows) and kinds[0] == kinds[1]):
            raise NOT_ALIKE(old=kinds[0], new=kinds[1])
        from ventanilla.osinergmin.rows.comparing import compare

        return compare(before, after, slice(0, limit))


def _content(path: Path, given: Told, credentials: Path | None, held: ExitStack) -> Offer | Rows:
    with opened(path) as file:
        if (found := identify(file, path, given)) is None:
            return checking.read_offer(path, file, profile_at(credentials), given.encoding)
        require_rows(found.form)
        spool = Spool(held.enter_context(tempfile.TemporaryFile()))  # noqa: SIM115
        checking.check_form(path, file, found, spool).require_accepted()
        return Rows(found.form, spool)


def _of_offers(
    remote: "Remote",
    day_text: str,
    principal: str | None,
    direction: Direction | None,
    old: int | None,
    new: int | None,
) -> Any:
    from ventanilla.client.api import offer_path

    day, operator = read_day(day_text), remote.operator(principal)
    path = offer_path(day, operator, direction or remote.only_direction(day, operator))
    return remote.get(f"{path}/changes", old=old, new=new)


def _of_filings(
    credentials: Path, wanted: dict[str, str | None], old: int | None, new: int | None, limit: int
) -> FilingChangesJson:
    remote, asked = options.server_of(credentials), {"verdict": "accepted", "in_force": not new}
    answers = remote.items("/v1/filings", **wanted, **asked)
    found = [answer for answer in answers if new in (None, answer["verdict"]["version"])]
    if len(found) != 1:
        raise NO_VERSION(what=", ".join(filter(None, wanted.values())))
    filing_id = found[0]["receipt"]["submission_id"]
    return options.client_of(credentials).filing_changes(filing_id, old=old, limit=limit)
