"""`ventanilla standing`: offers that are filed by themselves, day after day."""

from datetime import timedelta
from pathlib import Path
from typing import Any

from ventanilla.answers import StandingOfferJson
from ventanilla.siget.standing import KINDS, kind_of, read_kinds
from ventanilla_cli import terminal
from ventanilla_cli.commands import options
from ventanilla_cli.commands.options import DAY, argument, group, option
from ventanilla_cli.terminal import either, say, status_word, term, warn

standing = group(
    "standing",
    "Ofertas permanentes: se presentan solas para los días en que usted no presente nada.",
    "Standing offers: each is filed for you on the days for which you file nothing.",
)


@standing.add(
    "Deposita una oferta permanente. La fecha del archivo no cuenta.",
    "Lodge a standing offer. The file's own date is ignored.",
)
@options.offer_file
@option(
    "--from first", "El primer día de entrega.", "The first delivery day.", required=True, **DAY
)
@option("--until", "El último, incluido.", "The last, included.", required=True, **DAY)
@option(
    "--days",
    "Como lun,mar, laborables, fin-de-semana o feriado. Si se omite, todos.",
    "Such as mon,tue, weekdays, weekends or holiday. By default, all.",
    default="",
    metavar="A,B",
)
@option(
    "--replaces",
    "La que termina donde empieza esta, si se acepta.",
    "The one that ends where this begins, once this is accepted.",
    metavar="ID",
)
@options.credentials()
@options.encoding
@options.dry_run
@options.on_behalf_of
@options.reason()
@options.receipts
@options.as_json
def add(
    file: Path,
    credentials: Path,
    encoding: str | None,
    receipts: Path | None,
    as_json: bool,
    **terms: Any,
) -> None:
    from ventanilla_cli.sending.offers import OfferSender

    sender = OfferSender(credentials, receipts, as_json)
    profile, first, until = sender.remote.profile, terms["first"], terms["until"]
    kinds, hours = read_kinds(terms["days"]), profile.standing_hours_before
    span = (first + timedelta(n) for n in range((until - first).days + 1))
    if first <= until and not any(kind_of(day, profile) in kinds for day in span):
        warn(
            f"Del {first} al {until} no hay ningún día así ({_in_words(kinds)}), por ahora.",
            f"From {first} to {until} there is no such day ({_in_words(kinds)}), for now.",
        )
    days = f"{first}..{until} ({_in_words(kinds)})"
    outcome = either(
        f"{days}: se presentará {hours} h antes de cada cierre si no hay otra.",
        f"{days}: it is filed {hours} h before each gate unless another is there.",
    )
    raise SystemExit(
        sender.send_one(file, encoding, lambda f: sender.client.lodge(f.data, **terms), outcome)
    )


@standing.add(
    "Muestra las ofertas permanentes. Si dos cubren un día, vale la última.",
    "Show the standing offers. Of two for one day, the later applies.",
    name="list",
)
@options.credentials()
@option("--all", "También las que ya no rigen.", "Also those that no longer apply.", is_flag=True)
@options.as_json
def list_standing(credentials: Path, all: bool, as_json: bool) -> None:
    found = options.client_of(credentials).standing_offers(all=all)
    if as_json:
        terminal.print_each(found)
    elif found:
        _show(found)
    else:
        say("No hay ofertas permanentes en curso.", "No standing offer is running.")


@standing.add(
    "Termina una oferta permanente. Los días en que ya se presentó conservan su oferta.",
    "End a standing offer. Days for which it has been filed keep their offers.",
)
@argument("id", "De «standing list».", "From 'standing list'.")
@options.credentials()
@options.reason()
@options.yes
def end(id: str, credentials: Path, reason: str | None, yes: bool) -> None:
    client = options.client_of(credentials)
    if running := [one for one in client.standing_offers() if one["submission_id"] == id.strip()]:
        first, last, operator = (running[0][n] for n in ("first_day", "last_day", "operator"))
        warn(
            f"La oferta de {operator} del {first} al {last} dejará de presentarse.",
            f"The offer of {operator} from {first} to {last} will no longer be filed.",
        )
        terminal.confirm(yes)
    _show([client.end_standing_offer(id, reason=reason)])


def _show(found: list[StandingOfferJson]) -> None:
    terminal.print_table(
        "id|participante|tipo|desde|hasta|días|estado",
        "id|participant|type|from|until|days|status",
        (
            (
                one["submission_id"],
                one["operator"],
                term(one["direction"]),
                one["first_day"],
                one["last_day"],
                _in_words(one["days"]),
                status_word(one["status"]),
            )
            for one in found
        ),
    )


def _in_words(kinds: list[str]) -> str:
    return ",".join(map(term, kinds)) if len(kinds) < len(KINDS) else either("todos", "all")
