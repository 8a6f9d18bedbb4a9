"""Promise 8: a bad event is parked, and an outage is waited out."""

from tools.chaos.checks.facts import Facts, same
from tools.chaos.model import Model


def a_bad_event_is_parked(model: Model) -> Facts:
    """One that was planted before a wipe may have gone with it."""
    parked = {event["subject"] for event in model.history.parked}
    for subject, planted_at in model.history.bad_events.items():
        if planted_at > model.history.wiped_at:
            yield subject in parked, f"{subject} is not parked"


def no_submission_is_parked(model: Model) -> Facts:
    errors = {event["subject"]: event["error"] for event in model.history.parked}
    for entry in model.history.entries:
        yield entry.id not in errors, f"{entry.id} is parked: {errors.get(entry.id)}"


def a_client_may_always_try_again(model: Model) -> Facts:
    for attempt in model.history.attempts:
        yield attempt.may_retry, f"{attempt.paper.sender} was refused for good: {attempt.error}"


def the_outbox_empties(model: Model) -> Facts:
    yield same("unsent events", model.history.unsent, 0)


def no_running_service_exits(model: Model) -> Facts:
    yield same("exited by themselves", model.history.exits, [])
