"""A check yields a fact at a time: whether it holds, and what to say if it does not."""

from collections.abc import Iterator

from tools.chaos.history import Json
from ventanilla import receipts
from ventanilla.errors import VentanillaError

Facts = Iterator[tuple[bool, str]]


def same(subject: object, found: object, expected: object) -> tuple[bool, str]:
    if found == expected:
        return True, ""
    return False, f"{subject}: found {found}, expected {expected}"


def is_signed(document: Json, public_keys: str) -> bool:
    try:
        receipts.verify(document, public_keys.encode())
    except VentanillaError:
        return False
    return True
