"""A small history in which every promise is kept."""

from copy import deepcopy
from dataclasses import replace
from datetime import UTC, datetime
from random import Random

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat

from tools.chaos import papers
from tools.chaos.history import (
    Amended,
    Attempt,
    Closing,
    Day,
    Ending,
    Entry,
    History,
    Load,
    Lookup,
    Peek,
    Record,
    Ruling,
    Schedule,
    Span,
    Topics,
    Verdict,
)
from ventanilla.events import AMENDMENTS, DAYS_CLOSED, FILINGS_DECIDED, OFFERS_IN_FORCE
from ventanilla.receipts import canonical, sha256, sign

DAY = "2026-03-15"
GATE = 100
DESK = "G51"
_KEY = Ed25519PrivateKey.generate()


def sound_history():
    """G01 files A, B, withdraws, and files A again. The day closes on that and on D01's offer.

    A desk files nothing, so one of its standing offers is filed. It then amends the day.
    """
    pem = _KEY.public_key().public_bytes(Encoding.PEM, PublicFormat.SubjectPublicKeyInfo)
    history, press, random = History(public_keys=pem.decode()), papers.Press(), Random(0)
    history.topics.append(Topics(0, []))

    def offer(sender="G01", **options):
        return press.offer(random, sender, DAY, **options)

    a, bid, table = offer(), offer("D01"), press.table(random, "E001")
    story = [
        ("a", 10, a, Verdict(True, [], 1), 1),
        ("b", 20, offer(), Verdict(True, [], 2, "a"), 2),
        ("withdrawal", 30, papers.withdrawal("G01", DAY), Verdict(True, [], None, "b"), 3),
        ("a-again", 40, a, Verdict(True, [], 3), 4),
        ("bid", 50, bid, Verdict(True, [], 1), 1),
        ("faulty", 60, offer(flaw="ambiguous-number"), Verdict(False, ["ambiguous-number"]), None),
        ("forged", 70, offer(operator="D01"), Verdict(False, ["not-your-operator"]), None),
        ("table", 80, table, Verdict(True, [], 1), None),
        ("late", GATE, offer(), Verdict(False, ["gate-closed"]), None),
    ]
    for step in story:
        _hand_in(history, *step)
    standing = _leave_standing_offers(history, press, random)
    _close(history, {"bid": (bid, 1), "a-again": (a, 3), "made": (standing, 1)})
    _amend(history, press, random)
    _follow_notices(history)
    history.attempts.append(Attempt(offer(), "fin", 90, cut="mid-file"))
    history.lookups.append(Lookup("a", Verdict(True, [], 1), True, Verdict(True, [], 1)))
    history.peeks.append(Peek("D01", "/v1/submissions/a", 404, 404, []))
    history.healed_at = 0
    history.loads.append(Load("flood", 5, GATE, was_served=True))
    history.volumes["table"] = [table.figure, "10"]
    _publish(history, FILINGS_DECIDED, "E001", "table", {"version": 1})
    history.bad_events["garbage"] = 5
    history.parked.append({"subject": "garbage", "error": "DecodeError"})
    history.quoted_in_logs["ledger.log"] = []
    return history


def _leave_standing_offers(history, press, random):
    """The second replaces the first, and the third is ended. Gives the one that is filed."""
    for name, at, replaces in ("first", 5, None), ("second", 12, "first"), ("ended", 15, None):
        paper = press.standing(random, DESK, Span(DAY, DAY, replaces=replaces))
        _hand_in(history, name, at, paper, Verdict(True, [], None), None)
    history.endings.append(Ending("ended", 18, 19))
    paper = replace(history.attempts[-2].paper, kind="offer", span=None)
    _hand_in(history, "made", GATE + 1, paper, Verdict(True, [], 1), 1, standing_offer="second")
    history.attempts.pop()
    return paper


def _amend(history, press, random):
    """Two amendments are approved, and a third is refused."""
    day, listed = history.days[DAY], []
    chain = [day.seal]
    for name, status in ("trip", "approved"), ("repair", "approved"), ("whim", "refused"):
        paper, document = press.amendment(random, DESK, DAY), None
        _hand_in(history, name, GATE + 10 + len(listed), paper, Verdict(True, [], None), None)
        if status == "approved":
            document, price = _approve(history, name, paper, chain), paper.figure
        one = {"submission_id": name, "operator": DESK, "status": status, "document": document}
        listed.append(one)
        history.rulings.append(Ruling(name, status, deepcopy(one)))
    prices = {o["operator"]: [o["offers"][0]["blocks"][0]["price"]] for o in day.offers}
    as_sealed, current = (
        Schedule(0, "sealed", prices),
        Schedule(2, "repair", prices | {DESK: [price]}),
    )
    history.amended[DAY] = Amended(listed, as_sealed, current)


def _approve(history, name, paper, chain):
    content = {
        "number": len(chain),
        "seal_sha256": sha256(canonical(chain[0])),
        "previous": sha256(canonical(chain[-1])),
        "submission_id": name,
        "sha256": sha256(paper.content),
        "schedule_sha256": name,
    }
    chain.append(sign(content, _KEY))
    event = {"amendment_sha256": sha256(canonical(chain[-1])), "schedule_sha256": name}
    _publish(history, AMENDMENTS, f"{DAY}/{content['number']}", name, event)
    return chain[-1]


def _follow_notices(history):
    kinds = {
        "D01": ["contract-changed"] * 4 + ["gate-changed", "final-position"],
        "operator": ["amendment-filed"] * 3,
        DESK: [
            *("nothing-filed", "gate-changed", "standing-offer-applied", "final-position"),
            *("amendment-approved", "amendment-approved", "amendment-refused"),
        ],
    }
    for account, own in kinds.items():
        history.feeds[account] = [
            {"id": str(number), "kind": kind, "day": DAY, "message": f"{number} for {account}"}
            for number, kind in enumerate(own, 1)
        ]
    history.heard = deepcopy(history.feeds)


def _hand_in(history, name, at, paper, verdict, revision, **stated):
    digest = sha256(paper.content)
    content = {
        "submission_id": name,
        "action": "withdraw" if paper.kind == "withdrawal" else "file",
        "sender": paper.sender,
        "received_at": _stamp(at),
        "sha256": digest,
        **dict(zip(("day", "operator", "direction"), paper.key.split("/"), strict=True)),
        **stated,
    }
    receipt, key = sign(content, _KEY), "a key" if name == "bid" else None
    history.attempts.append(Attempt(paper, "http", at - 1, key, None, receipt, at + 1, verdict))
    constancia = receipt if paper.kind == "table" else None
    history.entries.append(Entry(dict(receipt), verdict, digest, constancia))
    if revision:
        value = verdict.version and {"version": verdict.version, "offer": _offer(paper)}
        _publish(history, OFFERS_IN_FORCE, paper.key, name, value, revision)
        history.versions.setdefault(paper.key, []).append(name)


def _close(history, final):
    listed = [
        {"submission_id": name, "version": version, "sha256": sha256(paper.content)}
        for name, (paper, version) in final.items()
    ]
    counted = [*history.entries[:6], history.entries[-1]]
    in_time = [[e.id, e.receipt["sha256"], e.verdict.accepted] for e in counted]
    mw = min((paper.contract_mw for paper, _ in final.values() if paper.sender != DESK), key=float)
    schedule = [{"seller": "G01", "buyer": "D01", "hour": h, "scheduled_mw": mw} for h in (0, 1)]
    contracts = [
        *(list(row.values()) for row in schedule),
        *([DESK, "D51", h, "0"] for h in (0, 1)),
    ]
    content = {
        "day": DAY,
        "number": 1,
        "previous": None,
        "closed_at": _stamp(GATE),
        "sealed_at": _stamp(GATE + 2),
        "offers": listed,
        "set_aside": [],
        "submissions": len(in_time),
        "submissions_sha256": sha256(canonical(in_time)),
        "bilaterals_sha256": sha256(canonical(contracts)),
        "schedule_sha256": "sealed",
    }
    seal = sign(content, _KEY)
    offers = [offer | _offer(final[offer["submission_id"]][0]) for offer in listed]
    history.days[DAY] = Day(GATE, seal, offers)
    history.closings.append(Closing(DAY, GATE - 1, GATE + 1, dict(seal)))
    event = {"seal_sha256": sha256(canonical(seal)), "offers": [*listed], "bilaterals": schedule}
    _publish(history, DAYS_CLOSED, DAY, DAY, event)


def _publish(history, topic, key, subject, value, revision=None):
    history.topics[-1].records.append(Record(topic.name, key, subject, subject, revision, value))


def _offer(paper):
    rows = [{"blocks": [{"mw": "20", "price": paper.figure}]} for _ in range(2)]
    return {"operator": paper.sender, "contracts": [{"mw": paper.contract_mw}], "offers": rows}


def _stamp(at):
    return datetime.fromtimestamp(at, UTC).isoformat()
