"""The JSON of what the regulator does about filings, and of what filers answer."""

from typing import Literal

from typing_extensions import TypedDict

from ventanilla.answers import VersionJson
from ventanilla.formats import DateText, IdText, InstantText, MonthText
from ventanilla.osinergmin.answers import ObligationJson

Stage = Literal["open", "overdue", "answered", "closed"]
Outcome = Literal["corrected", "explained", "unresolved"]


class EntryJson(TypedDict):
    """One step of an observation. `filed` is a filing that was accepted for what it is about."""

    act: Literal["raised", "replied", "filed", "closed"]
    by: str
    role: Literal["regulator", "filer"]
    at: InstantText
    text: str | None
    due: DateText | None
    submission_id: IdText | None


class ObservationJson(TypedDict):
    """It is on a filing, on a discrepancy or, with neither, on something that is owed.

    It is `open` or `overdue` while it awaits the company, and `answered` while it awaits the
    regulator. A list gives only each one's first entry.
    """

    id: int
    company: str
    about: str
    forms: list[str]
    period: MonthText | None
    submission_id: IdText | None
    discrepancy: str | None
    status: Stage
    due: DateText
    outcome: Outcome | None
    entries: list[EntryJson]


class AnnulmentJson(TypedDict):
    """`in_force` is what holds without it. For a register, that is its last other change."""

    submission_id: IdText
    company: str
    form: str
    period: MonthText | None
    version: int
    in_force: VersionJson | None


class ExtensionJson(TypedDict):
    """With no `company`, it is for all. `was` is the deadline until now."""

    company: str | None
    form: str
    period: MonthText
    was: DateText
    due: DateText


class ReminderJson(TypedDict):
    """A company that has no filer cannot be told."""

    company: str
    is_told: bool
    owed: list[ObligationJson]


class StatedDutiesJson(TypedDict):
    company: str
    since: MonthText
    forms: list[str]


class DutiesJson(StatedDutiesJson):
    """`replaces` is what it owed for that period until now, whether stated or inferred."""

    replaces: list[str]
    has_filer: bool
