"""A credentials folder, as `ventanilla admin` writes it."""

import json
import ssl
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

import truststore

from ventanilla.errors import Problem

UNREADABLE = Problem(
    "bad-credentials-folder",
    es="No se pudo leer {file} en {folder}. Indique la carpeta de credenciales completa, tal como "
    "se la entregaron. Si guardó el archivo con un editor, que sea en UTF-8 y sin añadirle .txt.",
    en="Could not read {file} in {folder}. Name the whole credentials folder, as you got it. "
    "If you saved the file from an editor, do so as UTF-8 and with no .txt added.",
)
NOT_A_PARTICIPANT = Problem(
    "not-participant-credentials",
    es="Las credenciales de {name} tienen el rol {role}. Use las de un participante; "
    "un operador envía un archivo ajeno con «submit --on-behalf-of».",
    en="The credentials of {name} have the role {role}. Use a participant's; "
    "an operator files another's with 'submit --on-behalf-of'.",
)

_SERVER_MEMBERS = ("name", "role", "http", "intake")


@dataclass(frozen=True)
class Credentials:
    folder: Path
    name: str
    role: str
    http: str
    intake: str
    token: str = field(repr=False)

    @classmethod
    def load(cls, folder: Path) -> Self:
        token = _read_text(folder, "token")
        if not (token.isascii() and token.isalnum()):
            raise UNREADABLE(file="token", folder=folder)
        try:
            server = json.loads(read_file(folder, "server.json"))
            name, role, http, intake = (str(server[member]).strip() for member in _SERVER_MEMBERS)
            int(intake.rpartition(":")[2])
        except (ValueError, KeyError, TypeError):
            raise UNREADABLE(file="server.json", folder=folder) from None
        return cls(folder, name, role, http.rstrip("/"), intake, token)

    def intake_context(self) -> ssl.SSLContext:
        """Trusts the installation's own authority and no other."""
        if self.role != "participant":
            raise NOT_A_PARTICIPANT(name=self.name, role=self.role)
        context = self._trusting(ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT))
        try:
            context.load_cert_chain(self.folder / "cert.pem", self.folder / "key.pem")
        except OSError:
            raise UNREADABLE(file="cert.pem / key.pem", folder=self.folder) from None
        return context

    def http_context(self) -> ssl.SSLContext:
        """Trusts the system's authorities too, since a proxy may hold a public certificate."""
        if self.http.startswith("http:"):
            return ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        return self._trusting(truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT))

    def _trusting(self, context: ssl.SSLContext) -> ssl.SSLContext:
        try:
            context.load_verify_locations(cadata=_read_text(self.folder, "ca.pem"))
        except (OSError, TypeError, ValueError):
            raise UNREADABLE(file="ca.pem", folder=self.folder) from None
        return context


def _read_text(folder: Path, name: str) -> str:
    return read_file(folder, name).decode("utf-8-sig", "replace").strip()


def read_file(folder: Path, name: str) -> bytes:
    try:
        return (folder / name).read_bytes()
    except OSError:
        raise UNREADABLE(file=name, folder=folder) from None
