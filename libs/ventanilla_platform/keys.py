"""Private keys are files in one folder. The database holds only what is public."""

from dataclasses import dataclass, field
from pathlib import Path

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from cryptography.hazmat.primitives.serialization import load_pem_private_key

from ventanilla.errors import Problem

KEY_MISSING = Problem(
    "key-missing",
    es="Falta la clave privada {name}. Indique la carpeta de esta instalación con --home o "
    "VENTANILLA_HOME, o restaure su carpeta keys.",
    en="The private key {name} is missing. Name this installation's folder with --home or "
    "VENTANILLA_HOME, or restore its keys folder.",
    status=503,
    retry=True,
)


@dataclass(frozen=True)
class KeyFolder:
    path: Path
    _loaded: dict[str, Ed25519PrivateKey] = field(default_factory=dict)

    @property
    def authority(self) -> Path:
        """The private CA's key and certificate."""
        return self.path / "authority.pem"

    @property
    def authority_certificate(self) -> Path:
        return self.path / "ca.pem"

    @property
    def server(self) -> Path:
        """The server's key and certificate."""
        return self.path / "server.pem"

    @property
    def signing(self) -> Path:
        """The folder of the signing keys, if it exists, so that a service can get those alone."""
        return self.path / "signing"

    def signing_key_file(self, key_id: str) -> Path:
        return (self.signing if self.signing.is_dir() else self.path) / f"signing-{key_id}.pem"

    def signing_key(self, key_id: str) -> Ed25519PrivateKey:
        if key_id not in self._loaded:
            key = load_pem_private_key(read_key(self.signing_key_file(key_id)), password=None)
            if not isinstance(key, Ed25519PrivateKey):
                raise KEY_MISSING(name=self.signing_key_file(key_id).name)
            self._loaded[key_id] = key
        return self._loaded[key_id]


def read_key(file: Path) -> bytes:
    try:
        return file.read_bytes()
    except OSError as error:
        raise KEY_MISSING(name=file.name) from error
