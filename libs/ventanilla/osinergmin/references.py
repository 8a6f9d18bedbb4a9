"""What a filing cites, against the company's registers."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace

from ventanilla.findings import Finding
from ventanilla.osinergmin.catalogue import records
from ventanilla.osinergmin.cells.codes import identity
from ventanilla.osinergmin.cells.reader import CellReader

# Each combination of some fields' values in the filing, with the first line that has it.
Distinct = Callable[[Sequence[str]], Mapping[tuple[object, ...], int | None]]


def unregistered(reader: CellReader, distinct: Distinct) -> Iterator[Finding]:
    form, facts = reader.form, reader.facts
    for rule in form.rules:
        if rule.kind != "refers" or facts is None or rule.form in facts.unread:
            continue
        fields = [form[name] for name in rule.fields]
        rows = facts.rows_of(rule.form, reader.period)
        known = {tuple(identity(row[field.name], field) for field in fields) for row in rows}
        for values, line in sorted(distinct(rule.fields).items(), key=lambda item: item[1] or 0):
            if tuple(map(identity, values, fields)) not in known:
                value = " / ".join(map(str, values))
                found = records.NOT_REGISTERED.at(line, value=value, form=rule.form)
                yield replace(found, severity=rule.severity, clause=form.source)


def skipped_checks(reader: CellReader) -> list[str]:
    """The checks that were not made: those that need the server, or a list that nobody loaded."""
    form = reader.form
    kinds = {rule.kind for rule in form.rules}
    needs_server = {
        "company": form.company,
        "references": "refers" in kinds,
        "contract-copies": "on-file" in kinds,
        "contract-dates": form.gaps,
        "deadline": form.due,
    }
    return [
        *(name for name, applies in needs_server.items() if applies and not reader.facts),
        *(["register-fields"] if reader.facts and reader.facts.unread else []),
        *(f"list:{name}" for name, found in reader.lists.items() if not found.codes),
        *(["period"] if form.period and not reader.period else []),
    ]
