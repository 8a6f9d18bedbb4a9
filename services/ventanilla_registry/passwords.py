"""Passwords for the console. An account has none until it is given one, and guessing is slow."""

import secrets
import unicodedata
from datetime import timedelta

from argon2 import PasswordHasher
from argon2.exceptions import VerifyMismatchError

from ventanilla.errors import Problem
from ventanilla.receipts import sha256
from ventanilla_platform.db.database import Connection
from ventanilla_platform.runtime import Runtime
from ventanilla_registry import public as registry
from ventanilla_registry.public import Caller
from ventanilla_registry.queries import sign_in_sql as sql

SHORTEST, LONGEST = 12, 200

WRONG_PASSWORD = Problem(
    "wrong-password",
    es="El usuario o la contraseña no son correctos. Si no tiene contraseña o la olvidó, pida una "
    "nueva a quien administra esta instalación.",
    en="The user name or the password is wrong. If you have no password or forgot it, ask whoever "
    "runs this installation for a new one.",
    status=403,
)
TOO_MANY_ATTEMPTS = Problem(
    "too-many-attempts",
    es="Demasiados intentos fallidos. Espere {minutes} minutos, o pida una contraseña nueva.",
    en="Too many failed attempts. Wait {minutes} minutes, or ask for a new password.",
    status=429,
)
WEAK_PASSWORD = Problem(
    "weak-password",
    es="La contraseña debe tener de {shortest} a {longest} caracteres, y al menos 6 distintos. "
    "Una frase corta sirve.",
    en="The password must have {shortest} to {longest} characters, at least 6 of them different. "
    "A short phrase will do.",
)

_WINDOW_MINUTES = 15
# The tightest limit is on a name at one address, so that a stranger cannot easily lock anyone out.
_MOST_ATTEMPTS = {"by_both": 5, "by_address": 50, "by_name": 100}
_UNMISTAKABLE = "abcdefghjkmnpqrstuvwxyz23456789"

_HASHER = PasswordHasher()


def invent() -> str:
    """A new password: 79 bits that can be read out over the telephone."""
    return "-".join("".join(secrets.choice(_UNMISTAKABLE) for _ in range(4)) for _ in range(4))


def hashed(password: str) -> str:
    """What is stored of a password. It takes 64 MiB and a core, so a server uses its pool."""
    if not SHORTEST <= len(password) <= LONGEST or len(set(password)) < 6:
        raise WEAK_PASSWORD(shortest=SHORTEST, longest=LONGEST)
    return _HASHER.hash(_as_bytes(password))


async def replace(connection: Connection, account: str, argon2: str | None) -> None:
    """Stores a password's hash, or removes it. Whoever signed in with the old one is signed out."""
    if argon2:
        await sql.set_password(connection, account=account, argon2=argon2)
    else:
        await sql.remove_password(connection, account=account)
    await sql.end_sessions(connection, account=account)
    await sql.forgive(connection, name_sha256=_name_sha256(account), address=None)


async def owner(runtime: Runtime, name: str, password: str, address: str) -> Caller:
    """Whose password it is. An unknown name takes as long as a wrong one, and is told the same."""
    attempt = {"name_sha256": _name_sha256(name), "address": address}
    async with runtime.database.connection() as connection:
        await _count(connection, attempt)
        row = await sql.password(connection, name=name.strip()) if name.isprintable() else None
    if (
        not await runtime.pool.run(
            _matches, row and row["argon2"], password, caller=address, purpose="visitor"
        )
        or not row
    ):
        raise WRONG_PASSWORD()
    async with runtime.database.transaction() as connection:
        await sql.forgive(connection, **attempt)
        return await registry.authenticate(connection, credential_id=row["credential_id"])


async def _count(connection: Connection, attempt: dict[str, str]) -> None:
    """Counts an attempt to sign in, or refuses it if too many have failed.

    An attempt counts as failed until it succeeds, so many at once gain nothing.
    """
    number = await sql.add_attempt(connection, **attempt, window=timedelta(minutes=_WINDOW_MINUTES))
    made = await sql.attempts(connection, **attempt)
    if any(made[kind] > most for kind, most in _MOST_ATTEMPTS.items()):
        await sql.remove_attempt(connection, id=number)
        raise TOO_MANY_ATTEMPTS(minutes=_WINDOW_MINUTES)


def _matches(argon2: str | None, password: str) -> bool:
    if argon2 is None:
        _HASHER.hash(_as_bytes(password))
        return False
    try:
        return _HASHER.verify(argon2, _as_bytes(password))
    except VerifyMismatchError:
        return False


def _as_bytes(password: str) -> bytes:
    """The bytes that are hashed, which are the same however a keyboard composes an accent."""
    return unicodedata.normalize("NFKC", password[: LONGEST * 4]).encode(errors="replace")


def _name_sha256(name: str) -> str:
    return sha256(name.strip().upper().encode())
