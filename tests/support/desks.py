"""What a trading desk and the operator do after the gate, and what they are told."""

from ventanilla.client import Client


def amend(person, day, data, reason="a unit tripped"):
    return Client(person.folder).amend(data, day, reason=reason)


def decide(market, answer, decision="approve"):
    id = answer.receipt["submission_id"]
    return Client(market.operator.folder).decide_amendment(id, decision, reason="seen")


def amended(market, person, day, data):
    return decide(market, amend(person, day, data))


def told(person, kind, day=None):
    """The messages of a kind that a person has had, in English."""
    notices = Client(person.folder, language="en").notices()
    return [n["message"] for n in notices if n["kind"] == kind and str(day) in (n["day"], "None")]
