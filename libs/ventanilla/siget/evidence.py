"""A day's bundle of evidence: the names of its entries, and its check with no server."""

import json
import re
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import pairwise
from typing import IO, Any
from urllib.parse import quote

from ventanilla import receipts
from ventanilla.errors import Problem, VentanillaError
from ventanilla.excel.workbook import is_workbook
from ventanilla.language import printable
from ventanilla.siget.profile import Profile, read_profile
from ventanilla.siget.registry import Terms, read_registry
from ventanilla.siget.schedule import schedule
from ventanilla.siget.schedule_json import sha256_of
from ventanilla.siget.stored import read_to_store
from ventanilla.v1.offer_pb2 import Offer

NOT_A_BUNDLE = Problem(
    "not-evidence",
    es="El .zip está dañado, o le falta su {name}. Descárguelo con «ventanilla day evidence».",
    en="The .zip is damaged, or lacks its {name}. Download it with 'ventanilla day evidence'.",
)
MISSING = Problem("entry-missing", es="Falta {name}.", en="{name} is missing.")
ALTERED = Problem("entry-altered", es="{name} fue alterado.", en="{name} was altered.")
ADDED = Problem(
    "entry-added",
    es="{name} no es parte del paquete, o está repetido.",
    en="{name} is not part of the bundle, or is repeated.",
)
BAD_ENTRY = Problem("entry-not-genuine", es="{name}: {cause}", en="{name}: {cause}")
OTHER_SCHEDULE = Problem(
    "schedule-differs",
    es="Los archivos no dan el programa que firma {name}.",
    en="The files do not give the schedule that {name} signs.",
)

MANIFEST, SEAL = "manifest.json", "seal.json"
REGISTRY, TIMELINE = "registry.json", "timeline.json"

_ENTRY_BYTES = 2**28
_NO_ENTRY = re.compile(r"^__MACOSX/|(^|/)(\.DS_Store|Thumbs\.db|desktop\.ini|)$")


def answer_name(submission_id: object) -> str:
    return f"answers/{submission_id}.json"


def file_name(submission_id: object) -> str:
    """The name of a submission's file, less its ending."""
    return f"files/{submission_id}"


def amendment_name(number: int) -> str:
    return f"amendments/{number}.json"


def profile_name(profile_id: int) -> str:
    return f"profiles/{profile_id}.toml"


def schedule_name(operator: str) -> str:
    return f"schedule/{quote(operator, safe='')}.json"


def ending_of(content: bytes) -> str:
    """The ending under which a submitted file opens."""
    if not is_workbook(content):
        return ".txt"
    return (
        ".ods" if b"opendocument" in content[:100] else ".xlsx" if content[:2] == b"PK" else ".xls"
    )


@dataclass
class Checked:
    """What checking a bundle found.

    `schedules` counts those that were worked out again: the seal's, and each amendment's.
    """

    manifest: dict[str, Any]
    faults: list[VentanillaError] = field(default_factory=list)
    submissions: int = 0
    schedules: int = 0


def check(file: IO[bytes], public_keys: bytes) -> Checked:
    """Checks a bundle's entries, signatures and schedule.

    Raises `VentanillaError` unless it has a manifest that one of these keys signed.
    """
    try:
        book = _Book(zipfile.ZipFile(file))
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        raise NOT_A_BUNDLE(name=MANIFEST) from None
    if (saved := _read(book, MANIFEST)) is None:
        raise NOT_A_BUNDLE(name=MANIFEST)
    if (manifest := receipts.verified(saved, public_keys)[0]).get("type") != "evidence":
        raise NOT_A_BUNDLE(name=MANIFEST)
    checker = _Checker(book, public_keys, Checked(manifest))
    checker.found.faults += checker.entry_faults()
    if not checker.found.faults:
        checker.found.faults += checker.document_faults()
    return checker.found


class _Book:
    """A bundle's entries, by their names from the manifest's folder.

    One that was unpacked and zipped again has a folder, and perhaps files that a desktop added.
    """

    def __init__(self, archive: zipfile.ZipFile) -> None:
        paths = [path for path in archive.namelist() if not _NO_ENTRY.search(path)]
        manifests = (path for path in paths if path.rpartition("/")[2] == MANIFEST)
        self._archive = archive
        self._folder = min(manifests, key=len, default="").removesuffix(MANIFEST)
        self.names = [
            path.removeprefix(self._folder) if path.startswith(self._folder) else f"../{path}"
            for path in paths
        ]

    def read(self, name: str) -> bytes:
        with self._archive.open(self._folder + name) as entry:
            return entry.read(_ENTRY_BYTES)


def _read(book: _Book, name: str) -> bytes | None:
    with suppress(Exception):  # A damaged zip fails in many ways.
        return book.read(name)
    return None


@dataclass
class _Checker:
    book: _Book
    keys: bytes
    found: Checked

    def entry_faults(self) -> Iterator[VentanillaError]:
        listed, present = self.found.manifest["entries"], set[str]()
        for name in self.book.names:
            if name in present or (name not in listed and name != MANIFEST):
                yield ADDED(name=printable(name, 200))
            present.add(name)
        for name, digest in listed.items():
            if name not in present:
                yield MISSING(name=name)
            elif (content := _read(self.book, name)) is None or receipts.sha256(content) != digest:
                yield ALTERED(name=name)

    def document_faults(self) -> Iterator[VentanillaError]:
        """Checks that entries, known to be as the server packed them, agree with each other."""
        listed, timeline = self.found.manifest["entries"], json.loads(self.book.read(TIMELINE))
        submissions = {one["submission_id"]: one for one in timeline["submissions"]}
        files = {name.rpartition(".")[0]: name for name in listed if name.startswith("files/")}
        self.found.submissions = len(submissions)
        amended = sorted(
            (name for name in listed if name.startswith("amendments/")), key=lambda n: (len(n), n)
        )
        signed: dict[str, dict[str, Any]] = {}
        for name in [*map(answer_name, submissions), *([SEAL] * (SEAL in listed)), *amended]:
            try:
                signed[name] = document = receipts.verified(self.book.read(name), self.keys)[0]
                if own := files.get(file_name(document.get("submission_id"))):
                    receipts.require_names(document, listed[own])
            except VentanillaError as error:
                yield BAD_ENTRY(name=name, cause=error.text)
                return
        if SEAL not in signed:
            return
        chain = {name: signed[name] for name in (SEAL, *amended)}
        yield from self._chain_faults(chain)
        if self.found.manifest["is_whole"]:
            yield from self._schedule_faults(chain, timeline, files)

    def _chain_faults(self, chain: dict[str, dict[str, Any]]) -> Iterator[VentanillaError]:
        """Checks that each amendment names the hash of the one before it, or else of the seal.

        A pair's bundle leaves out others' amendments. The one after such a gap must name the seal.
        """
        listed, is_of_some = self.found.manifest["entries"], self.found.manifest["operators"]
        for earlier, later in pairwise(chain):
            number = chain[later]["number"]
            if is_of_some and earlier != (amendment_name(number - 1) if number > 1 else SEAL):
                is_chained = chain[later]["seal_sha256"] == listed[SEAL]
            else:
                is_chained = chain[later]["previous"] == listed[earlier]
            if not is_chained:
                yield BAD_ENTRY(name=later, cause=receipts.NOT_CHAINED().text)

    def _schedule_faults(
        self, chain: dict[str, dict[str, Any]], timeline: dict[str, Any], files: dict[str, str]
    ) -> Iterator[VentanillaError]:
        """Works the schedule out from the sealed files, and again after each amendment."""
        terms = Terms(read_registry(self.book.read(REGISTRY).decode()), self._profile(timeline))
        submissions = {one["submission_id"]: one for one in timeline["submissions"]}
        offers: dict[tuple[str, str], Offer] = {}
        for name, document in chain.items():
            for one in document.get("offers", [document]):
                own = files.get(wanted := file_name(one["submission_id"]))
                if not own or self.found.manifest["entries"][own] != one["sha256"]:
                    yield (ALTERED if own else MISSING)(name=own or wanted)
                    return
                profile = self._profile(submissions[one["submission_id"]])
                if stored := read_to_store(self.book.read(own), profile).offer:
                    offers[one["operator"], one["direction"]] = Offer.FromString(stored)
            if expected := document.get("schedule_sha256"):
                self.found.schedules += 1
                if sha256_of(schedule(offers.values(), terms)) != expected:
                    yield OTHER_SCHEDULE(name=name)

    def _profile(self, naming: dict[str, Any]) -> Profile:
        return read_profile(self.book.read(profile_name(naming["profile"])).decode())
