"""Issues credentials. Only a hash of each token and certificate is kept."""

import json
import secrets
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path

from ventanilla import receipts
from ventanilla.errors import Problem
from ventanilla.files import write_privately
from ventanilla.siget.gate import stamp
from ventanilla_platform.db import clock
from ventanilla_platform.runtime import Runtime
from ventanilla_registry import authority
from ventanilla_registry.accounts import Registrar
from ventanilla_registry.installation import load_authority
from ventanilla_registry.public import public_keys
from ventanilla_registry.queries import profile_source, sql

_A_YEAR = timedelta(days=365)

FOLDER_TAKEN = Problem(
    "folder-taken",
    es="{folder} ya guarda las credenciales de {owner}. Elija otra carpeta.",
    en="{folder} already holds the credentials of {owner}. Choose another folder.",
)
CANNOT_WRITE = Problem(
    "cannot-write-credentials",
    es="No se pudo escribir en {folder} ({cause}), y no se cambió nada. Elija otra carpeta.",
    en="Could not write to {folder} ({cause}), and nothing was changed. Choose another folder.",
)


@dataclass(frozen=True)
class Issuer:
    """Makes credentials, which point at the addresses in the runtime's settings."""

    registrar: Registrar
    runtime: Runtime

    async def issue(self, name: str, folder: Path, life: timedelta = _A_YEAR) -> None:
        """Writes a credentials folder. If that fails, the transaction must not commit."""
        name = await self.registrar.registered_name(name)
        if (owner := _owner(folder)) not in (None, name):
            raise FOLDER_TAKEN(folder=folder, owner=owner)
        write_folder(folder, await self.files(name, life))

    async def files(self, name: str, life: timedelta = _A_YEAR) -> dict[str, str]:
        """New credentials, as the files of their folder."""
        connection, settings = self.registrar.connection, self.runtime.settings
        account = await self.registrar.account(name)
        name, now = account["name"], await clock.now(connection)
        root, token = load_authority(self.runtime.keys), secrets.token_hex(32)
        addresses = {"http": settings.http_url, "intake": settings.intake_address}
        server = {"name": name, "role": account["role"], **addresses}
        files = {
            "token": token,
            "server.json": json.dumps(server, indent=2) + "\n",
            "receipts.pub": await public_keys(connection),
            "profile.toml": await profile_source(connection),
            "ca.pem": root.certificate_pem,
        }
        fingerprint = None
        if account["role"] == "participant":
            client = authority.new_client(root, name, now, now + life)
            files |= {"cert.pem": client.certificate_pem, "key.pem": client.key_pem}
            fingerprint = receipts.sha256(client.certificate_der)
        await sql.add_credential(
            connection,
            account=name,
            token_sha256=receipts.sha256(token.encode()),
            certificate_sha256=fingerprint,
            expires_at=now + life,
        )
        await self.registrar.record("issue-credentials", name, expires_at=stamp(now + life))
        return files


def write_folder(folder: Path, files: dict[str, str]) -> None:
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        for file, text in files.items():
            write_privately(folder / file, text)
    except OSError as error:
        raise CANNOT_WRITE(folder=folder, cause=error.strerror) from None


def _owner(folder: Path) -> str | None:
    try:
        return str(json.loads((folder / "server.json").read_bytes())["name"])
    except (OSError, ValueError, KeyError, TypeError):
        return None
