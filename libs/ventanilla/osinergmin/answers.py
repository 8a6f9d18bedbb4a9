"""The JSON that the server gives back for a filing."""

from typing import Literal, NotRequired

from typing_extensions import TypedDict

from ventanilla.answers import SignedVerdict, VersionJson
from ventanilla.findings import ReportJson
from ventanilla.formats import DateText, HashText, IdText, InstantText, MonthText

Action = Literal["file", "nil", "retire"]
Change = Literal["removed", "changed", "added"]
Compliance = Literal["on-time", "late", "pending", "missing"]


class FilingReceipt(TypedDict):
    """Signed proof that a filing was stored, and when. It gives what the filer stated."""

    type: Literal["receipt"]
    submission_id: IdText
    action: Action
    sender: str
    company: str
    form: str | None
    period: MonthText | None
    name: str | None
    changed_on: DateText | None
    refers_to: str | None
    encoding: NotRequired[str]
    edition: NotRequired[str]
    received_at: InstantText
    sha256: HashText
    size: int
    key_id: str
    signature: str


class AnnulledJson(TypedDict):
    by: str
    at: InstantText
    reason: str


class FilingVerdict(ReportJson, SignedVerdict):
    """A report, with the filing's place among its versions. `due` is the deadline's day.

    One that was accepted and then `annulled` counts for nothing.
    """

    company: str
    edition: str | None
    period: MonthText | None
    rows: int
    is_revision: bool
    due: DateText | None
    late: bool
    version: int | None
    replaces: VersionJson | None
    in_force: VersionJson | None
    annulled: AnnulledJson | None


class Constancia(TypedDict):
    """Signed proof that a filing was accepted. `warnings` counts them by their rule's code."""

    type: Literal["constancia"]
    issuer: str
    issuer_url: str
    submission_id: IdText
    action: Action
    sender: str
    company: str
    form: str
    edition: NotRequired[str]
    title: str
    clause: str
    period: MonthText | None
    changed_on: DateText | None
    refers_to: str | None
    name: str | None
    version: int
    rows: int
    sha256: HashText
    clean_sha256: HashText | None
    received_at: InstantText
    issued_at: InstantText
    due: DateText | None
    late: bool
    warnings: dict[str, int]
    skipped: list[str]
    key_id: str
    signature: str


class FilingAnswerJson(TypedDict):
    """`receipt` is null for a dry run, `verdict` until it comes, `constancia` unless accepted."""

    receipt: FilingReceipt | None
    verdict: FilingVerdict | None
    constancia: Constancia | None


class ValuesJson(TypedDict):
    old: str | None
    new: str | None


class RowChangeJson(TypedDict):
    """`fields` has those that differ, and all but the key's for a row that came or went."""

    change: Change
    key: dict[str, str | None]
    old_line: int | None
    new_line: int | None
    fields: dict[str, ValuesJson]


class TableChangesJson(TypedDict):
    """Two tables, matched by `key`. `items` lists rows removed, then changed, then added."""

    form: str
    key: list[str]
    removed: int
    changed: int
    added: int
    same: int
    items: list[RowChangeJson]


class FilingChangesJson(TableChangesJson):
    """`old` is null for a first version."""

    old: VersionJson | None
    new: VersionJson
    next: str | None


class ObligationJson(TypedDict):
    """The first accepted filing meets it. With no deadline, it is never `late` or `missing`.

    `refers_to` is set for a document, and `in_force` is the version that holds now.
    """

    company: str
    form: str
    period: MonthText | None
    due: DateText | None
    status: Compliance
    late: bool
    submission_id: IdText | None
    received_at: InstantText | None
    refers_to: str | None
    in_force: VersionJson | None
