"""The JSON that the server gives back for a submission."""

from typing import Literal

from typing_extensions import TypedDict

from ventanilla.findings import ReportJson
from ventanilla.siget.offer import Direction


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
