"""The JSON that the server gives back for a submission, a day, the registry and its storage."""

from typing import Any, Literal, NotRequired
from uuid import UUID

from typing_extensions import TypedDict

from ventanilla.findings import FindingJson, ReportJson
from ventanilla.formats import DateText, DecimalText, HashText, IdText, InstantText
from ventanilla.siget.gate import DayState
from ventanilla.siget.offer import Direction
from ventanilla.siget.registry import Fact, Participation

Standing = Literal[
    "accepted",
    "pending",
    "rejected",
    "withdrawn",
    "refused",
    "missing",
    "not-expected",
    "suspended",
    "retired",
]
VerdictOrPending = Literal["accepted", "rejected", "pending"]
_IN_HAND = ("accepted", "pending")


class SpanJson(TypedDict):
    """Delivery days, both included, the kinds of day among them, and the offer that it replaces."""

    first_day: DateText
    last_day: DateText
    days: list[str]
    replaces: IdText | None


class Receipt(TypedDict):
    """Signed proof that a submission was stored, and when.

    A standing offer's has its `span`, and a file made from one names it as its `standing_offer`.
    """

    type: Literal["receipt"]
    submission_id: IdText
    action: Literal["file", "withdraw", "standing", "amend"]
    sender: str
    on_behalf_of: str | None
    reason: str | None
    received_at: InstantText
    day: DateText | None
    operator: str | None
    direction: Direction | None
    sha256: HashText
    size: int
    span: NotRequired[SpanJson]
    standing_offer: NotRequired[IdText]
    key_id: str
    signature: str


class VersionJson(TypedDict):
    submission_id: IdText
    version: int


class SignedVerdict(TypedDict, total=False):
    """What any verdict but a dry run's has. It is signed as it is given, in its language."""

    type: Literal["verdict"]
    submission_id: IdText
    sha256: HashText
    key_id: str
    signature: str


class VerdictJson(ReportJson, SignedVerdict):
    """A report, with what the submission replaced and what is in force now."""

    day: DateText | None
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
    submission_id: IdText
    received_at: InstantText
    status: Standing
    first_error: FindingJson | None


class FilingJson(TypedDict):
    """One direction of a participant's day. `last` may be rejected while an offer is in force.

    An expected direction is `missing` also while its file in force has only confirmations.
    """

    direction: Direction
    status: Standing
    in_force: VersionJson | None
    last: LastSubmissionJson | None


class TroubleJson(TypedDict):
    """An attempt that reached no offer: it was refused, or its file named no key of the sender."""

    status: Standing
    at: InstantText
    code: str
    message: str
    submission_id: IdText | None


class ParticipantJson(TypedDict):
    """`status` is its worst direction's. `credentials_end_at` is given only if near or past.

    `standing_offers` has the directions in which one will be filed, unless another offer comes.
    """

    operator: str
    name: str | None
    status: Standing
    filings: list[FilingJson]
    standing_offers: list[Direction]
    trouble: TroubleJson | None
    credentials_end_at: InstantText | None
    revoked: bool


class DayJson(TypedDict):
    """Once the day has closed, `gate` is its cut-off. `now` is the server's clock.

    `next_open_day` is the earliest day whose gate is still to come.
    """

    day: DateText
    state: DayState
    gate: InstantText
    now: InstantText
    sealed: bool
    next_open_day: DateText
    participants: list[ParticipantJson]


class ConflictJson(TypedDict):
    """An offer in force, with what a later change of the registry or the profile makes wrong.

    A standing offer that is still to be filed for the day has no `version`.
    """

    operator: str
    direction: Direction
    submission_id: IdText
    version: int | None
    findings: list[FindingJson]


class StandingOfferJson(SpanJson):
    """`status` is its verdict until it is `ended`, `replaced` or `over`.

    It has `lapsed` while its sender's delegation does not hold. A replacement that starts later
    brings its `last_day` forward.
    """

    submission_id: IdText
    operator: str
    direction: Direction
    sender: str
    received_at: InstantText
    status: Literal["accepted", "pending", "rejected", "ended", "replaced", "over", "lapsed"]


class AmendmentJson(TypedDict):
    """One that passes its checks is `awaiting`. Once approved it has a signed `document`."""

    submission_id: IdText
    day: DateText
    operator: str
    direction: Direction
    sender: str
    received_at: InstantText
    reason: str | None
    status: Literal["pending", "rejected", "awaiting", "approved", "refused"]
    decided_by: str | None
    decision_reason: str | None
    document: dict[str, Any] | None


class ProfileJson(TypedDict):
    id: int
    loaded_at: InstantText
    source: str


class EquipmentJson(TypedDict):
    """`direction` is `injection`, `withdrawal` or `both`. What is not known is null."""

    equipment: str
    operator: str
    direction: str | None
    max_mw: DecimalText | None
    node: str | None
    host: str | None


class RegisteredJson(TypedDict):
    """A participant on a delivery day. `hosts` has others' equipment that lies in its network.

    `expects` is null where no filings are stated, and then any file will do.
    """

    operator: str
    name: str | None
    standing: Participation
    expects: list[Direction] | None
    equipment: list[EquipmentJson]
    hosts: list[EquipmentJson]


class DatedChangeJson(TypedDict):
    """A dated change of the registry. A `holding` is equipment that is `added` or `removed`.

    With no `equipment` it is about the participant, and with no `from_day` it has always held.
    """

    from_day: DateText | None
    equipment: str | None
    fact: Fact | Literal["holding"]
    value: str | None
    recorded_at: InstantText
    cancelled: bool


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
    """A version as JSON, or None for a withdrawal, which leaves nothing in force."""
    return None if version is None else {"submission_id": str(submission_id), "version": version}


def lacking(day: DayJson) -> list[tuple[str, Direction | None]]:
    """Who would be left out if the day closed now, and in which direction, if that is known."""
    return lacking_among(day["participants"])


def lacking_among(participants: list[ParticipantJson]) -> list[tuple[str, Direction | None]]:
    found: list[tuple[str, Direction | None]] = []
    for one in participants:
        if one["status"] in ("rejected", "refused", "missing", "withdrawn"):
            ways = [f["direction"] for f in one["filings"] if f["status"] not in _IN_HAND]
            found += [(one["operator"], way) for way in ways] or [(one["operator"], None)]
        else:
            rejected = (f for f in one["filings"] if f["status"] == "rejected")
            found += [(one["operator"], filing["direction"]) for filing in rejected]
    standing: set[tuple[str, Direction | None]]
    standing = {(one["operator"], way) for one in participants for way in one["standing_offers"]}
    standing |= {(operator, None) for operator, _ in standing}
    return [one for one in found if one not in standing]


def unattended(participants: list[ParticipantJson]) -> list[tuple[str, Direction | None]]:
    """What is lacking, but for those who took their offer back on purpose."""
    return lacking_among([one for one in participants if one["status"] != "withdrawn"])


def pending(day: DayJson) -> list[str]:
    """Whose last submission has no verdict yet."""
    return [
        one["operator"]
        for one in day["participants"]
        if any(f["last"] and f["last"]["status"] == "pending" for f in one["filings"])
    ]


class AuditEntryJson(TypedDict):
    id: str
    at: InstantText
    actor: str
    action: str
    subject: str
    reason: str | None
    details: dict[str, str]
