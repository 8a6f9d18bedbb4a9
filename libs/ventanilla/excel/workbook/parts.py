"""Parses a workbook's XML parts as streams."""

import posixpath
import zipfile
from collections.abc import Callable, Iterator
from typing import NamedTuple, NoReturn, TypeVar
from xml.parsers import expat

from ventanilla.excel.workbook import rules
from ventanilla.findings import Fault

T = TypeVar("T")
Attributes = dict[str, str]
Parse = Callable[[bytes], object]

ROW_BYTES = 4 * 2**20

_PIECE_BYTES = 2**16
_SMALL_PART_BYTES = 16 * 2**20
_MOST_NAMES, _DEEPEST = 5000, 100


class LocalNames(dict[str, str]):
    """A name without its prefix: some programs write `x:row`."""

    def __missing__(self, name: str) -> str:
        return self.setdefault(name, name.rpartition(":")[2])


class Element(NamedTuple):
    parent: str
    name: str
    attributes: Attributes
    text: str


class Parts:
    """A damaged part raises `Fault`, or nearly anything else."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._members = {member.filename.lower(): member for member in archive.infolist()}

    def require_within(self, part: str, limit_bytes: int) -> None:
        if self._members[part].file_size > limit_bytes:
            raise Fault(rules.TOO_MUCH_TEXT.at(part=part, limit=limit_bytes))

    def parsed(
        self,
        part: str,
        start: Callable[[str, Attributes], None],
        end: Callable[[str], None],
        characters: list[str],
        ready: list[T],
        feed: Callable[[bytes, Parse], object] = lambda piece, parse: parse(piece),
    ) -> Iterator[T]:
        """Gives what `start` and `end` put in `ready`. They take text from `characters`.

        Each piece goes to the parser through `feed`, which may keep some of it for itself.
        """
        names: dict[str, str] = {}
        parser, waiting_bytes = expat.ParserCreate(intern=names), 0
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = start, end
        parser.CharacterDataHandler = characters.append
        parser.StartDoctypeDeclHandler = _refuse  # Its entities could stand for text of any size.
        with self._archive.open(self._members[part]) as member:
            while piece := member.read(_PIECE_BYTES):
                feed(piece, parser.Parse)
                waiting_bytes = 0 if ready else waiting_bytes + len(piece)
                if waiting_bytes > ROW_BYTES:
                    raise Fault(rules.LONG_ROW.at(limit=ROW_BYTES))
                if len(names) > _MOST_NAMES:
                    _refuse()
                yield from ready
                ready.clear()
        parser.Parse(b"", True)
        yield from ready

    def elements(self, part: str) -> Iterator[Element]:
        """Every element of a small part, as it ends."""
        self.require_within(part, _SMALL_PART_BYTES)
        local, characters, ready = LocalNames(), list[str](), list[Element]()
        unclosed: list[tuple[str, Attributes]] = [("", {})]

        def start(name: str, attributes: Attributes) -> None:
            unclosed.append((local[name], {local[n]: value for n, value in attributes.items()}))
            characters.clear()
            if len(unclosed) > _DEEPEST:
                _refuse()

        def end(_: str) -> None:
            name, attributes = unclosed.pop()
            ready.append(Element(unclosed[-1][0], name, attributes, "".join(characters)))
            characters.clear()

        return self.parsed(part, start, end, characters, ready)

    def related(self, part: str) -> dict[str, dict[str, str]]:
        """The parts that one points to: by their kind, such as `worksheet`, and then their id."""
        folder, name = posixpath.split(part)
        found: dict[str, dict[str, str]] = {}
        for _, element, link, _ in self.elements(posixpath.join(folder, "_rels", f"{name}.rels")):
            if element == "Relationship":
                target = posixpath.normpath(posixpath.join("/", folder, link["Target"]))
                kind = posixpath.basename(link["Type"])
                found.setdefault(kind, {})[link["Id"]] = target.lstrip("/").lower()
        return found

    def __contains__(self, part: str) -> bool:
        return part in self._members


def _refuse(*_: object) -> NoReturn:
    raise Fault(rules.UNREADABLE.at())
