"""A database role for each service, with no more than that service needs.

Rights are stated by schema and worked out from the catalogue, so a new table needs no grant.
"""

import hashlib
import hmac
import secrets
from base64 import b64encode
from collections.abc import Mapping
from dataclasses import dataclass
from fnmatch import fnmatchcase

from ventanilla_platform.db.database import Connection, Row, all_of, load_queries
from ventanilla_server.setup import PACKAGES

sql = load_queries(__file__, "roles")

_SCRAM_ROUNDS = 4096


@dataclass(frozen=True)
class Rights:
    """Patterns of tables and views, apart by spaces. One that starts with `-` is an exception.

    `writes` lets a role add rows, and change or delete them unless the table is append-only.
    `adds` lets it only add them.
    """

    reads: str
    writes: str = ""
    adds: str = ""


_SIGN_IN = "-registry.passwords -registry.sessions -registry.sign_in_attempts"
# Routines run with their caller's rights, so whoever calls a `shared_*` one reads its tables.
_OFFERS = f"platform.* registry.* intake.* validator.* ledger.* {_SIGN_IN}"
_EVENTS = "platform.outbox platform.parked"

RIGHTS = {
    "web": Rights(
        reads="*",
        writes="registry.* intake.* ledger.* filings.* prices.* platform.parked "
        "platform.shared_storage "
        "-registry.signing_keys -ledger.seals",
        adds="platform.outbox",
    ),
    "intake": Rights(
        _OFFERS,
        writes="intake.* platform.shared_storage",
        adds="platform.outbox registry.audit_log registry.notices",
    ),
    "validator": Rights(
        "platform.* intake.shared_* registry.shared_profiles validator.*",
        writes="validator.*",
        adds=_EVENTS,
    ),
    "ledger": Rights(
        _OFFERS, writes="ledger.*", adds=f"{_EVENTS} registry.audit_log registry.notices"
    ),
    "filings": Rights(
        f"platform.* registry.* filings.* {_SIGN_IN}",
        writes="filings.*",
        adds=f"{_EVENTS} registry.notices",
    ),
    # It adds to each event the bulk that the outbox leaves out.
    "relay": Rights(
        "platform.* intake.shared_files validator.shared_* ledger.offers ledger.schedules",
        writes="platform.outbox",
    ),
}


def role_of(service: str) -> str:
    return f"ventanilla_{service}"


async def grant_roles(connection: Connection, passwords: Mapping[str, str]) -> None:
    """Creates the roles that are missing, and leaves each with exactly its rights."""
    await sql.lock(connection)
    relations = await all_of(sql.relations(connection, packages=PACKAGES))
    schemas = ", ".join(sorted({relation["schema"] for relation in relations}))
    for service, rights in RIGHTS.items():
        role = role_of(service)
        verb = "ALTER" if await sql.role_exists(connection, role=role) else "CREATE"
        statements = [
            f"{verb} ROLE {role} LOGIN PASSWORD '{_verifier(passwords[service])}'",
            f"GRANT CONNECT ON DATABASE {await sql.database(connection)} TO {role}",
            f"REVOKE ALL ON ALL TABLES IN SCHEMA {schemas} FROM {role}",
            f"GRANT USAGE ON SCHEMA {schemas} TO {role}",
            *(
                f"GRANT {', '.join(privileges)} ON {relation['name']} TO {role}"
                for relation in relations
                if (privileges := _privileges(rights, relation))
            ),
        ]
        await connection.execute(";\n".join(statements))


def _privileges(rights: Rights, relation: Row) -> list[str]:
    name = relation["name"]
    # A simple view can be written through, with its owner's rights.
    writes = relation["is_table"] and _matches(name, rights.writes)
    held = {
        "SELECT": _matches(name, rights.reads),
        "INSERT": writes or (relation["is_table"] and _matches(name, rights.adds)),
        "UPDATE, DELETE": writes and not relation["is_append_only"],
    }
    return [privilege for privilege, is_held in held.items() if is_held]


def _matches(name: str, patterns: str) -> bool:
    return any(fnmatchcase(name, pattern) for pattern in patterns.split()) and not any(
        fnmatchcase(f"-{name}", pattern) for pattern in patterns.split() if pattern[0] == "-"
    )


def _verifier(password: str) -> str:
    """What PostgreSQL stores for SCRAM (RFC 5802), so that no log of statements has a password."""
    salt = secrets.token_bytes(16)
    salted = hashlib.pbkdf2_hmac("sha256", password.encode(), salt, _SCRAM_ROUNDS)
    stored_key = hashlib.sha256(hmac.digest(salted, b"Client Key", "sha256")).digest()
    server_key = hmac.digest(salted, b"Server Key", "sha256")
    parts = (b64encode(part).decode() for part in (salt, stored_key, server_key))
    return "SCRAM-SHA-256${}:{}${}:{}".format(_SCRAM_ROUNDS, *parts)
