"""What a run records. Instants are seconds since the epoch, on the clock that PostgreSQL reads."""

from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

from pydantic import TypeAdapter

from ventanilla.receipts import sha256

Json = dict[str, Any]
Cut = Literal["mid-file", "unread"]

WEEK = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")


@dataclass(frozen=True)
class Span:
    """The days that a standing offer is for, and the id of the one that it `replaces`."""

    first: str
    last: str
    weekdays: tuple[str, ...] = WEEK
    replaces: str | None = None

    def covers(self, day: str) -> bool:
        weekday = WEEK[date.fromisoformat(day).weekday()]
        return self.first <= day <= self.last and weekday in self.weekdays


@dataclass(frozen=True)
class Paper:
    """Something to hand in, and what its author means by it.

    `key` is DAY/OPERATOR/DIRECTION, or COMPANY/FORM/PERIOD for a table. No other paper has its
    `figure`, which is an offer's price or a table's volume. `flaw` is the error that it must get.
    `bulk` is a count of further contracts of 1 MW, which follow the text and are not saved with it.
    """

    kind: Literal["offer", "withdrawal", "table", "standing", "amendment"]
    sender: str
    key: str
    text: str = ""
    encoding: str = "utf-8"
    figure: str | None = None
    contract_mw: str | None = None
    flaw: str | None = None
    bulk: int = 0
    span: Span | None = None

    @property
    def content(self) -> bytes:
        rows = (
            f"{self.sender}\t{row % 24:02}:00\t{row % 24 + 1:02}:00\t1\tX{row // 24:04}\n"
            for row in range(self.bulk)
        )
        return (self.text + "".join(rows)).encode(self.encoding)

    @cached_property
    def identity(self) -> str:
        """What a receipt for it would show."""
        what = self.key if self.kind == "withdrawal" else sha256(self.content)
        return f"{self.sender} {what}"

    @property
    def is_in_own_name(self) -> bool:
        return self.kind == "table" or self.key.split("/")[1] == self.sender


@dataclass(frozen=True)
class Verdict:
    accepted: bool
    errors: list[str]
    version: int | None = None
    replaces: str | None = None

    @classmethod
    def of(cls, told: Json | None) -> "Verdict | None":
        if told is None:
            return None
        errors = sorted({f["code"] for f in told["findings"] if f["severity"] == "error"})
        replaces = told["replaces"] and told["replaces"]["submission_id"]
        return cls(told["verdict"] == "accepted", errors, told["version"], replaces)


@dataclass
class Attempt:
    """One try at handing in a paper. `quoted` has every price in what the server said."""

    paper: Paper
    route: str
    began: float
    idempotency_key: str | None = None
    cut: Cut | None = None
    receipt: Json | None = None
    receipted: float | None = None
    verdict: Verdict | None = None
    error: str | None = None
    may_retry: bool = True
    quoted: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Lookup:
    """A sender asks for its submission right after its answer, in which it was `told` a verdict."""

    submission_id: str
    told: Verdict | None
    is_found: bool
    shown: Verdict | None


@dataclass(frozen=True)
class Peek:
    """A participant asks for what may not be its own, and should get the `expected` status."""

    asker: str
    path: str
    expected: int
    status: int
    quoted: list[str]


@dataclass
class Closing:
    """A day's cut-off must lie between these instants. `seal` is the first that was seen."""

    day: str
    earliest: float
    latest: float | None = None
    seal: Json | None = None


@dataclass
class Ending:
    """A standing offer ended between these instants. With no `latest`, it may never have."""

    submission_id: str
    earliest: float
    latest: float | None = None


@dataclass
class Ruling:
    """The operator asks that an amendment get a `status`. `told` is the answer, if it agreed."""

    submission_id: str
    status: Literal["approved", "refused"]
    told: Json | None = None


@dataclass(frozen=True)
class Fault:
    kind: str
    target: str
    began: float
    ended: float


@dataclass(frozen=True)
class Load:
    """Something heavy that one sender or reader did, and whether the server took it on."""

    name: str
    began: float
    ended: float
    was_served: bool


@dataclass(frozen=True)
class Record:
    """A Kafka record. `value` is its message as JSON, or None for a tombstone."""

    topic: str
    key: str
    event_id: str
    subject: str
    revision: int | None
    value: Json | None


@dataclass(frozen=True)
class Topics:
    """What the brokers held before a wipe, or at the end. They were last empty at `since`."""

    since: float
    records: list[Record]


@dataclass(frozen=True)
class Entry:
    """A submission as the API shows it at the end. `file_sha256` is of the bytes that it gave."""

    receipt: Json
    verdict: Verdict | None
    file_sha256: str | None
    constancia: Json | None = None

    @property
    def id(self) -> str:
        return self.receipt["submission_id"]

    @property
    def key(self) -> str:
        return "/".join(str(self.receipt.get(part)) for part in ("day", "operator", "direction"))

    @property
    def origin(self) -> str | None:
        """The standing offer that the server made it from."""
        return self.receipt.get("standing_offer")

    @cached_property
    def stamp(self) -> float:
        return instant(self.receipt["received_at"])

    @property
    def identity(self) -> str:
        receipt = self.receipt
        what = self.key if receipt["action"] == "withdraw" else receipt["sha256"]
        return f"{receipt['sender']} {what}"


@dataclass(frozen=True)
class Day:
    gate: float
    seal: Json | None
    offers: list[Json]


@dataclass(frozen=True)
class Schedule:
    """A day's schedule, of which only each operator's prices are kept."""

    amendments: int
    sha256: str | None
    prices: dict[str, list[str]]


@dataclass(frozen=True)
class Amended:
    """A sealed day's amendments in order of receipt, and its schedule without them and with."""

    amendments: list[Json]
    as_sealed: Schedule
    current: Schedule


@dataclass
class History:
    """What the clients saw, and then what the installation held once it was quiet.

    From `healed_at` on, the faults have ended and all that they left behind has been done.
    `heard` has the notices of each account that followed them, and `feeds` the same read afresh.
    """

    attempts: list[Attempt] = field(default_factory=list)
    lookups: list[Lookup] = field(default_factory=list)
    peeks: list[Peek] = field(default_factory=list)
    closings: list[Closing] = field(default_factory=list)
    endings: list[Ending] = field(default_factory=list)
    rulings: list[Ruling] = field(default_factory=list)
    heard: dict[str, list[Json]] = field(default_factory=dict)
    faults: list[Fault] = field(default_factory=list)
    loads: list[Load] = field(default_factory=list)
    bad_events: dict[str, float] = field(default_factory=dict)
    exits: list[str] = field(default_factory=list)
    wiped_at: float = 0
    healed_at: float | None = None

    public_keys: str = ""
    entries: list[Entry] = field(default_factory=list)
    days: dict[str, Day] = field(default_factory=dict)
    amended: dict[str, Amended] = field(default_factory=dict)
    feeds: dict[str, list[Json]] = field(default_factory=dict)
    versions: dict[str, list[str]] = field(default_factory=dict)
    volumes: dict[str, list[str]] = field(default_factory=dict)
    topics: list[Topics] = field(default_factory=list)
    parked: list[Json] = field(default_factory=list)
    unsent: int = 0
    quoted_in_logs: dict[str, list[str]] = field(default_factory=dict)

    def save(self, path: Path) -> None:
        path.write_bytes(TypeAdapter(History).dump_json(self))

    @staticmethod
    def load(path: Path) -> "History":
        return TypeAdapter(History).validate_json(path.read_bytes())


def instant(stamp: str) -> float:
    return datetime.fromisoformat(stamp).timestamp()
