"""Tells an offer from a table or a document, for a file that comes with no word of what it is."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from ventanilla import siget
from ventanilla.errors import VentanillaError
from ventanilla.excel.workbook import is_workbook
from ventanilla.findings import Fault
from ventanilla.osinergmin import recognition
from ventanilla.osinergmin.catalogue.files import NOT_ONE_FILE
from ventanilla.osinergmin.editions import SHIPPED, Editions
from ventanilla.osinergmin.facts import DEFAULT_LIMITS
from ventanilla.osinergmin.lines.source import Source
from ventanilla.osinergmin.recognition import Recognised
from ventanilla.siget.as_json import as_text, is_json
from ventanilla.siget.document import is_known_flag, split
from ventanilla.siget.offer import FORM

# How much larger than its text an offer may be as indented JSON.
_JSON_TIMES = 8
_TWO_TIMES = re.compile(r"(?:^|[\t;,|])[0-9]{1,2}:[0-9]{2}[\s;,|]+[0-9]{1,2}:[0-9]{2}")


@dataclass(frozen=True)
class Told:
    """What a user says of some files, and the editions that are known. The files show the rest."""

    form: str | None = None
    period: str | None = None
    encoding: str | None = None
    edition: str | None = None
    editions: Editions = SHIPPED

    def recognise(self, file: IO[bytes], path: Path) -> Recognised:
        said = (self.encoding, self.edition, self.editions)
        return recognition.recognise(file, path.name, self.form, self.period, DEFAULT_LIMITS, *said)


def identify(file: IO[bytes], path: Path, told: Told) -> Recognised | None:
    """The form of a table or a document. None means an offer, or nothing that we know."""
    if told.form:
        return None if told.form.strip().lower() == FORM else told.recognise(file, path)
    file.seek(0)
    if is_json(head := file.read(2**12)) and b"fields" not in head:  # A table's JSON lists those.
        return None
    source = Source(file, path.name, encoding=told.encoding)
    try:
        sample = source.sample()
        if any(map(is_known_flag, sample)):
            return None
        is_tabular = _is_tabular(sample)
    except Fault as fault:
        is_tabular = source.is_workbook or fault.finding.code == NOT_ONE_FILE.code
        is_tabular = is_tabular and FORM not in source.sheets
    try:
        return told.recognise(file, path)
    except VentanillaError as error:
        if error.problem is not recognition.WHICH_FORM or (is_tabular and not has_flags(file)):
            raise
    return None


def _is_tabular(sample: list[str]) -> bool:
    """Most lines are separated figures, and none has an offer's two times side by side."""
    written = [line for line in sample if line.strip()]
    separated = [
        line
        for line in written
        if re.search("[0-9].*[|\t;,]|[|\t;,].*[0-9]", line) and line.replace("\t", "").isprintable()
    ]
    return 2 * len(separated) >= len(written) > 0 and not any(map(_TWO_TIMES.search, written))


def offer_bytes(file: IO[bytes], profile: siget.Profile, encoding: str | None = None) -> bytes:
    """Reads an offer, up to one byte beyond the limit: enough to show that it was passed."""
    file.seek(0)
    data = file.read(profile.limits.offer_bytes + 1)
    if is_json(data):
        return as_text(data + file.read(_JSON_TIMES * profile.limits.offer_bytes))
    return data if len(data) > profile.limits.offer_bytes else recoded(data, encoding)


def recoded(data: bytes, encoding: str | None) -> bytes:
    """A small text in UTF-8, if its encoding was given. A workbook needs none."""
    if not encoding or is_workbook(data):
        return data
    return data.decode(encoding, "replace").removeprefix("\ufeff").encode("utf-8-sig")


def has_flags(file: IO[bytes]) -> bool:
    lines = split(offer_bytes(file, siget.Profile()), siget.Profile()).lines
    return any(line.lstrip('" ').startswith("[") for line in lines)
