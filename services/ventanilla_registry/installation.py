"""What an installation has one of: its authority, its signing key and its market profile."""

from datetime import timedelta

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat

from ventanilla import receipts
from ventanilla.files import write_privately
from ventanilla.notices import PROFILE_CHANGED
from ventanilla.siget.profile import differences, read_profile
from ventanilla_platform.db import clock
from ventanilla_platform.db.database import Connection
from ventanilla_platform.keys import KeyFolder, read_key
from ventanilla_platform.telemetry import log
from ventanilla_registry import authority
from ventanilla_registry.accounts import Registrar
from ventanilla_registry.public import notify, profile
from ventanilla_registry.queries import sql

_FIRST_PROFILE = """\
# The market profile. What it leaves out keeps its default: see docs/offer-format.md.
gate_time = "10:00"
gate_days_before = 1
"""


async def install(connection: Connection, keys: KeyFolder, host: str) -> None:
    """Creates what a new installation lacks. Several processes may call it at once."""
    await sql.lock_installation(connection)
    if key_id := await sql.signing_key_id(connection):
        keys.signing_key(key_id)  # Fail now, not at the first receipt, if this is the wrong home.
        return
    keys.path.mkdir(mode=0o700, parents=True, exist_ok=True)
    if not keys.authority.exists():
        _keep_authority(keys, authority.new_authority(await clock.now(connection), hosts=[host]))
    await _add_signing_key(connection, keys)
    await sql.add_profile(connection, source=_FIRST_PROFILE)


def load_authority(keys: KeyFolder) -> authority.Identity:
    return authority.Identity.from_pem(read_key(keys.authority))


async def certify_server(connection: Connection, keys: KeyFolder, host: str) -> None:
    """Issues the server a certificate, unless it has one that names `host` and has a year left."""
    await sql.lock_installation(connection)
    now = await clock.now(connection)
    if keys.server.exists():
        server = authority.Identity.from_pem(read_key(keys.server))
        if authority.serves(server, host, until=now + timedelta(days=365)):
            return
    if wider := authority.widened(load_authority(keys), [host], now):
        _keep_authority(keys, wider)
        log.warning("every client needs the new ca.pem", host=host)
    server = authority.new_server(load_authority(keys), [host, *authority.LOOPBACK], now)
    write_privately(keys.server, server.pem)


def _keep_authority(keys: KeyFolder, root: authority.Identity) -> None:
    write_privately(keys.authority_certificate, root.certificate_pem)
    write_privately(keys.authority, root.pem)


async def rotate_signing_key(registrar: Registrar, keys: KeyFolder) -> str:
    """From now on a new key signs. The old public keys are kept, so old receipts still verify."""
    key_id = await _add_signing_key(registrar.connection, keys)
    await registrar.record("rotate-key", key_id)
    return key_id


async def load_profile(registrar: Registrar, source: str) -> None:
    changed = differences(await profile(registrar.connection), read_profile(source))
    if changes := ", ".join(f"{name} {was or '-'} → {now or '-'}" for name, was, now in changed):
        told = (f"role:{role}" for role in ("participant", "operator", "auditor", "dispatch"))
        await notify(registrar.connection, (PROFILE_CHANGED.to(to, changes=changes) for to in told))
    await sql.add_profile(registrar.connection, source=source)
    await registrar.record("load-profile", "profile", sha256=receipts.sha256(source.encode()))


async def _add_signing_key(connection: Connection, keys: KeyFolder) -> str:
    key = Ed25519PrivateKey.generate()
    key_id = receipts.key_id(key.public_key())
    write_privately(keys.signing_key_file(key_id), authority.private_pem(key))
    public = key.public_key().public_bytes(Encoding.PEM, PublicFormat.SubjectPublicKeyInfo)
    await sql.add_signing_key(connection, key_id=key_id, public_pem=public.decode())
    return key_id
