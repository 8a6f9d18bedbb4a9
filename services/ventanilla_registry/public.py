"""What other services may ask the registry: who is calling, profiles, signing and the audit log."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any, Literal, get_args

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from ventanilla import receipts
from ventanilla.answers import ProfileJson
from ventanilla.errors import Problem
from ventanilla.notices import Notice
from ventanilla.siget.gate import LoadedProfile, stamp, wall_clock
from ventanilla.siget.profile import Profile, read_profile
from ventanilla_platform.db.database import Connection, all_of, load_queries
from ventanilla_platform.keys import KeyFolder

UNKNOWN_CREDENTIALS = Problem(
    "unknown-credentials",
    es="Este servidor no conoce esas credenciales. Use la carpeta que le entregó el operador.",
    en="This server does not know those credentials. Use the folder that you were given.",
    status=401,
)
EXPIRED = Problem(
    "credentials-expired",
    es="Las credenciales de {name} vencieron el {when}. Pida al operador que las renueve.",
    en="The credentials of {name} expired at {when}. Ask the operator to renew them.",
    status=401,
)
REVOKED = Problem(
    "credentials-revoked",
    es="Estas credenciales de {name} se revocaron o sustituyeron el {when}. "
    "Use las nuevas, o pídalas al operador.",
    en="These credentials of {name} were revoked or replaced at {when}. "
    "Use the new ones, or ask the operator for them.",
    status=401,
)
NO_SUCH_COMPANY = Problem(
    "no-such-company",
    es="Ningún declarante es de la empresa {company}. Revise el código. Las que hay: {known}.",
    en="No filer is of the company {company}. Check the code. Those there are: {known}.",
    status=404,
)

sql = load_queries(__file__, "public")

Role = Literal["participant", "operator", "auditor", "dispatch", "filer", "regulator"]
EVERY_ROLE: tuple[Role, ...] = get_args(Role)
# An auditor reads what the operator reads.
OVERSEERS: tuple[Role, ...] = ("operator", "auditor")


@dataclass(frozen=True)
class Caller:
    """Who is calling.

    A participant's `name` is its code. `expires_at` is when the credentials in use end.
    """

    name: str
    role: Role
    company: str | None
    credential_id: int
    expires_at: datetime


async def authenticate(
    connection: Connection,
    *,
    token: str | None = None,
    certificate: bytes | None = None,
    credential_id: int | None = None,
) -> Caller:
    """The caller that a token or a DER certificate names, if its credentials hold right now."""
    row = await sql.credential(
        connection,
        id=credential_id,
        token_sha256=token and receipts.sha256(token.encode()),
        certificate_sha256=certificate and receipts.sha256(certificate),
    )
    if row is None:
        raise UNKNOWN_CREDENTIALS()
    if row["is_revoked"]:
        raise REVOKED(name=row["name"], when=wall_clock(row["revoked_at"]))
    if row["has_expired"]:
        raise EXPIRED(name=row["name"], when=wall_clock(row["expires_at"]))
    return Caller(row["name"], row["role"], row["company"], row["id"], row["end_at"])


async def acts_for(connection: Connection, sender: str, operator: str, day: date) -> bool:
    return sender == operator or await sql.acts_for(
        connection, sender=sender, operator=operator, day=day
    )


async def companies(connection: Connection) -> list[str]:
    """The companies that have a filer."""
    return list(await sql.companies(connection))


async def require_company(connection: Connection, company: str) -> None:
    if company not in (known := await companies(connection)):
        raise NO_SUCH_COMPANY(company=company, known=", ".join(known) or "-")


async def profiles(connection: Connection) -> list[LoadedProfile]:
    """Every profile that was loaded, oldest first. The first dates from the installation."""
    return [
        LoadedProfile(row["id"], row["loaded_at"], read_profile(row["source"]))
        async for row in sql.profiles(connection)
    ]


async def profile(connection: Connection, profile_id: int | None = None) -> Profile:
    """The profile with that id, or else the current one."""
    history = await profiles(connection)
    return {p.id: p.profile for p in history}[history[-1].id if profile_id is None else profile_id]


async def as_json(connection: Connection, day: date, known_at: datetime) -> str:
    """A day's whole registry, for `read_registry` in the pool."""
    found: str = await sql.as_json(connection, day=day, known_at=known_at)
    return found


async def await_changes(connection: Connection) -> None:
    """Returns once every change of the registry or the profile that has begun is committed."""
    await sql.await_changes(connection)


async def public_keys(connection: Connection) -> str:
    """Every key that has signed, in PEM. The current one comes first, where openssl looks."""
    return "".join(row["public_pem"] for row in await all_of(sql.signing_keys(connection)))


async def sign(connection: Connection, keys: KeyFolder, content: Mapping[str, Any]) -> Any:
    """The content with its `key_id` and `signature`, by the current key."""
    return receipts.sign(content, await _current_key(connection, keys))


async def sign_verdicts(connection: Connection, keys: KeyFolder, answers: Sequence[Any]) -> None:
    """Signs the verdict of each answer that has one, and ties it to the receipt."""
    if decided := [answer for answer in answers if answer["verdict"]]:
        key = await _current_key(connection, keys)
        for answer in decided:
            named = {name: answer["receipt"][name] for name in ("submission_id", "sha256")}
            content = {**answer["verdict"], "type": "verdict", **named}
            answer["verdict"] = receipts.sign(content, key)


async def _current_key(connection: Connection, keys: KeyFolder) -> Ed25519PrivateKey:
    current, *_ = await all_of(sql.signing_keys(connection))
    return keys.signing_key(current["key_id"])


async def notify(connection: Connection, notices: Iterable[Notice]) -> None:
    """Writes notices, in the transaction of their cause."""
    if rows := [(n.kind, n.to, n.day, n.message.es, n.message.en, n.once) for n in notices]:
        names = ("kinds", "tos", "days", "spanish", "english", "onces")
        await sql.notify(connection, **dict(zip(names, zip(*rows, strict=True), strict=True)))


async def profile_sources(connection: Connection) -> list[ProfileJson]:
    return [
        {"id": row["id"], "loaded_at": stamp(row["loaded_at"]), "source": row["source"]}
        async for row in sql.profiles(connection)
    ]


async def audit(
    connection: Connection,
    actor: str,
    action: str,
    subject: object,
    reason: str | None = None,
    **details: object,
) -> None:
    """Records an act, in the transaction that does it."""
    await sql.audit(
        connection,
        actor=actor,
        action=action,
        subject=str(subject),
        reason=reason,
        details={name: str(value) for name, value in details.items() if value is not None},
    )
