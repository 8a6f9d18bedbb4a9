"""Ends a command on several files with a line for each, so that none passes unseen."""

from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import click

from ventanilla.findings import ReportJson
from ventanilla_cli.paths import name_of
from ventanilla_cli.terminal import Exit, either, print_table, status_word, warn


class Outcome(NamedTuple):
    """What came of one file. With no `report`, its `exit` says why."""

    name: str
    exit: Exit
    report: ReportJson | None = None
    about: str = ""

    @classmethod
    def of(cls, name: str, report: ReportJson | None, about: str = "") -> "Outcome":
        if report is None:
            return cls(name, Exit.NO_ANSWER, None, either("sin veredicto", "no verdict yet"))
        return cls(
            name, Exit.OK if report["verdict"] == "accepted" else Exit.REJECTED, report, about
        )

    @property
    def status(self) -> str:
        if self.report:
            return self.report["verdict"]
        return {Exit.REJECTED: "rejected", Exit.NO_ANSWER: "pending"}.get(self.exit, "error")


def sum_up(outcomes: Sequence[Outcome], left_out: Mapping[Path, str], as_json: bool) -> Exit:
    """Shows the table, with the faulty files last, and gives the worst exit code."""
    if as_json or len(outcomes) + len(left_out) == 1:
        warn_of_left_out(left_out)
    else:
        rows = [_row(outcome) for outcome in sorted(outcomes, key=lambda outcome: outcome.exit)]
        rows += ((name_of(p), status_word("left-out"), "", "", why) for p, why in left_out.items())
        click.echo()
        print_table("archivo|veredicto|>errores|>avisos|", "file|verdict|>errors|>warnings|", rows)
        click.echo(_totals(Counter(outcome.status for outcome in outcomes), len(left_out)))
    return max(outcome.exit for outcome in outcomes)


def warn_of_left_out(left_out: Mapping[Path, str]) -> None:
    for path, why in left_out.items():
        warn(f"Se omite {name_of(path)}: {why}.", f"{name_of(path)} is left out: {why}.")


def _row(outcome: Outcome) -> tuple[object, ...]:
    counts = outcome.report["counts"].values() if outcome.report else ("", "")
    return outcome.name, status_word(outcome.status), *counts, outcome.about


def _totals(counts: Counter[str], left_out: int) -> str:
    parts = (
        (either("Aceptados", "Accepted"), counts["accepted"], True),
        (either("Rechazados", "Rejected"), counts["rejected"], True),
        (either("Sin leer", "Not read"), counts["error"], False),
        (either("Sin respuesta", "With no answer"), counts["pending"], False),
        (either("Omitidos", "Left out"), left_out, False),
    )
    return " ".join(f"{label}: {count}." for label, count, always in parts if count or always)
