"""Shows obligations, duties, filings, observations and the audit log."""

from collections.abc import Sequence

import click

from ventanilla.answers import AuditEntryJson
from ventanilla.client import FilingAnswer
from ventanilla.language import printable
from ventanilla.osinergmin.answers import ObligationJson
from ventanilla.osinergmin.oversight import AnnulmentJson, DutiesJson, ObservationJson, ReminderJson
from ventanilla_cli.terminal import either, print_table, say, status_word, term, warn, when


def show_obligations(found: Sequence[ObligationJson]) -> None:
    if not found:
        say("No hay obligaciones registradas.", "No obligation is on record.")
        return
    print_table(
        "periodo|empresa|formulario|plazo|estado|recibido",
        "period|company|form|due|status|received",
        (
            (
                item["period"] or printable(item.get("refers_to") or "-"),
                item["company"],
                item["form"],
                item["due"] or "-",
                status_word(item["status"]),
                item["received_at"] and when(item["received_at"]),
            )
            for item in found
        ),
    )


def warn_of_duties(found: DutiesJson) -> bool:
    """Warns of a company with no filer, or of duties dropped. Returns whether it did."""
    company, since = found["company"], found["since"]
    if not found["has_filer"]:
        warn(
            f"Ningún declarante es de la empresa {company}. Revise el código.",
            f"No filer is of the company {company}. Check the code.",
        )
    if dropped := ", ".join(name for name in found["replaces"] if name not in found["forms"]):
        warn(
            f"Desde {since}, {company} deja de deber: {dropped}.",
            f"From {since} on, {company} no longer owes: {dropped}.",
        )
    return bool(dropped) or not found["has_filer"]


def duties_text(company: str, since: object, forms: Sequence[str]) -> str:
    owed = ", ".join(forms) or either("nada", "nothing")
    return either(
        f"Desde {since}, {company} debe: {owed}", f"From {since} on, {company} owes: {owed}"
    )


def show_reminders(found: Sequence[ReminderJson]) -> None:
    print_table(
        "empresa|>debe|formularios",
        "company|>owes|forms",
        (
            (one["company"], len(one["owed"]), ", ".join(sorted({o["form"] for o in one["owed"]})))
            for one in found
        ),
    )
    if absent := ", ".join(one["company"] for one in found if not one["is_told"]):
        warn(f"Sin declarante a quien avisar: {absent}.", f"With no filer to tell: {absent}.")


def show_filings(found: Sequence[FilingAnswer]) -> None:
    if not found:
        say("No hay envíos.", "There are no filings.")
        return
    print_table(
        "id|recibido|empresa|formulario|periodo|>versión|>filas|estado",
        "id|received|company|form|period|>version|>rows|status",
        map(_filing_row, found),
    )


def show_annulment(found: AnnulmentJson) -> None:
    what = ", ".join(filter(None, (found["company"], found["form"], found["period"])))
    version, other = found["version"], found["in_force"]
    then = either("no queda nada vigente", "nothing is left in force")
    if other:
        then = either(f"rige la {other['version']}", f"version {other['version']} holds")
    say(f"{what}: sin la versión {version}, {then}.", f"{what}: without version {version}, {then}.")


def show_observations(found: Sequence[ObservationJson]) -> None:
    if not found:
        say("No hay observaciones.", "There are no observations.")
        return
    print_table(
        ">n.º|empresa|plazo|estado|sobre",
        ">no.|company|due|status|on",
        ((o["id"], o["company"], o["due"], _stage(o), printable(o["about"], 70)) for o in found),
    )


def show_observation(found: ObservationJson) -> None:
    number, company, due = found["id"], found["company"], found["due"]
    title = either(f"Observación {number} a {company}", f"Observation {number} to {company}")
    click.echo(f"{click.style(title, bold=True)}: {_stage(found)}, {either('plazo', 'due')} {due}")
    click.echo(printable(found["about"], 1000))
    for entry in found["entries"]:
        later = entry["due"] and either(f"plazo {entry['due']}", f"due {entry['due']}")
        said = (when(entry["at"]), f"{entry['by']} {term('entry-' + entry['act'])}", later)
        click.secho("\n" + ", ".join(filter(None, said)), dim=True)
        for line in (entry["text"] or entry["submission_id"] or "").splitlines():
            click.echo(f"  {printable(line, 4000)}")


def show_log(entries: Sequence[AuditEntryJson]) -> None:
    print_table(
        "cuándo|quién|acto|sobre|motivo y detalles",
        "when|who|act|on|reason and details",
        (
            (
                *(when(entry["at"]), entry["actor"], entry["action"], entry["subject"]),
                "; ".join(
                    filter(None, [entry["reason"], *map("=".join, entry["details"].items())])
                ),
            )
            for entry in entries
        ),
    )


def _stage(found: ObservationJson) -> str:
    status = found["status"]
    return status_word(found["outcome"] or ("observation-open" if status == "open" else status))


def _filing_row(answer: FilingAnswer) -> tuple[object, ...]:
    receipt, verdict = answer.receipt, answer.verdict
    assert receipt, "only a dry run has none"
    about, status = verdict or receipt, str(verdict["verdict"] if verdict else "pending")
    if verdict and verdict["annulled"]:
        status = "annulled"
    elif verdict and verdict["period"] and verdict["in_force"] and verdict["version"]:
        status = status if verdict["in_force"]["version"] == verdict["version"] else "replaced"
    return (
        *(receipt["submission_id"], when(receipt["received_at"]), receipt["company"]),
        *(about["form"], about["period"] or printable(receipt["refers_to"] or "")),
        *(verdict and verdict["version"], verdict and verdict["rows"], status_word(status)),
    )
