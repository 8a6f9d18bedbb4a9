"""Parses a workbook's XML parts as streams."""

import codecs
import html
import posixpath
import re
import zipfile
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple, NoReturn
from xml.parsers import expat

from ventanilla.excel.workbook import rules
from ventanilla.findings import Fault

Attributes = dict[str, str]

ROW_BYTES = 4 * 2**20
TRUE = ("1", "true")

_PIECE_BYTES = 2**16
_SMALL_PART_BYTES = 16 * 2**20
_MOST_NAMES, _DEEPEST = 5000, 100
_PREFIX = re.compile(r"<(/?)\w++:")
_ASIDE = re.compile(r"<!--.*?(-->|\Z)|<!\[CDATA\[(.*?)(]]>|\Z)", re.DOTALL)


class Element(NamedTuple):
    parent: str
    name: str
    attributes: Attributes
    text: str


class Parts:
    """The XML files inside a workbook. A damaged part raises `Fault`, or nearly anything else."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._members = {m.filename.lower().replace("\\", "/"): m for m in archive.infolist()}

    def require_within(self, part: str, limit_bytes: int) -> None:
        if self._members[part].file_size > limit_bytes:
            raise Fault(rules.TOO_MUCH_TEXT.at(part=part, limit=limit_bytes))

    def runs(self, part: str, tag: str) -> Iterator[str]:
        """A long part's XML, cut only before this tag or after the rows, and made plain.

        It then has no prefixes, comments or CDATA, so every `<` in it begins a tag.
        """
        pieces = self._pieces(part)
        first = next(pieces, b"")
        is_wide = first.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        xml, cut_at, has_prefixes = "", f"<{tag}", False
        for text in codecs.iterdecode(chain([first], pieces), "utf-16" if is_wide else "utf-8"):
            xml = _ASIDE.sub(_plain, xml + text) if "<!" in xml + text else xml + text
            if has_prefixes := has_prefixes or ":worksheet" in xml or ":sst" in xml:
                xml = _PREFIX.sub(r"<\1", xml) if "<!" not in xml else xml
            if "<!" not in xml:
                cut_at = "<" if "</sheetData>" in xml else cut_at
                yield xml[: (end := max(xml.rfind(cut_at), 0))]
                xml = xml[end:]
            if len(xml) > ROW_BYTES:
                raise Fault(rules.LONG_ROW.at(limit=ROW_BYTES))
        yield _refuse() if "<!" in xml else xml

    def elements(self, part: str, limit_bytes: int = _SMALL_PART_BYTES) -> Iterator[Element]:
        """Every element as it ends, with no prefix in its names."""
        self.require_within(part, limit_bytes)
        names, characters, ready = dict[str, str](), list[str](), list[Element]()
        unclosed: list[tuple[str, Attributes]] = [("", {})]

        def start(name: str, attributes: Attributes) -> None:
            unclosed.append((_local(name), {_local(n): v for n, v in attributes.items()}))
            if len(unclosed) > _DEEPEST or len(names) > _MOST_NAMES:
                _refuse()

        def end(_: str) -> None:
            name, attributes = unclosed.pop()
            ready.append(Element(unclosed[-1][0], name, attributes, "".join(characters).strip()))
            characters.clear()

        parser = expat.ParserCreate(intern=names)
        parser.StartElementHandler, parser.EndElementHandler = start, end
        parser.buffer_text, parser.CharacterDataHandler = True, characters.append
        parser.StartDoctypeDeclHandler = _refuse  # Its entities could stand for text of any size.
        for piece in chain(self._pieces(part), [b""]):
            parser.Parse(piece, not piece)
            yield from ready
            ready.clear()

    def _pieces(self, part: str) -> Iterator[bytes]:
        with self._archive.open(self._members[part]) as member:
            yield from iter(lambda: member.read(_PIECE_BYTES), b"")

    def related(self, part: str) -> dict[str, dict[str, str]]:
        """The parts that one points to: by their kind, such as `worksheet`, and then their id."""
        folder, name = posixpath.split(part)
        found: dict[str, dict[str, str]] = {}
        for _, element, link, _ in self.elements(posixpath.join(folder, "_rels", f"{name}.rels")):
            if element == "Relationship":
                target = posixpath.normpath(
                    posixpath.join("/", folder, link["Target"].replace("\\", "/"))
                )
                kind = posixpath.basename(link["Type"])
                found.setdefault(kind, {})[link["Id"]] = target.lstrip("/").lower()
        return found

    def __contains__(self, part: str) -> bool:
        return part in self._members


def _local(name: str) -> str:
    return name.rpartition(":")[2]


def _plain(aside: re.Match[str]) -> str:
    """Drops a comment, or escapes CDATA. One whose end has not come yet stays as it is."""
    return "" if aside[1] else html.escape(aside[2]) if aside[3] else aside[0]


def _refuse(*_: object) -> NoReturn:
    raise Fault(rules.UNREADABLE.at())
