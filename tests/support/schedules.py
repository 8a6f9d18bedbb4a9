"""Small markets for the pure schedule."""

import json

from tests.support.offers import offer_file
from ventanilla import siget
from ventanilla.events import offer_to_message
from ventanilla.siget.registry import Terms, read_registry
from ventanilla.siget.schedule import schedule
from ventanilla.siget.schedule_json import texts


def registry_of(*facts, **holders):
    """Each fact is `SUBJECT FACT VALUE`. A holder's units are `CODE`, or `CODE@FIRST-DAY`."""
    held = (
        (unit.partition("@"), code) for code, units in holders.items() for unit in units.split()
    )
    holdings = [[unit, code, since or "2000-01-01"] for (unit, _, since), code in held]
    return json.dumps({"holdings": holdings, "facts": [fact.split() for fact in facts]})


def sells(operator, *lines):
    return offer_to_message(siget.read(offer_file(*lines, operator=operator)))


def buys(operator, *lines):
    return offer_to_message(siget.read(offer_file(*lines, operator=operator, kind="RETIRO")))


def items_of(offers, registry, operators=None, **profile):
    parts = schedule(offers, Terms(read_registry(registry), siget.Profile(**profile)), operators)
    return [json.loads(text) for part in parts for text in texts(part, part.items)]
