"""All that the intake reads of a file: the key in its header, and where its sections are."""

import io
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

from ventanilla.excel.workbook import is_workbook
from ventanilla.findings import Findings
from ventanilla.reading.archives import open_zip
from ventanilla.siget.document import Document, split
from ventanilla.siget.offer import Key, Section
from ventanilla.siget.profile import Profile

_MOST_SECTIONS = 100
_ASCII = bytes(range(128))

# What `quick_outline` hands to the splitter, at most.
_MOST_LINES, _MOST_BYTES = 200, 4096
# A line that begins with a code and has a time is neither blank nor a flag. The first pattern takes
# any separator. The second takes only the regulation's layout, and is fast enough for any size.
_ANY_ROW = rb"[A-Za-z0-9][^:\n]{0,15}+(?<=[0-9]):[0-9].{6,%d}+"
_FIXED_ROW = rb"[A-Z0-9]............[0-9]:0.{21,%d}+"
_ANY_ROW_FILE_BYTES, _ROW_START_BYTES = 2**18, 18
# It has a label, so that among a header's lines it leaves no key rather than a wrong one.
_STAND_IN = b"DIA 0:0\n"


class Outline(NamedTuple):
    """A file's key and its sections, each with its flag's line and its count of rows.

    `unpacked_bytes` is the size of the text that has to be read, or of a workbook's parts.
    """

    key: Key | None
    sections: list[tuple[Section, int, int]]
    unpacked_bytes: int


def outline(data: bytes, profile: Profile) -> Outline:
    document, size = _split(data, profile), len(data)
    if document.is_workbook:
        with suppress(Exception):  # The reader will say what is wrong with it, and read no more.
            parts = sum(member.file_size for member in open_zip(io.BytesIO(data)).infolist())
            size = max(size, min(parts, profile.limits.workbook_bytes))
    return Outline(document.header.key, _sections(document, range(len(document.lines) + 1)), size)


def quick_outline(data: bytes, profile: Profile) -> Outline | None:
    """What `outline` gives, in a few milliseconds; or None for a file that would take longer.

    It splits a short copy of the file, in which one line stands for each run of plain rows.
    """
    limits = profile.limits
    is_unusual = is_workbook(data) or b"\0" in data[:200] or len(data) > limits.offer_bytes
    if is_unusual or limits.line_characters < _MOST_BYTES:
        return None
    lines, counts, size = [], [], 0
    for line, count in _shortened(data, limits.line_characters):
        lines.append(line)
        counts.append(count)
        size += len(line)
        if not count or len(lines) > _MOST_LINES or size > _MOST_BYTES or b"\0" in line:
            return None
    copy = b"".join(lines)
    if not data.isascii() and data.translate(None, _ASCII) != copy.translate(None, _ASCII):
        return None  # The copy might not show the file's encoding.
    document = _split(copy, profile)
    if sum(counts) > limits.written_lines or not document.header.key:
        return None
    return Outline(document.header.key, _sections(document, [0, *accumulate(counts)]), len(data))


def _split(data: bytes, profile: Profile) -> Document:
    return split(data, profile, Findings({}, per_rule=0))


def _sections(document: Document, last_of: Sequence[int]) -> list[tuple[Section, int, int]]:
    """The outline's sections. `last_of` has the file's last line for each line of the document."""
    return [
        (section, last_of[flag.number], sum(last_of[n] - last_of[n - 1] for n, _ in rows))
        for section, flag, rows in document.parts[:_MOST_SECTIONS]
    ]


def _shortened(data: bytes, longest: int) -> Iterator[tuple[bytes, int]]:
    """Each line of the copy, and how many it stands for: 0 if a lone CR leaves that in doubt."""
    has_returns = b"\r" in data
    rows = _run_of_rows(len(data) <= _ANY_ROW_FILE_BYTES, has_returns, longest)
    start = 0
    while start < len(data):
        end = data.find(b"\n", start) + 1 or len(data)
        line = data[start : min(end, start + _MOST_BYTES + 1)]
        yield line, len(line.splitlines()) == 1
        start = run.end() if (run := rows.match(data, end)) else end
        if count := data.count(b"\n", end, start):
            is_sure = not has_returns or data.count(b"\r", end, start) == count
            yield _STAND_IN, count if is_sure else 0


@lru_cache(maxsize=16)
def _run_of_rows(is_small: bool, has_returns: bool, longest: int) -> re.Pattern[bytes]:
    row = (_ANY_ROW if is_small else _FIXED_ROW) % (longest - _ROW_START_BYTES)
    row += rb"(?<=\r)\n" if has_returns else rb"\n"
    return re.compile(b"(?>%b)*+(?>%b)*+" % (row * 8, row))  # Eight at a time is a third faster.
