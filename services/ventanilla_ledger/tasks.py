"""The ledger's work on verdicts in the pool: judging a reading, and putting a report into words."""

import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from itertools import islice
from typing import NamedTuple, Self

from ventanilla.answers import VerdictJson, VersionJson
from ventanilla.findings import Finding, Report
from ventanilla.language import Language
from ventanilla.notices import STANDING_APPLIED, STANDING_FAILED, Notice
from ventanilla.siget.catalogue.registry import TAKEN_OVER
from ventanilla.siget.comparisons import quoting_only
from ventanilla.siget.judgement import Arrival, Market, judge_withdrawal
from ventanilla.siget.news import news_of
from ventanilla.siget.offer import Key
from ventanilla.siget.profile import Profile
from ventanilla.siget.stored import StoredReading, judge, judge_again

_CONFLICTS_LISTED = 10


class Verdict(NamedTuple):
    """A verdict as it is stored. Its report is JSON, with codes and parameters but no messages."""

    accepted: bool
    report: str
    notices: Sequence[Notice] = ()

    @classmethod
    def of(cls, report: Report, notices: Iterable[Notice] = ()) -> Self:
        return cls(report.accepted, json.dumps(report.to_stored()), list(notices))


class VisibleVerdict(NamedTuple):
    """A stored report, how many `findings` it lists, and the `days` that its reader may see."""

    report: str
    findings: int
    key: Key | None
    days: list[date]
    version: int | None
    replaces: VersionJson | None
    in_force: VersionJson | None


def verdict_on(reading: StoredReading, arrival: Arrival, market: Market) -> Verdict:
    if arrival.action == "withdraw":
        report = judge_withdrawal(arrival, has_offer=bool(market.in_force) or market.is_spanned)
    else:
        report = judge(reading, arrival, market)
    return Verdict.of(report, _notices(report, reading.offer, arrival, market))


def _notices(
    report: Report, offer: bytes | None, arrival: Arrival, market: Market
) -> Iterator[Notice]:
    if not (key := arrival.key):
        return
    if arrival.is_standing:
        cause = next((f.text for f in report.findings if f.severity == "error"), None)
        kind = STANDING_APPLIED if report.accepted else STANDING_FAILED
        yield kind.to(key.operator, key.day, direction=key.direction, cause=cause)
    if report.accepted and arrival.action in ("file", "withdraw"):
        yield from news_of(key, offer, market, arrival.profile)


def rehearsed(
    reading: StoredReading,
    arrival: Arrival,
    market: Market,
    in_force: VersionJson | None,
    language: Language,
) -> VerdictJson:
    report = judge(reading, arrival, market)
    replaces = in_force if report.accepted and arrival.action == "file" else None
    return _verdict_json(report, language, arrival.named, None, replaces, in_force)


def conflicts(
    offer: bytes, report: bytes | None, profile: Profile, market: Market
) -> tuple[Finding, ...]:
    """The first few reasons why an offer in force would now be rejected, or lose a unit."""
    found = judge_again(offer, report, profile, market).findings
    grave = (f for f in found if f.severity == "error" or f.code == TAKEN_OVER.code)
    return tuple(replace(f, line=f.line or None) for f in islice(grave, _CONFLICTS_LISTED))


def worded(verdicts: Iterable[VisibleVerdict], language: Language) -> list[VerdictJson]:
    def in_words(one: VisibleVerdict) -> VerdictJson:
        report = quoting_only(Report.from_stored(json.loads(one.report)), one.days)
        return _verdict_json(report, language, one.key, one.version, one.replaces, one.in_force)

    return list(map(in_words, verdicts))


def _verdict_json(
    report: Report,
    language: Language,
    key: Key | None,
    version: int | None,
    replaces: VersionJson | None,
    in_force: VersionJson | None,
) -> VerdictJson:
    return {
        **report.to_json(language),  # type: ignore[typeddict-item]
        "day": key.day.isoformat() if key else None,
        "operator": key.operator if key else None,
        "direction": key.direction if key else None,
        "version": version,
        "replaces": replaces,
        "in_force": in_force,
    }
