"""An approved amendment is chained to its seal, scheduled and announced, each of them once."""

from collections.abc import Iterator

from tools.chaos.checks.facts import Facts, is_signed, same
from tools.chaos.history import Json, Schedule
from tools.chaos.model import Model
from ventanilla.events import AMENDMENTS
from ventanilla.receipts import canonical, sha256


def a_sound_amendment_of_a_closed_day_is_accepted(model: Model) -> Facts:
    for entry, paper in model.known:
        if paper.kind == "amendment" and entry.verdict:
            is_due = not paper.flaw and entry.stamp >= model.gate(paper.key)
            yield same(f"whether {entry.id} is accepted", entry.verdict.accepted, is_due)


def an_amendment_is_decided_as_the_operator_was_told(model: Model) -> Facts:
    listed = {one["submission_id"]: one for one in _listed(model)}
    asked = {(ruling.submission_id, ruling.status) for ruling in model.history.rulings}
    for ruling in model.history.rulings:
        if told := ruling.told:
            found = listed.get(ruling.submission_id), told["status"]
            yield same(f"amendment {ruling.submission_id}", found, (told, ruling.status))
    for id, one in listed.items():
        if (status := one["status"]) in ("approved", "refused"):
            yield (id, status) in asked, f"{id} is {status}, and nobody asked for that"
        yield same(f"whether {id} is signed", bool(one["document"]), status == "approved")


def amendments_are_signed_and_chained_to_the_seal(model: Model) -> Facts:
    for day in model.history.amended:
        seal = previous = _hash(model.history.days[day].seal)
        for number, document in enumerate(model.approved(day), 1):
            name, entry = (
                f"amendment {number} of {day}",
                model.entries.get(document["submission_id"]),
            )
            yield is_signed(document, model.history.public_keys), f"{name} has a bad signature"
            found = [document[member] for member in ("number", "seal_sha256", "previous", "sha256")]
            yield same(name, found, [number, seal, previous, entry and entry.file_sha256])
            previous = _hash(document)


def the_schedule_has_the_approved_amendments(model: Model) -> Facts:
    """Of two for one offer, that which was received later. As sealed, it has none."""
    for day, amended in model.history.amended.items():
        prices = {step.paper.sender: [step.paper.figure] for step in model.in_force(day)}
        chain = [model.history.days[day].seal, *model.approved(day)]
        sealed = Schedule(0, chain[0]["schedule_sha256"], dict(prices))
        yield same(f"the schedule of {day} as sealed", amended.as_sealed, sealed)
        for one in amended.amendments:
            if one["status"] == "approved" and (paper := model.paper_of.get(one["submission_id"])):
                prices[paper.sender] = [paper.figure]
        current = Schedule(len(chain) - 1, chain[-1]["schedule_sha256"], prices)
        yield same(f"the schedule of {day}", amended.current, current)


def dispatch_is_told_of_each_amendment(model: Model) -> Facts:
    """A record may come again, but only with the id by which dispatch knows that it has it."""
    documents = {
        f"{day}/{document['number']}": document
        for day in model.history.amended
        for document in model.approved(day)
    }
    last, event_ids = model.last_records(AMENDMENTS), {}
    for key in documents:
        yield key in last, f"the topic lacks amendment {key}"
    for record in model.records(AMENDMENTS):
        event, document = record.value, documents.get(record.key)
        found = event["amendment_sha256"], event["schedule_sha256"], record.event_id
        first_id = event_ids.setdefault(record.key, record.event_id)
        expected = document and (_hash(document), document["schedule_sha256"], first_id)
        yield same(f"the record of amendment {record.key}", found, expected)


def _listed(model: Model) -> Iterator[Json]:
    for amended in model.history.amended.values():
        yield from amended.amendments


def _hash(document: object) -> str:
    return sha256(canonical(document))
