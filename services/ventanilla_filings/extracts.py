"""A form's rows in force, across companies and months. The pool takes a part at a time."""

from collections.abc import AsyncIterator, Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, TypeVar
from uuid import UUID

from ventanilla.language import Text
from ventanilla.osinergmin.definitions import Field, Form, joined
from ventanilla.osinergmin.months import Month, Span
from ventanilla.osinergmin.rows.spool import LINE, Amendment, Part
from ventanilla_filings import public as filings
from ventanilla_filings.selections import Selection
from ventanilla_platform.db.database import Row
from ventanilla_platform.runtime import Runtime

if TYPE_CHECKING:
    import polars as pl

T = TypeVar("T")

_OF_ITS_FILING = (
    Field(0, "filing_company", Text("Empresa del envío", "Filing's company"), "code"),
    Field(0, "filing_period", Text("Periodo del envío", "Filing's period"), "month"),
    Field(0, "filing_id", Text("Envío", "Filing"), "code", size=36),
    Field(0, "filing_version", Text("Versión", "Version"), "number", size=10),
    Field(0, "filing_line", Text("Línea", "Line"), "number", size=10),
)


@dataclass(frozen=True)
class InForce:
    """The versions, each one's definition, and a `form` that has the fields of them all."""

    form: Form
    versions: Sequence[Row]
    judged_by: dict[UUID, Form]


async def in_force(
    runtime: Runtime, form: Form, own: str | None, companies: Sequence[str], span: Span
) -> InForce:
    """A form's versions in force, of these companies or of all. A filer gets only its `own`."""
    async with runtime.database.connection() as connection:
        versions = await filings.in_force(connection, [form.id], own, span)
        versions = [row for row in versions if not companies or row["company"] in companies]
        used = await filings.forms_of(connection, [row["id"] for row in versions])
    if form.kind == "register":
        for row in versions:
            async with runtime.database.connection() as connection:
                used |= await filings.amendment_forms(connection, row["company"], form.id)
    versions.sort(key=lambda row: (row["period"] or "", row["company"]))
    layouts = [*used.values(), *(used[row["id"]] for row in versions[-1:])]
    return InForce(joined(layouts or [form]), versions, used)


@dataclass(frozen=True)
class Extract:
    """Which rows are wanted: those that meet one of the selections in each group of `filters`."""

    form: Form
    filters: Sequence[Sequence[Selection]]
    for_excel: bool = False

    @cached_property
    def layout(self) -> Form:
        return replace(self.form, fields=(*self.form.fields, *_OF_ITS_FILING))

    def header(self) -> bytes:
        from ventanilla.osinergmin.rows.writers import csv_header

        return csv_header(self.layout, self.for_excel)

    def as_csv(self, rows: "pl.DataFrame") -> bytes:
        from ventanilla.osinergmin.rows.writers import csv_lines

        return csv_lines(rows, self.layout, self.for_excel)

    def as_part(self, rows: "pl.DataFrame") -> Part:
        from ventanilla.osinergmin.rows.frames import encode

        return Part(0, len(rows), encode(rows))

    def of_table(
        self,
        write: Callable[["pl.DataFrame"], T],
        version: tuple[object, ...],
        own: Form,
        part: Part,
    ) -> list[T]:
        from ventanilla.osinergmin.rows.frames import conformed

        found = self._picked(conformed(part, own, self.form), *version)
        return [write(found)] if len(found) else []

    def of_register(
        self, write: Callable[["pl.DataFrame"], T], company: str, made: Sequence[Amendment]
    ) -> list[T]:
        import polars as pl

        from ventanilla.osinergmin.rows.registers import standing_rows

        named = company, None, pl.col("submission_id"), pl.col("version")
        batches = (self._picked(rows, *named) for rows in standing_rows(self.form, made))
        return [write(found) for found in batches if len(found)]

    def _picked(self, rows: "pl.DataFrame", *filing: object) -> "pl.DataFrame":
        import polars as pl

        from ventanilla.osinergmin.rows.frames import type_of

        tests = (pl.any_horizontal(one.test for one in group) for group in self.filters)
        values = (v if isinstance(v, pl.Expr) else pl.lit(v) for v in (*filing, pl.col(LINE)))
        named = (
            v.cast(type_of(f)).alias(f.name) for f, v in zip(_OF_ITS_FILING, values, strict=True)
        )
        return rows.filter(True, *tests).with_columns(named).select(LINE, *self.layout.names)


async def pieces(
    runtime: Runtime,
    caller: str,
    found: InForce,
    extract: Extract,
    write: Callable[["pl.DataFrame"], T],
) -> AsyncIterator[T]:
    """Writes the rows piece by piece, by period, company and line.

    No connection or turn of the pool is held while the caller takes a piece.
    """
    for filing_id, company, form_id, period, number, _ in found.versions:
        if period is None:
            async with runtime.database.connection() as connection:
                made = await filings.amendments(connection, company, form_id, through=number)
            for piece in await runtime.pool.run(
                extract.of_register, write, company, made, caller=caller
            ):
                yield piece
            continue
        named = company, Month.parse(period).first_day, str(filing_id), number
        async for part in filings.parts(runtime.database, filing_id):
            job = write, named, found.judged_by[filing_id], part
            for piece in await runtime.pool.run(extract.of_table, *job, caller=caller):
                yield piece
