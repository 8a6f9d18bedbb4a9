"""The outside systems that may read Kafka, and their certificates.

Kafka has no list of revoked certificates. So each one gets a name that is never used again, and
is revoked by taking that name's ACLs away.
"""

import re
import secrets
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path

from ventanilla.errors import Problem
from ventanilla.files import write_privately
from ventanilla_platform.keys import read_key
from ventanilla_registry import authority
from ventanilla_registry.credentials import write_folder

BAD_NAME = Problem(
    "bad-subscriber-name",
    es="«{name}» no sirve como nombre. Use hasta 30 minúsculas, cifras y guiones.",
    en="'{name}' will not do as a name. Use up to 30 lower-case letters, digits and hyphens.",
)
UNKNOWN = Problem(
    "unknown-subscriber",
    es="{name} no tiene un certificado de Kafka.",
    en="{name} has no Kafka certificate.",
)

_NAME = re.compile("[a-z0-9][a-z0-9-]{0,29}")


@dataclass(frozen=True)
class Subscribers:
    """The subscribers: a file for each in `subscribers/`, from which the ACLs can be rebuilt."""

    home: Path

    def names(self) -> dict[str, str]:
        """The name in each one's certificate, whose second word is its role."""
        files = (self.home / "subscribers").glob("*.name")
        return {file.stem: file.read_text(encoding="utf-8") for file in files}

    def issue(self, name: str, role: str, folder: Path, life: timedelta) -> None:
        file, now = self._file(name), datetime.now(UTC)
        root = authority.Identity.from_pem(read_key(self.home / "kafka-authority.pem"))
        unique = f"ventanilla-{role}-{name}-{secrets.token_hex(6)}"
        client = authority.new_client(root, unique, now, now + life)
        write_folder(folder, {"kafka.pem": client.pem, "kafka-ca.pem": root.certificate_pem})
        write_privately(file, unique)

    def revoke(self, name: str) -> None:
        try:
            self._file(name).unlink()
        except FileNotFoundError:
            raise UNKNOWN(name=name) from None

    def _file(self, name: str) -> Path:
        if not _NAME.fullmatch(name):
            raise BAD_NAME(name=name)
        return self.home / "subscribers" / f"{name}.name"
