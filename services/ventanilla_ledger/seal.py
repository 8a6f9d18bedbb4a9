"""What a seal says. Sealing and auditing both work it out here, from a day's submissions."""

import hashlib
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from typing import Any, Literal, NamedTuple, NotRequired

from typing_extensions import TypedDict

from ventanilla.decimals import plain
from ventanilla.events import MAX_EVENT_BYTES
from ventanilla.formats import HashText, IdText, InstantText
from ventanilla.receipts import canonical, sha256
from ventanilla.siget.gate import stamp
from ventanilla.siget.offer import Direction
from ventanilla.v1.dispatch_pb2 import DayClosed, ScheduledBilateral
from ventanilla_ledger.contracts import Contracts

# A submission that came in time, with its verdict.
Row = Mapping[str, Any]


class _Listed(TypedDict):
    operator: str
    direction: Direction
    submission_id: IdText
    received_at: InstantText
    sha256: HashText


class SealedOffer(_Listed):
    version: int


class SetAside(_Listed):
    """Received in time, but it could not be processed and the operator rejected it."""

    reason: str


class Summary(TypedDict):
    """`submissions` counts all that came in time, rejected and replaced ones too."""

    offers: list[SealedOffer]
    set_aside: list[SetAside]
    submissions: int
    submissions_sha256: HashText
    bilaterals_sha256: HashText


class Seal(Summary):
    """The signed list of what was in force at closure. `previous` is the last seal's hash.

    Seals of release 0.1.0 have no `schedule_sha256`.
    """

    type: Literal["seal"]
    day: str
    number: int
    previous: str | None
    closed_at: str
    sealed_at: str
    schedule_sha256: NotRequired[str]
    key_id: str
    signature: str


def final_set(submissions: Iterable[Row]) -> list[SealedOffer]:
    """The offers in force after a day's submissions, which come in their order of receipt."""
    in_force: dict[tuple[str, str], SealedOffer] = {}
    versions: Counter[tuple[str, str]] = Counter()
    for row in submissions:
        key = row["operator"], row["direction"]
        if row["accepted"] and row["action"] == "withdraw":
            in_force.pop(key, None)
        elif row["accepted"]:
            versions[key] += 1
            in_force[key] = {**_listed(row), "version": versions[key]}
    return [in_force[key] for key in sorted(in_force)]


class Matched(NamedTuple):
    """The hash of every match, and those that schedule anything as a part of `DayClosed`.

    There is no such part if an event could not hold it.
    """

    sha256: str
    bilaterals: bytes | None


def matched(contracts: Contracts) -> Matched:
    """Matches a day's contracts. The hash is of one canonical list, which is never held whole."""
    digest, separator, bilaterals = hashlib.sha256(b"["), b"", b""
    items = ((m.seller, m.buyer, m.hour, plain(m.scheduled_mw)) for m in contracts.matches())
    while some := list(islice(items, 1000)):
        digest.update(separator + canonical(some)[1:-1])
        separator = b","
        if len(bilaterals) <= MAX_EVENT_BYTES:
            scheduled = (
                ScheduledBilateral(seller=seller, buyer=buyer, hour=hour, scheduled_mw=mw)
                for seller, buyer, hour, mw in some
                if mw != "0"
            )
            bilaterals += DayClosed(bilaterals=scheduled).SerializeToString()
    digest.update(b"]")
    return Matched(digest.hexdigest(), bilaterals if len(bilaterals) <= MAX_EVENT_BYTES else None)


def summary(submissions: Sequence[Row], bilaterals_sha256: str) -> Summary:
    verdicts = [[str(row["id"]), row["sha256"], row["accepted"]] for row in submissions]
    return {
        "offers": final_set(submissions),
        "set_aside": [
            {**_listed(row), "reason": row["set_aside_reason"]}
            for row in submissions
            if row["set_aside_reason"]
        ],
        "submissions": len(submissions),
        "submissions_sha256": sha256(canonical(verdicts)),
        "bilaterals_sha256": bilaterals_sha256,
    }


def _listed(row: Row) -> _Listed:
    return {
        "operator": row["operator"],
        "direction": row["direction"],
        "submission_id": str(row["id"]),
        "received_at": stamp(row["received_at"]),
        "sha256": row["sha256"],
    }
