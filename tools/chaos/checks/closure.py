"""Promise 3: a seal holds all that came in time, nothing else, and never changes."""

from decimal import Decimal

from tools.chaos.checks.facts import Facts, is_signed, same
from tools.chaos.history import Json, instant
from tools.chaos.model import Model
from tools.chaos.papers import CONTRACT_HOURS, counterpart
from ventanilla.events import DAYS_CLOSED
from ventanilla.receipts import canonical, sha256


def a_day_is_cut_off_when_it_is_closed(model: Model) -> Facts:
    for closing in model.history.closings:
        day = model.history.days[closing.day]
        is_between = closing.earliest <= day.gate <= (closing.latest or float("inf"))
        yield is_between, f"{closing.day} is cut off outside {closing.earliest}..{closing.latest}"
        sealed_cutoff = day.seal and instant(day.seal["closed_at"])
        yield same(f"the cut-off in the seal of {closing.day}", sealed_cutoff, day.gate)


def a_seal_counts_all_that_came_in_time(model: Model) -> Facts:
    for day, seal in _seals(model).items():
        in_time = [
            [entry.id, entry.receipt["sha256"], step.is_accepted]
            for entry in model.history.entries
            if (step := model.step_of.get(entry.id))
            and step.paper.key.startswith(day)
            and not step.is_late
        ]
        found = seal["submissions"], seal["submissions_sha256"], seal["set_aside"]
        yield same(f"the seal of {day}", found, (len(in_time), _hash(in_time), []))


def a_seal_lists_the_final_set(model: Model) -> Facts:
    for day, seal in _seals(model).items():
        found = _listed(seal)
        expected = {
            (step.entry.id, step.version, step.entry.receipt["sha256"])
            for step in model.in_force(day)
        }
        yield same(f"the offers sealed for {day}", found - expected, expected - found)
        schedule = _hash(_schedule(model, day))
        yield same(f"the contracts sealed for {day}", seal["bilaterals_sha256"], schedule)


def seals_are_signed_chained_and_fixed(model: Model) -> Facts:
    seals, previous = _seals(model), None
    for number, seal in enumerate(sorted(seals.values(), key=lambda seal: seal["number"]), 1):
        yield is_signed(seal, model.history.public_keys), f"seal {number} has a bad signature"
        yield same(
            f"the link of {seal['day']}", (seal["number"], seal["previous"]), (number, previous)
        )
        previous = _hash(seal)
    for closing in model.history.closings:
        if closing.seal:
            yield closing.seal == seals.get(closing.day), f"the seal of {closing.day} changed"


def dispatch_is_told_what_was_sealed(model: Model) -> Facts:
    seals, last = _seals(model), model.last_records(DAYS_CLOSED)
    for day in seals:
        yield day in last, f"days.closed lacks {day}"
    for record in model.records(DAYS_CLOSED):
        event, seal = record.value, seals.get(record.key)
        found = event["seal_sha256"], _listed(event), [_row(b) for b in event["bilaterals"]]
        scheduled = [row for row in _schedule(model, record.key) if row[-1] != "0"]
        expected = seal and (_hash(seal), _listed(seal), scheduled)
        yield found == expected, f"days.closed differs from the final set of {record.key}"


def _seals(model: Model) -> dict[str, Json]:
    return {name: day.seal for name, day in model.history.days.items() if day.seal}


def _listed(document: Json) -> set[tuple[str, int, str]]:
    return {(o["submission_id"], o["version"], o["sha256"]) for o in document["offers"]}


def _row(bilateral: Json) -> list[object]:
    return [bilateral[name] for name in ("seller", "buyer", "hour", "scheduled_mw")]


def _schedule(model: Model, day: str) -> list[list[object]]:
    """The lesser of the two sides' figures, which is nothing if one is silent."""
    declared = {step.paper.sender: step.paper.contract_mw for step in model.in_force(day)}
    pairs = sorted(
        {(max(code, counterpart(code)), min(code, counterpart(code))) for code in declared}
    )
    return [
        [*pair, hour, min((declared.get(code, "0") for code in pair), key=Decimal)]
        for pair in pairs
        for hour in CONTRACT_HOURS
    ]


def _hash(document: object) -> str:
    return sha256(canonical(document))
