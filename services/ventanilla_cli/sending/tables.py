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
from ventanilla.findings import Fault
from ventanilla.language import checks_in_words, preferred_language, printable
from ventanilla.osinergmin import forms, recognition
from ventanilla.osinergmin.answers import FilingReceipt, FilingVerdict
from ventanilla.osinergmin.catalogue.records import DROPPED
from ventanilla.osinergmin.lines.dialect import dialect_of
from ventanilla.osinergmin.lines.source import Source
from ventanilla.osinergmin.months import Month
from ventanilla.osinergmin.recognition import Recognised
from ventanilla_cli import terminal
from ventanilla_cli.display import diagnostics
from ventanilla_cli.display.excerpts import Excerpts
from ventanilla_cli.display.progress import progress_through
from ventanilla_cli.paths import name_of
from ventanilla_cli.sending.batches import (
    Sender,
    exit_for,
    refused,
    require_distinct,
    require_no_drop,
    what_stands,
)
from ventanilla_cli.terminal import Exit, say, warn


@dataclass(frozen=True)
class Upload:
    """With no `path`, it declares that there is nothing to report."""

    path: Path | None
    file: IO[bytes]
    found: Recognised

    @classmethod
    def nil(cls, form: str, period: str) -> "Upload":
        empty = BytesIO()
        return cls(
            None, empty, Recognised(Source(empty, ""), forms.form(form), Month.parse(period))
        )

    @property
    def name(self) -> str:
        return name_of(self.path) if self.path else "--nil"

    @cached_property
    def period(self) -> Month | None:
        """As its first rows suggest, which is enough for the guards."""
        source, form, period, _ = self.found
        with suppress(Fault):
            if form.period and not period:
                sample = source.sample()
                return recognition.guess(
                    dialect_of(form, sample, source.is_workbook), sample
                ).period
        return period


class TableSender(Sender):
    """`statement` has what the user states of every file: `retire`, `changed_on`, `refers_to`."""

    def __init__(
        self, credentials: Path, receipts: Path | None, as_json: bool, statement: dict[str, Any]
    ) -> None:
        super().__init__(credentials, receipts, as_json)
        self.statement, self.filer = statement, Filer(self.remote)

    def rehearse(self, batch: Sequence[Upload]) -> Exit:
        self._require_distinct_keys(batch)
        if batch[1:] and any(upload.found.form.kind != "table" for upload in batch):
            warn(
                "En un ensayo cada archivo se revisa solo: aún no cuentan los demás de este envío.",
                "In a dry run each file is checked alone: the others here do not count yet.",
            )
        return max(self._show(upload, self._upload(upload, dry_run=True)) for upload in batch)

    def send(self, batch: Sequence[Upload], allow_drop: bool) -> Exit:
        """What others cite goes first: registers, then documents, then tables."""
        self._require_distinct_keys(batch)
        for upload in () if allow_drop else batch:
            self._require_no_drop(upload)
        worst, stored = Exit.OK, []
        for upload in sorted(batch, key=_precedence):
            try:
                receipt = self._upload(upload, dry_run=False).receipt
            except ServerError as error:
                worst = max(worst, refused(upload.name, error))
            else:
                assert receipt, "only a dry run has no receipt"
                self.keep(receipt)
                stored.append((upload, receipt))
        for upload, receipt in sorted(stored, key=lambda pair: batch.index(pair[0])):
            worst = max(worst, self._show(upload, self.filer.answer_to(receipt)))
        return worst

    def _upload(self, upload: Upload, dry_run: bool) -> FilingAnswer:
        _, form, period, _ = upload.found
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

    def _require_no_drop(self, upload: Upload) -> None:
        """Only a correction is sent twice: first as a dry run."""
        if not upload.found.form.tracks:
            return
        wanted = {"form": upload.found.form.id, "period": upload.period and str(upload.period)}
        with suppress(ServerError):  # Sending it will fail too, and say why.
            if self.remote.get("/v1/filings", **wanted, in_force=True, limit=1)["items"]:
                verdict = self._upload(upload, dry_run=True).verdict
                require_no_drop(upload.name, verdict["findings"] if verdict else [], DROPPED)

    def _show(self, upload: Upload, answer: FilingAnswer) -> Exit:
        verdict: FilingVerdict | None = answer.verdict and {**answer.verdict, "file": upload.name}
        page = self._keep_constancia(answer)
        if self.as_json:
            terminal.print_json(vars(answer) | {"verdict": verdict})
        else:
            _show_verdict(upload, verdict, answer.receipt)
            self.show_receipt(answer.receipt)
            if page:
                click.echo(f"  Constancia: {name_of(page)}")
        return exit_for(verdict)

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


def _precedence(upload: Upload) -> tuple[int, str]:
    form = upload.found.form
    return ("register", "document", "table").index(form.kind), form.id


def _show_verdict(
    upload: Upload, verdict: FilingVerdict | None, receipt: FilingReceipt | None
) -> None:
    if verdict is None:
        say(
            f"{upload.name}: guardado, aún sin veredicto. "
            "Repita la orden para verlo: no se duplica.",
            f"{upload.name}: stored, with no verdict yet. "
            "Repeat the command to see it: that files nothing twice.",
        )
        return
    diagnostics.show_report(verdict, upload.name, partial(Excerpts.of_table, upload.found))
    rows = None if upload.found.form.kind == "document" else verdict["rows"]
    about = diagnostics.table_text(
        verdict["form"], verdict["period"] or (receipt and receipt["refers_to"]), rows
    )
    stands = what_stands(verdict, receipt is None, amends=upload.found.form.kind == "register")
    click.echo(f"  {verdict['company']}, {about}: {stands}.")
    if verdict["late"]:
        due = verdict["due"]
        say(f"  Fuera de plazo: venció el {due}.", f"  Late: it was due on {due}.")
    if checks := checks_in_words(verdict["skipped"], preferred_language()):
        say(f"  Sin revisar: {checks}.", f"  Not checked: {checks}.")
