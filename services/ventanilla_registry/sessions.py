"""Who is signed in to the console. Only a hash of each session's token is kept."""

import secrets
from datetime import timedelta

from ventanilla.errors import Problem
from ventanilla.receipts import sha256
from ventanilla_platform.db.database import Connection
from ventanilla_registry import public as registry
from ventanilla_registry.public import Caller
from ventanilla_registry.queries import sign_in_sql as sql

SIGNED_OUT = Problem(
    "signed-out",
    es="Su sesión terminó. Inicie sesión de nuevo.",
    en="You are signed out. Sign in again.",
    status=401,
)

_LIFE = timedelta(hours=12)


def new_token() -> str:
    return secrets.token_urlsafe(32)


async def begin(connection: Connection, caller: Caller) -> str:
    token = new_token()
    await sql.add_session(
        connection,
        token_sha256=sha256(token.encode()),
        credential_id=caller.credential_id,
        life=_LIFE,
    )
    return token


async def caller_of(connection: Connection, token: str) -> Caller:
    credential_id = await sql.session(connection, token_sha256=sha256(token.encode()))
    if credential_id is None:
        raise SIGNED_OUT()
    return await registry.authenticate(connection, credential_id=credential_id)


async def end(connection: Connection, token: str) -> None:
    await sql.end_session(connection, token_sha256=sha256(token.encode()))
