"""The JSON that the server gives back for a submission, a day and its storage."""

from typing import Literal
from uuid import UUID

from typing_extensions import TypedDict

from ventanilla.findings import FindingJson, ReportJson
from ventanilla.siget.gate import DayState
from ventanilla.siget.offer import Direction

Standing = Literal["accepted", "pending", "rejected", "withdrawn", "refused", "missing"]


class Receipt(TypedDict):
    """Signed proof that a submission was stored, and when."""

    type: Literal["receipt"]
    submission_id: str
    action: Literal["file", "withdraw"]
    sender: str
    on_behalf_of: str | None
    reason: str | None
    received_at: str
    day: str | None
    operator: str | None
    direction: Direction | None
    sha256: str
    size: int
    key_id: str
    signature: str


class VersionJson(TypedDict):
    submission_id: str
    version: int


class VerdictJson(ReportJson):
    """A report, with what the submission replaced and what is in force now."""

    day: str | None
    operator: str | None
    direction: Direction | None
    version: int | None
    replaces: VersionJson | None
    in_force: VersionJson | None


class AnswerJson(TypedDict):
    """`receipt` is null for a dry run, and `verdict` while there is none yet."""

    receipt: Receipt | None
    verdict: VerdictJson | None


class LastSubmissionJson(TypedDict):
    submission_id: str
    received_at: str
    status: Standing
    first_error: FindingJson | None


class FilingJson(TypedDict):
    """One direction of a participant's day. `last` may be rejected while an offer is in force."""

    direction: Direction
    status: Standing
    in_force: VersionJson | None
    last: LastSubmissionJson | None


class TroubleJson(TypedDict):
    """An attempt that reached no offer: it was refused, or its file named no key of the sender."""

    status: Standing
    at: str
    code: str
    message: str


class ParticipantJson(TypedDict):
    """`credentials_end_at` is given only when that is near or past."""

    operator: str
    name: str | None
    status: Standing
    filings: list[FilingJson]
    trouble: TroubleJson | None
    credentials_end_at: str | None


class DayJson(TypedDict):
    """Once the day has closed, `gate` is its cut-off. `now` is the server's clock."""

    day: str
    state: DayState
    gate: str
    now: str
    sealed: bool
    participants: list[ParticipantJson]


class DiskJson(TypedDict):
    """Once `free_bytes` is under `reserve_bytes`, only offers and verdicts are taken."""

    disk: str
    free_bytes: int
    reserve_bytes: int


class StoredJson(TypedDict):
    sender: str
    bytes: int


class StorageJson(TypedDict):
    """Each sender may store `quota_bytes`."""

    quota_bytes: int
    disks: list[DiskJson]
    items: list[StoredJson]
    next: str | None


def version_json(submission_id: UUID | None, version: int | None) -> VersionJson | None:
    """A withdrawal has no version, and leaves nothing in force."""
    return None if version is None else {"submission_id": str(submission_id), "version": version}
