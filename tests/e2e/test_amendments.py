"""After the gate: amendments that the operator decides, and evidence that is checked offline."""

import io
import json
import zipfile
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timedelta
from types import SimpleNamespace

import polars as pl
import pytest

from tests.support.command import at_a_terminal, succeeds, ventanilla
from tests.support.desks import amend, amended, decide, told
from tests.support.market import today
from tests.support.offers import CONTRACTS, OFFERS, codes, contract_file, offer_file, simple_offer
from ventanilla.client import Client
from ventanilla.errors import ServerError
from ventanilla.receipts import canonical, sha256
from ventanilla.siget import evidence

PRICE = "7351.97"
embedded = pytest.mark.parametrize("transport", ["embedded"])


@pytest.fixture
def scene(market):
    """A closed day that lacks the buyer, so that the seller's 60 MW come to nothing."""
    seller, buyer, day = market.participant(), market.participant(), market.new_day()

    def sale(mw):
        rows = CONTRACTS, f"{seller.code} 00:00 24:00 {mw} {buyer.code}"
        rows += OFFERS, f"U1 00:00 24:00 0 20 {PRICE}"
        return offer_file(*rows, operator=seller.code, day=day)

    def purchase(mw):
        return contract_file(buyer.code, day, f"00:00 24:00 {mw} {seller.code}", kind="RETIRO")

    def scheduled(**asked):
        items = Client(market.dispatch.folder).schedule(day, hour=0, **asked)["items"]
        return [item["scheduled_mw"] for item in items if item["equipment"] is None]

    receipts = [seller.send(sale(mw))[0] for mw in (50, 60)]
    assert market.act(day, "close").status_code == 200
    return SimpleNamespace(**locals(), path=f"/v1/days/{day}", ut=Client(market.operator.folder))


def refusal_of(call, *arguments):
    with pytest.raises(ServerError) as refused:
        call(*arguments)
    return refused.value.code


def test_an_approved_one_changes_the_schedule_and_nothing_that_was_sealed(market, scene):
    def as_sealed():
        return [
            market.dispatch.get(scene.path + end) for end in ("/seal", "/offers", "/bilaterals")
        ]

    before, answer = as_sealed(), amend(scene.buyer, scene.day, scene.purchase(40))
    id = answer.receipt["submission_id"]
    assert (answer.accepted, answer.receipt["action"], scene.scheduled()) == (True, "amend", ["0"])
    assert id in told(market.operator, "amendment-filed", scene.day)[0]
    assert Client(market.dispatch.folder).amendments(scene.day) == []
    everyone, own = (Client(p.folder).amendment_changes(id) for p in (market.operator, scene.buyer))
    assert {c["after"]["operator"] for c in everyone} == {scene.seller.code, scene.buyer.code}
    assert {c["after"]["operator"] for c in own} == {scene.buyer.code}

    with ThreadPoolExecutor(3) as pool:
        first, *repeats = pool.map(decide, [market] * 3, [answer] * 3)
    second = amended(market, scene.seller, scene.day, scene.sale(25))["document"]

    assert repeats == [first] * 2
    assert (scene.scheduled(), scene.scheduled(sealed=True)) == (["25", "25"], ["0"])
    assert as_sealed() == before
    assert first["document"]["previous"] == sha256(canonical(before[0])) == second["seal_sha256"]
    assert (second["number"], second["previous"]) == (2, sha256(canonical(first["document"])))
    assert scene.ut.schedule(scene.day)["sha256"] == second["schedule_sha256"]
    for person in (scene.seller, scene.buyer, market.dispatch):
        assert len(told(person, "amendment-approved", scene.day)) == 2


@embedded
def test_what_cannot_be_amended_or_approved(market, scene):
    buyer, day, still_open, past = scene.buyer, scene.day, market.new_day(), today() - timedelta(1)
    for sent_for, dated, code in (
        (still_open, still_open, "day-still-open"),
        (past, past, "day-over"),
        (day, still_open, "amends-another-day"),
    ):
        rejected = amend(buyer, sent_for, simple_offer(buyer.code, dated))
        assert code in codes(rejected.verdict, "error")
        assert refusal_of(decide, market, rejected) == "amendment-not-awaiting"
    assert codes(amend(buyer, day, scene.sale(1)).verdict) == ["not-your-operator"]

    earlier, later = (amend(buyer, day, scene.purchase(mw)) for mw in (10, 20))
    decide(market, later)
    assert refusal_of(decide, market, earlier) == "amendment-superseded"
    assert decide(market, earlier, "refuse")["status"] == "refused"
    assert refusal_of(decide, market, later, "refuse") == "amendment-not-awaiting"
    assert told(buyer, "amendment-refused", day)[0].endswith(": seen")
    assert scene.scheduled() == ["20", "20"]
    assert decide(market, amend(buyer, day, scene.purchase(10)))["document"]["number"] == 2


@embedded
def test_the_operator_enters_one_and_is_asked_before_approving(market, scene, tmp_path):
    (file := tmp_path / "late.txt").write_bytes(scene.purchase(40))
    ut = "--credentials", market.operator.folder
    assert (
        "ventanilla amend" in ventanilla("submit", file, "--credentials", scene.buyer.folder).stdout
    )
    receipt = json.loads(succeeds("amend", file, "--reason=by phone", "--json", *ut))["receipt"]
    approve = "amendments", "approve", receipt["submission_id"], "--reason=outage", *ut

    asked = at_a_terminal("n", *approve)

    assert receipt["on_behalf_of"] == scene.buyer.code
    assert "After:" in asked and "cannot be undone" in asked and scene.scheduled() == ["0"]
    assert "approved" in succeeds(*approve)
    assert "by phone" in succeeds(
        "amendments", "list", scene.day, "--credentials", scene.buyer.folder
    )
    assert "with amendments: 1" in succeeds("day", "schedule", scene.day, *ut)
    assert "amendments" not in succeeds("day", "schedule", scene.day, "--sealed", *ut)


def entries_of(bundle):
    with zipfile.ZipFile(io.BytesIO(bundle)) as book:
        return {name: book.read(name) for name in book.namelist()}


def zipped(entries):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as book:
        for name, content in entries.items():
            book.writestr(name, content)
    return file


@embedded
def test_a_days_evidence_gives_its_schedule_and_names_what_was_touched(market, scene, tmp_path):
    amended(market, scene.buyer, scene.day, scene.purchase(40))
    auditor, bundle = market.user("auditor"), tmp_path / "day.zip"
    key = auditor.folder / "receipts.pub"
    succeeds("day", "evidence", scene.day, "-o", bundle, "--credentials", auditor.folder)
    assert "after each amendment (1)" in succeeds("verify", bundle, "--key", key)

    entries = entries_of(bundle.read_bytes())
    for name in entries.keys() - {evidence.MANIFEST}:
        without = {other: content for other, content in entries.items() if other != name}
        for touched, said in ((without, "is missing"), (entries | {name: b"{}"}, "was altered")):
            found = evidence.check(zipped(touched), key.read_bytes())
            assert list(map(str, found.faults)) == [f"{name} {said}."]
    again = {f"day/{name}": content for name, content in entries.items()}
    again |= {"__MACOSX/day/._seal.json": b"", "day/.DS_Store": b"", "day/files/": b""}
    assert evidence.check(zipped(again), key.read_bytes()).schedules == 2
    [outside] = evidence.check(zipped(again | {"seal.json": b""}), key.read_bytes()).faults
    assert outside.code == "entry-added"
    bundle.write_bytes(zipped(entries | {"files/extra.txt": b""}).getvalue())
    done = ventanilla("verify", bundle, "--key", key)
    assert done.returncode == 1 and "files/extra.txt is not part" in done.stderr


@embedded
def test_a_partys_evidence_has_only_what_it_may_see(market, scene):
    amended(market, scene.buyer, scene.day, scene.purchase(40))
    pair, key = (scene.seller.code, scene.buyer.code), scene.buyer.folder / "receipts.pub"
    for person, submissions in ((scene.seller, 2), (scene.buyer, 1), (market.operator, 3)):
        bundle = Client(person.folder).evidence(scene.day, pair=pair)
        found = evidence.check(io.BytesIO(bundle), key.read_bytes())
        assert (found.faults, found.submissions, found.schedules) == ([], submissions, 0)
        has_price = PRICE.encode() in b"".join(entries_of(bundle).values())
        assert has_price == (person is not scene.buyer)

    third = market.participant()
    others = entries_of(scene.ut.evidence(scene.day, pair=(third.code, market.participant().code)))
    assert scene.buyer.code.encode() not in b"".join(others.values())
    assert refusal_of(lambda: scene.ut.evidence(scene.day, pair=["NOBODY"])) == "unknown-party"


@embedded
def test_a_pairs_evidence_is_sound_without_the_amendments_of_others(market, scene):
    third, key = market.participant(), (scene.buyer.folder / "receipts.pub").read_bytes()
    for mw in (40, 30):
        amended(market, scene.seller, scene.day, scene.sale(mw))
        amended(market, scene.buyer, scene.day, scene.purchase(mw))

    bundle = scene.ut.evidence(scene.day, pair=(third.code, scene.buyer.code))

    kept = [name for name in entries_of(bundle) if name.startswith("amendments/")]
    assert kept == ["amendments/2.json", "amendments/4.json"]
    assert evidence.check(io.BytesIO(bundle), key).faults == []


@embedded
def test_verify_catches_an_edited_verdict_and_a_superseded_file(market, scene, tmp_path):
    def verify(document, *file):
        (tmp_path / "saved.json").write_text(json.dumps(document))
        key = scene.seller.folder / "receipts.pub"
        done = ventanilla("verify", tmp_path / "saved.json", *file, "--key", key)
        return done.returncode, done.stdout + done.stderr

    old, new = (scene.seller.get(f"/v1/submissions/{r['submission_id']}") for r in scene.receipts)
    assert "Verdict: accepted" in verify(old)[1]
    assert verify(old | {"verdict": old["verdict"] | {"verdict": "rejected"}})[0] == 1
    stripped = {name: value for name, value in old["verdict"].items() if name != "signature"}
    assert verify(old | {"verdict": stripped})[0] == 1
    assert "different submissions" in verify(old | {"verdict": new["verdict"]})[1]
    assert "nothing vouches" in verify(old | {"verdict": {"verdict": "rejected"}})[1]
    (file := tmp_path / "old.txt").write_bytes(scene.sale(50))
    assert "not in the final set" in verify(market.operator.get(f"{scene.path}/seal"), file)[1]

    then = datetime.fromisoformat(scene.receipts[0]["received_at"])
    assert {m["seller_mw"] for m in scene.ut.contracts(scene.day, as_of=then)} == {"50"}


@embedded
def test_a_desk_sends_json_and_takes_a_span_of_days_out(market, tmp_path):
    seller, days = market.participant(), [market.new_day(), market.new_day()]
    own = "--credentials", seller.folder
    (tmp_path / "offer.txt").write_bytes(simple_offer(seller.code, days[0]))
    content = json.loads(succeeds("convert", "offer.txt", "--to=json", cwd=tmp_path))
    for day in days:
        (tmp_path / "offer.json").write_text(json.dumps(content | {"day": str(day)}))
        succeeds("submit", "offer.json", *own, cwd=tmp_path)
    for name in ("days.parquet", "days.json"):
        succeeds("day", "export", f"{days[0]}..{days[1]}", "-o", name, *own, cwd=tmp_path)

    assert pl.read_parquet(tmp_path / "days.parquet")["day"].unique().sort().to_list() == days
    rows = json.loads((tmp_path / "days.json").read_text())
    assert [(r["day"], r["price"]) for r in rows if r["price"]] == [(str(d), "70.80") for d in days]
