"""A live page asks again every few seconds, saying what it has seen, and gets 204 if that holds."""

from typing import Any

from ventanilla.receipts import canonical, sha256


def state_of(facts: dict[str, Any]) -> str:
    """A short hash of the facts, less a day's clock. Give those that are cheap to know."""
    timeless = {"day": {**facts["day"], "now": None}} if "day" in facts else {}
    return sha256(canonical(facts | timeless))[:16]
