"""Promises 7 and 9: figures arrive as they were written, and a faulty file is told its fault."""

from tools.chaos.checks.facts import Facts, same
from tools.chaos.history import Json, Paper
from tools.chaos.model import Model
from ventanilla.events import OFFERS_IN_FORCE

_OF_ARRIVAL = {"gate-closed", "not-your-operator"}


def figures_on_the_topic_are_exact(model: Model) -> Facts:
    for record in model.records(OFFERS_IN_FORCE):
        if record.value and (step := model.step_of.get(record.subject)):
            yield same(record.subject, _figures(record.value["offer"]), _meant(step.paper))


def figures_in_the_api_are_exact(model: Model) -> Facts:
    for day in model.history.days.values():
        for offer in day.offers:
            if step := model.step_of.get(offer["submission_id"]):
                yield same(step.entry.id, _figures(offer), _meant(step.paper))


def figures_of_tables_are_exact(model: Model) -> Facts:
    for submission_id, volumes in model.history.volumes.items():
        if step := model.step_of.get(submission_id):
            yield same(submission_id, volumes, [step.paper.figure, "10"])


def a_faulty_file_is_told_its_fault(model: Model) -> Facts:
    for entry, paper in model.known:
        if entry.verdict and paper.flaw:
            is_told = not entry.verdict.accepted and paper.flaw in entry.verdict.errors
            yield is_told, f"{entry.id} should be rejected for {paper.flaw}: {entry.verdict}"


def a_sound_file_is_read_as_meant(model: Model) -> Facts:
    for entry, paper in model.known:
        if entry.verdict and paper.kind == "offer" and not paper.flaw:
            found = entry.key, set(entry.verdict.errors) - _OF_ARRIVAL
            yield same(entry.id, found, (paper.key, set()))


def _figures(offer: Json) -> list[object]:
    blocks = [(block["mw"], block["price"]) for row in offer["offers"] for block in row["blocks"]]
    return [*(contract["mw"] for contract in offer["contracts"]), *blocks]


def _meant(paper: Paper) -> list[object]:
    return [paper.contract_mw, *["1"] * paper.bulk, ("20", paper.figure), ("20", paper.figure)]
