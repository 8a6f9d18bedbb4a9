"""A small history in which every promise is kept."""

from datetime import UTC, datetime
from random import Random

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat

from tools.chaos import papers
from tools.chaos.history import (
    Attempt,
    Closing,
    Day,
    Entry,
    History,
    Load,
    Lookup,
    Peek,
    Record,
    Topics,
    Verdict,
)
from ventanilla.events import DAYS_CLOSED, FILINGS_DECIDED, OFFERS_IN_FORCE
from ventanilla.receipts import canonical, sha256, sign

DAY = "2026-03-15"
GATE = 100
_KEY = Ed25519PrivateKey.generate()


def sound_history():
    """G01 files A, B, withdraws, and files A again. The day closes on that and on D01's offer."""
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
    _close(history, {"bid": (bid, 1), "a-again": (a, 3)})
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


def _hand_in(history, name, at, paper, verdict, revision):
    digest = sha256(paper.content)
    content = {
        "submission_id": name,
        "action": "withdraw" if paper.kind == "withdrawal" else "file",
        "sender": paper.sender,
        "received_at": _stamp(at),
        "sha256": digest,
        **dict(zip(("day", "operator", "direction"), paper.key.split("/"), strict=True)),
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
    in_time = [[e.id, e.receipt["sha256"], e.verdict.accepted] for e in history.entries[:6]]
    mw = min((paper.contract_mw for paper, _ in final.values()), key=float)
    schedule = [{"seller": "G01", "buyer": "D01", "hour": h, "scheduled_mw": mw} for h in (0, 1)]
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
        "bilaterals_sha256": sha256(canonical([list(row.values()) for row in schedule])),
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
    return {"contracts": [{"mw": paper.contract_mw}], "offers": rows}


def _stamp(at):
    return datetime.fromtimestamp(at, UTC).isoformat()
