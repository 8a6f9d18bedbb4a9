"""Sends a batch of tables and documents."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from io import BytesIO
from pathlib import Path
from typing import IO, Any

import click

from ventanilla.client import FilingAnswer
from ventanilla.client.filings import Filer, filing_path
from ventanilla.errors import ServerError
from ventanilla.findings import FindingJson
from ventanilla.identifying import Told
from ventanilla.language import checks_in_words, preferred_language, printable
from ventanilla.osinergmin.answers import FilingReceipt, FilingVerdict
from ventanilla.osinergmin.catalogue.records import DROPPED, DROPS
from ventanilla.osinergmin.definitions import precedence
from ventanilla.osinergmin.lines.source import Source
from ventanilla.osinergmin.months import Month
from ventanilla.osinergmin.recognition import Recognised
from ventanilla_cli import terminal
from ventanilla_cli.display import diagnostics
from ventanilla_cli.display.batches import Outcome
from ventanilla_cli.display.excerpts import Excerpts
from ventanilla_cli.display.progress import progress_through
from ventanilla_cli.paths import name_of
from ventanilla_cli.sending.batches import (
    Sender,
    refused,
    require_distinct,
    require_no_drop,
    what_stands,
)
from ventanilla_cli.terminal import either, say, show_warning, warn

_MOST_DISCREPANCIES = 10


@dataclass(frozen=True)
class Upload:
    """A table or a document to send.

    With no `path`, it declares that there is nothing to report.
    """

    path: Path | None
    file: IO[bytes]
    found: Recognised

    @classmethod
    def nil(cls, told: Told) -> "Upload":
        empty, period = BytesIO(), Month.parse(told.period or "")
        form = told.editions.form(told.form or "", told.edition, period)
        return cls(None, empty, Recognised(Source(empty, ""), form, period))

    @property
    def name(self) -> str:
        return name_of(self.path) if self.path else "--nil"

    @cached_property
    def period(self) -> Month | None:
        """Its period, as its first rows suggest if need be, which is enough for the guards."""
        return self.found.guess_period()


class TableSender(Sender):
    """Sends tables and documents, and shows their verdicts.

    `statement` has what the user states of every file: `retire`, `changed_on`, `refers_to`. In a
    batch, each file's answer is left to the table at the end.
    """

    is_batch = False

    def __init__(
        self, credentials: Path, receipts: Path | None, as_json: bool, statement: dict[str, Any]
    ) -> None:
        super().__init__(credentials, receipts, as_json)
        self.statement, self.filer = statement, Filer(self.remote)

    def rehearse(self, batch: Sequence[Upload]) -> list[Outcome]:
        self._require_distinct_keys(batch)
        if batch[1:] and any(upload.found.form.kind != "table" for upload in batch):
            warn(
                "En un ensayo cada archivo se revisa solo: aún no cuentan los demás de este envío.",
                "In a dry run each file is checked alone: the others here do not count yet.",
            )
        done = [self._show(upload, self._upload(upload, dry_run=True)) for upload in batch]
        if self.is_batch and not self.as_json:
            self.show_receipt(None)
        return done

    def send(self, batch: Sequence[Upload], allow_drop: bool) -> list[Outcome]:
        """Uploads every file, and then waits for the verdicts. What others cite goes first."""
        self._require_distinct_keys(batch)
        if not allow_drop:
            self._ask_before_dropping(batch)
        failed, stored = [], []
        for upload in sorted(batch, key=lambda upload: precedence(upload.found.form)):
            try:
                receipt = self._upload(upload, dry_run=False).receipt
            except ServerError as error:
                failed.append(refused(upload.name, error))
            else:
                assert receipt, "only a dry run has no receipt"
                self.keep(receipt)
                stored.append((upload, receipt))
        stored.sort(key=lambda pair: batch.index(pair[0]))
        answers = [(upload, self.filer.answer_to(receipt)) for upload, receipt in stored]
        done = [self._show(upload, answer) for upload, answer in answers]
        self._show_discrepancies([answer for _, answer in answers])
        if self.is_batch and stored and not self.as_json:
            folder = name_of(self.folder)
            say(f"Recibos y constancias: {folder}", f"Receipts and constancias: {folder}")
        return done + failed

    def _upload(self, upload: Upload, dry_run: bool) -> FilingAnswer:
        form, period = upload.found.form, upload.found.period
        name = upload.path and printable(upload.path.name, 199)
        stated = {
            "form": form.id,
            "period": period and str(period),
            "name": name,
            "dry_run": dry_run,
        }
        with progress_through(upload.file, upload.name) as progress:
            return self.filer.upload(
                upload.file if upload.path else None, stated | self.statement, progress
            )

    def _require_distinct_keys(self, batch: Sequence[Upload]) -> None:
        def key(upload: Upload) -> str | None:
            form = upload.found.form
            subject = self.statement.get("refers_to") if form.kind == "document" else upload.period
            return f"{form.id} {subject}" if subject else None

        require_distinct((upload.name, key(upload)) for upload in batch)

    def _ask_before_dropping(self, batch: Sequence[Upload]) -> None:
        """Asks before a correction drops supplies or rows.

        A script is not asked. It is stopped if supplies would go, and else warned after.
        """
        is_asked, drops = terminal.would_ask(False), False
        for upload in batch:
            if upload.found.form.kind == "table" and (is_asked or upload.found.form.tracks):
                findings = self._findings_as_correction(upload)
                if not is_asked:
                    require_no_drop(upload.name, findings, DROPPED)
                for finding in findings if is_asked else ():
                    if finding["code"] in DROPS:
                        show_warning(f"{upload.name}: {finding['message']}")
                        drops = True
        terminal.confirm(is_sure=not drops)

    def _findings_as_correction(self, upload: Upload) -> list[FindingJson]:
        """The findings of a dry run, if the file corrects another. No other is sent twice."""
        wanted = {"form": upload.found.form.id, "period": upload.period and str(upload.period)}
        with suppress(ServerError):  # Sending it will fail too, and say why.
            if self.remote.get("/v1/filings", **wanted, in_force=True, limit=1)["items"]:
                verdict = self._upload(upload, dry_run=True).verdict
                return verdict["findings"] if verdict else []
        return []

    def _show(self, upload: Upload, answer: FilingAnswer) -> Outcome:
        verdict: FilingVerdict | None = answer.verdict and {**answer.verdict, "file": upload.name}
        page, about = self._keep_constancia(answer), _about(upload, verdict, answer.receipt)
        excerpts = partial(Excerpts.of_table, upload.found)
        if self.as_json:
            terminal.print_json(vars(answer) | {"verdict": verdict})
        elif not self.is_batch:
            _show_verdict(upload, verdict, about)
            self.show_receipt(answer.receipt)
            if page:
                click.echo(f"  Constancia: {name_of(page)}")
        elif verdict:
            diagnostics.show_report(verdict, upload.name, excerpts, is_one_of_many=True)
            about += either("; fuera de plazo", "; late") * (verdict["late"] and answer.accepted)
        return Outcome.of(upload.name, verdict, about)

    def _show_discrepancies(self, answers: Sequence[FilingAnswer]) -> None:
        """Prints the discrepancies of what was just accepted.

        An unregistered code is left out, since it is in the verdicts already.
        """
        from ventanilla.discrepancies.search import COMPARED
        from ventanilla_cli.display.prices import show_discrepancies, show_note

        signed = (
            a.constancia for a in answers if a.constancia and a.constancia["form"] in COMPARED
        )
        found: dict[str, Any] = {}
        for one in () if self.as_json else signed:
            with suppress(ServerError):
                page = self.remote.get(
                    "/v1/discrepancies", period=one["period"], filing=one["submission_id"]
                )
                found |= {d["id"]: d for d in page["items"] if d["kind"] != "unregistered"}
                for note in page["notes"]:
                    show_note(note)
        if found:
            say(
                "\nQuedó presentado, pero el regulador verá estas discrepancias:\n",
                "\nIt is filed, but the regulator will see these discrepancies:\n",
            )
            show_discrepancies(list(found.values()), _MOST_DISCREPANCIES)

    def _keep_constancia(self, answer: FilingAnswer) -> Path | None:
        if not answer.constancia:
            return None
        file = self.keep(answer.constancia).with_suffix(".pdf")
        path = filing_path(answer.constancia["submission_id"]) + "/constancia.pdf"
        try:
            file.write_bytes(self.remote.call("GET", path).content)
        except (ServerError, OSError):
            warn(f"No se guardó el PDF; está en {path}.", f"The PDF was not kept; it is at {path}.")
            return None
        return file


def _about(upload: Upload, verdict: FilingVerdict | None, receipt: FilingReceipt | None) -> str:
    if verdict is None:
        return ""
    kind, subject = upload.found.form.kind, verdict["period"] or (receipt and receipt["refers_to"])
    rows = None if kind == "document" else verdict["rows"]
    table = diagnostics.table_text(verdict["form"], subject, rows, verdict["edition"])
    return f"{table}: {what_stands(verdict, receipt is None, amends=kind == 'register')}"


def _show_verdict(upload: Upload, verdict: FilingVerdict | None, about: str) -> None:
    if verdict is None:
        say(
            f"{upload.name}: guardado, aún sin veredicto. "
            "Repita la orden para verlo: no se duplica.",
            f"{upload.name}: stored, with no verdict yet. "
            "Repeat the command to see it: that files nothing twice.",
        )
        return
    diagnostics.show_report(verdict, upload.name, partial(Excerpts.of_table, upload.found))
    click.echo(f"  {verdict['company']}, {about}.")
    if verdict["late"]:
        due = verdict["due"]
        say(f"  Fuera de plazo: venció el {due}.", f"  Late: it was due on {due}.")
    if checks := checks_in_words(verdict["skipped"], preferred_language()):
        say(f"  Sin revisar: {checks}.", f"  Not checked: {checks}.")
