"""Who has filed for a day: each participant's status, by the directions that are expected of it."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from ventanilla.answers import FilingJson, ParticipantJson, Standing, TroubleJson, version_json
from ventanilla.findings import Finding
from ventanilla.language import Language
from ventanilla.siget.gate import stamp
from ventanilla.siget.judgement import EXPIRY_NOTICE
from ventanilla.siget.offer import Direction
from ventanilla.siget.registry import DIRECTIONS_IN
from ventanilla_intake import public as intake
from ventanilla_intake.public import Gate
from ventanilla_ledger.queries import standing_of
from ventanilla_ledger.secrecy import sees_sealed_offers
from ventanilla_ledger.storage import reads_sql as sql
from ventanilla_platform.db.database import Connection, Row, all_of
from ventanilla_registry.public import OVERSEERS, Caller

NOT_AWAITED: tuple[Standing, ...] = ("suspended", "retired", "not-expected")
WORST_FIRST: tuple[Standing, ...] = (
    *("rejected", "refused", "missing", "withdrawn", "pending", "accepted"),
    *NOT_AWAITED,
)


@dataclass(frozen=True)
class Board:
    day: date
    gate: Gate
    next_open_day: date
    is_published: bool
    language: Language

    async def participants(self, connection: Connection, caller: Caller) -> list[ParticipantJson]:
        """Each participant's status, as far as the caller may see it.

        Rejections and troubles stay between a participant and the operator, published or not.
        """
        filed: dict[str, list[Row]] = defaultdict(list)
        for row in await all_of(sql.last_submissions(connection, day=self.day)):
            filed[row["operator"]].append(row)
        troubles = await self._troubles(connection)
        standing = defaultdict[str, list[Direction]](list)
        for row in await intake.standing_due(connection, self.day, self.gate):
            standing[row["operator"]].append(row["direction"])
        viewer = None if caller.role in OVERSEERS else caller.name
        when, listed = {"day": self.day, "known_at": self.gate.known_at}, []
        for row in await all_of(sql.participants(connection, viewer=viewer, **when)):
            code = row["code"]
            if row["standing"] == "retired" and not filed[code] and code != viewer:
                continue
            if row["is_own"]:
                trouble = troubles.get(code) if viewer in (None, code) else None
                ends = (row["credentials_end_at"], caller.expires_at if code == viewer else None)
                end = min(filter(None, ends), default=None)
                listed.append(self._in_full(row, filed[code], trouble, end))
                listed[-1]["standing_offers"] += standing[code]
            elif sees_sealed_offers(caller) or self.is_published:
                listed.append(self._in_brief(row, filed[code]))
        return listed

    def _in_full(
        self, row: Row, filed: list[Row], trouble: TroubleJson | None, end: datetime | None
    ) -> ParticipantJson:
        filings = self._filings(row, filed)
        status = _status(row, filings)
        return {
            "operator": row["code"],
            "name": row["display_name"],
            "status": trouble["status"] if trouble and status == "missing" else status,
            "filings": filings,
            "standing_offers": [],
            "trouble": trouble,
            "credentials_end_at": stamp(end)
            if end and end - self.gate.now < EXPIRY_NOTICE
            else None,
            "revoked": row["is_revoked"],
        }

    def _in_brief(self, row: Row, filed: list[Row]) -> ParticipantJson:
        in_force = [one for one in filed if one["in_force_version"]]
        filings: list[FilingJson] = [{**f, "last": None} for f in self._filings(row, in_force)]
        return {
            "operator": row["code"],
            "name": row["display_name"],
            "status": _status(row, filings),
            "filings": filings,
            "standing_offers": [],
            "trouble": None,
            "credentials_end_at": None,
            "revoked": False,
        }

    def _filings(self, participant: Row, filed: list[Row]) -> list[FilingJson]:
        """One for each direction that was filed, or is expected."""
        expected = _expected(participant) or ()
        found = {row["direction"]: self._filing(row, row["direction"] in expected) for row in filed}
        for direction in set(expected) - found.keys():
            found[direction] = FilingJson(
                direction=direction, status="missing", in_force=None, last=None
            )
        return [found[direction] for direction in sorted(found)]

    def _filing(self, row: Row, is_expected: bool) -> FilingJson:
        status = last = standing_of(row)
        if in_force := version_json(row["in_force_id"], row["in_force_version"]):
            is_lacking = is_expected and row["only_confirms"]
            status = "accepted" if not is_lacking else "missing" if last == "accepted" else last
        error = Finding(**row["first_error"]) if row["first_error"] else None
        return {
            "direction": row["direction"],
            "status": status,
            "in_force": in_force,
            "last": {
                "submission_id": str(row["id"]),
                "received_at": stamp(row["received_at"]),
                "status": last,
                "first_error": error.to_json(self.language) if error else None,
            },
        }

    async def _troubles(self, connection: Connection) -> dict[str, TroubleJson]:
        """Each sender's latest attempt that reached no key: refused, or a file that names none.

        One that names no day is shown only on the day that was the next to close.
        """
        before = await intake.gate(connection, self.day - timedelta(days=1))
        is_later = self.gate.is_open and self.day != self.next_open_day
        window = {"since": None if is_later else before.at, "until": self.gate.known_at}
        found: list[tuple[str, TroubleJson]] = []
        for row in await all_of(sql.last_refusals(connection, **window)):
            said = row["code"], row["message"][self.language]
            found.append((row["sender"], _trouble("refused", stamp(row["last_at"]), *said, None)))
        for row in await all_of(sql.last_strays(connection, day=self.day, **window)):
            error, at = Finding(**row["first_error"]), stamp(row["received_at"])
            said = error.code, error.text.of(self.language)
            found.append((row["sender"], _trouble("rejected", at, *said, str(row["id"]))))
        return dict(sorted(found, key=lambda entry: entry[1]["at"]))


async def as_the_operator_sees(
    connection: Connection, day: date, gate: Gate
) -> list[ParticipantJson]:
    """Every participant's status in full, for the server's own notices."""
    board = Board(day, gate, next_open_day=day, is_published=False, language="en")
    return await board.participants(connection, Caller("", "operator", None, 0, gate.now))


def _trouble(status: Standing, at: str, code: str, message: str, id: str | None) -> TroubleJson:
    return {"status": status, "at": at, "code": code, "message": message, "submission_id": id}


def _is_barred(participant: Row) -> bool:
    return participant["standing"] not in (None, "active")


def _expected(participant: Row) -> tuple[Direction, ...] | None:
    """The directions that a participant must file, or None where the registry does not say."""
    return () if _is_barred(participant) else DIRECTIONS_IN.get(participant["expects"])


def _status(participant: Row, filings: list[FilingJson]) -> Standing:
    """The worst of the directions that are expected, or else of those that were not taken back."""
    if _is_barred(participant):
        standing: Standing = participant["standing"]
        return standing
    expected = _expected(participant)
    if expected:
        counted = [one for one in filings if one["direction"] in expected]
    else:
        counted = [one for one in filings if one["status"] != "withdrawn"] or filings
    otherwise: Standing = "missing" if expected is None else "not-expected"
    return min((one["status"] for one in counted), key=WORST_FIRST.index, default=otherwise)
