"""Whatever causes a notice causes just one, and a reader that resumes from an id hears it once."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise, zip_longest

from tools.chaos.checks.facts import Facts, same
from tools.chaos.history import Json
from tools.chaos.model import Model
from tools.chaos.papers import counterpart
from tools.chaos.people import OPERATOR

# The other kinds depend on when the server happened to look.
_FORESEEN = (
    "contract-changed",
    "gate-changed",
    "final-position",
    "standing-offer-applied",
    "standing-offer-failed",
    "amendment-filed",
    "amendment-approved",
    "amendment-refused",
)

Cause = tuple[str, str, str]


def a_reader_that_resumes_hears_its_whole_feed(model: Model) -> Facts:
    """It went on reading after the feed was read afresh, so it may have heard more."""
    for account, heard in model.history.heard.items():
        feed = model.history.feeds.get(account, [])
        for number, (one, kept) in enumerate(zip_longest(heard, feed), 1):
            found = one and one["id"], one
            yield same(f"notice {number} of {account}", found, (str(number), kept or one))


def each_cause_gives_one_notice(model: Model) -> Facts:
    heard = model.history.heard
    expected = Counter(cause for cause in _causes(model) if cause[0] in heard)
    found = Counter(
        (account, one["kind"], one["day"])
        for account, notices in heard.items()
        for one in notices
        if _is_foreseen(account, one)
    )
    for cause in sorted(expected.keys() | found.keys()):
        yield same(" ".join(cause), found[cause], expected[cause])
    for account, notices in heard.items():
        approvals = Counter(n["message"] for n in notices if n["kind"] == "amendment-approved")
        for message, times in approvals.items():
            yield times == 1, f"{account} was told {times} times: {message}"


def _is_foreseen(account: str, notice: Json) -> bool:
    """Another's amendment is told only if it changes the account's schedule."""
    is_anothers = notice["kind"] == "amendment-approved" and account not in notice["message"]
    return notice["kind"] in _FORESEEN and not is_anothers


def _causes(model: Model) -> Iterator[Cause]:
    """Each as an account, a kind of notice and a day."""
    told = model.history.heard.keys() - {OPERATOR}
    yield from _of_offers(model)
    for closing in model.history.closings:
        if closing.earliest != closing.latest:  # Else it closed by the clock.
            yield from ((account, "gate-changed", closing.day) for account in told)
    for day, amended in model.history.amended.items():
        yield from ((account, "final-position", day) for account in told)
        for one in amended.amendments:
            if one["status"] in ("approved", "refused"):
                yield one["operator"], f"amendment-{one['status']}", day


def _of_offers(model: Model) -> Iterator[Cause]:
    for key, steps in model.revisions.items():
        day, operator, _ = key.split("/")
        for was, now in pairwise([None, *(step.paper.contract_mw for step in steps)]):
            if was != now:
                yield counterpart(operator), "contract-changed", day
    for entry, paper in model.known:
        if entry.origin:
            yield paper.sender, "standing-offer-applied", entry.receipt["day"]
        elif paper.kind == "amendment" and entry.verdict and entry.verdict.accepted:
            yield OPERATOR, "amendment-filed", entry.receipt["day"]
