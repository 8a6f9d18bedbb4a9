"""A deployment's own folder: its secrets, sorted by who gets them, and room for its data."""

import os
import re
import secrets
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path

from cryptography import x509

from ventanilla.errors import Problem
from ventanilla.files import write_privately
from ventanilla_platform.keys import KeyFolder
from ventanilla_registry import authority
from ventanilla_registry.authority import Identity
from ventanilla_server.deployment.roles import RIGHTS

CANNOT_WRITE_SITE = Problem(
    "site-unwritable",
    es="No se pudo preparar {path} ({cause}). Revise los permisos, o elija otra carpeta.",
    en="Could not prepare {path} ({cause}). Check the permissions, or choose another folder.",
)

BROKERS = ("kafka-1", "kafka-2", "kafka-3")
_KAFKA_CLIENTS = ("validator", "ledger", "relay", "admin")
_DATA = ("postgres", *BROKERS, "web", "filings", "disk", "prometheus", "grafana")
# The image's own user, who gets a site that root prepares.
_IMAGE_USER = 10001
_RENEW_WITHIN = timedelta(days=365)

# The owner is no superuser, just as with a managed PostgreSQL.
_OWNER = """\
CREATE ROLE ventanilla LOGIN CREATEROLE PASSWORD '{password}' IN ROLE pg_monitor, pg_signal_backend;
CREATE DATABASE ventanilla OWNER ventanilla;
"""


def prepare_site(path: Path, host: str, aliases: Sequence[str]) -> list[Path]:
    """Writes what is missing or due for renewal, and nothing else. Returns what it wrote."""
    site = _Site(path, datetime.now(UTC), [])
    user, group = (os.getuid(), os.getgid()) if os.getuid() else (_IMAGE_USER, _IMAGE_USER)
    try:
        for folder in ("", "out", "secrets/subscribers", *(f"data/{name}" for name in _DATA)):
            (path / folder).mkdir(mode=0o700, parents=True, exist_ok=True)
        _passwords(site)
        _public_certificates(site, [host, *aliases])
        _kafka_certificates(site, [host, *aliases])
        _variables(site, host, f"{user}:{group}")
        if os.getuid() == 0:
            _hand_over(path)
    except OSError as error:
        raise CANNOT_WRITE_SITE(path=error.filename or path, cause=error.strerror) from None
    return site.written


def widens_authority(path: Path, hosts: Sequence[str]) -> bool:
    """Whether the site has an authority that may not yet vouch for one of these hosts."""
    with suppress(OSError):
        root = Identity.from_pem((path / KeyFolder(Path("keys")).authority).read_bytes())
        return authority.widened(root, hosts, datetime.now(UTC)) is not None
    return False


@dataclass(frozen=True)
class _Site:
    path: Path
    now: datetime
    written: list[Path]

    def write(self, name: str | Path, text: str) -> None:
        file = self.path / name
        if not file.exists() or file.read_text(encoding="utf-8") != text:
            file.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            write_privately(file, text)
            self.written.append(file)

    def keep(self, name: str | Path, make: Callable[[], str]) -> str:
        if not (self.path / name).exists():
            self.write(name, make())
        return (self.path / name).read_text(encoding="utf-8")

    def password(self, name: str) -> str:
        return self.keep(name, lambda: secrets.token_hex(24)).strip()

    def authority(self, name: str | Path, title: str, hosts: list[str] | None = None) -> Identity:
        pem = self.keep(name, lambda: authority.new_authority(self.now, title, hosts).pem)
        root = Identity.from_pem(pem.encode())
        if wider := authority.widened(root, hosts or [], self.now):
            self.write(name, wider.pem)
        return wider or root

    def certify(self, name: str | Path, new: Identity, hosts: Sequence[str] = ()) -> None:
        """Writes a certificate that is missing or due for renewal, unless another issued it."""
        old = x509.load_pem_x509_certificate(self.keep(name, lambda: new.pem).encode())
        if old.issuer != new.certificate.issuer:
            return
        until = self.now + _RENEW_WITHIN
        if (
            old.not_valid_after_utc < until
            or _signer(old) != _signer(new.certificate)  # The keys were restored from a backup.
            or not all(authority.serves(Identity(new.key, old), host, until) for host in hosts)
        ):
            self.write(name, new.pem)


def _passwords(site: _Site) -> None:
    site.password("secrets/grafana/password")
    site.password("secrets/postgres/password")
    owner = site.password("secrets/owner/password")
    site.write("secrets/owner/pgpass", _pgpass(owner))
    site.write("secrets/postgres/init/owner.sql", _OWNER.format(password=owner))
    for service in RIGHTS:
        site.write(f"secrets/{service}/pgpass", _pgpass(site.password(f"secrets/roles/{service}")))


def _public_certificates(site: _Site, hosts: list[str]) -> None:
    keys = KeyFolder(Path("keys"))
    root = site.authority(keys.authority, "Ventanilla CA", hosts)
    site.write(keys.authority_certificate, root.certificate_pem)
    (site.path / keys.signing).mkdir(mode=0o700, exist_ok=True)
    for key in (site.path / keys.path).glob("signing-*.pem"):  # Those of a home that `up` made.
        key.rename(site.path / keys.signing / key.name)
    for name in (keys.server, "secrets/proxy/https.pem"):
        site.certify(name, authority.new_server(root, hosts, site.now), hosts)


def _kafka_certificates(site: _Site, names: list[str]) -> None:
    """Certifies the brokers and their clients.

    Kafka has an authority of its own, so that no participant's certificate reaches a broker.
    """
    root = site.authority("secrets/kafka-authority.pem", "Ventanilla Kafka CA")
    for broker in BROKERS:
        hosts = [broker, *names]
        peer = authority.new_peer(root, "ventanilla-broker", hosts, site.now)
        site.certify(f"secrets/{broker}/kafka.pem", peer, hosts)
    for service in _KAFKA_CLIENTS:
        until = site.now + authority.SERVER_LIFE
        client = authority.new_client(root, f"ventanilla-{service}", site.now, until)
        site.certify(f"secrets/{service}/kafka.pem", client)
    for holder in (*BROKERS, *_KAFKA_CLIENTS):
        name = f"secrets/{holder}/kafka-ca.pem"
        trusted = site.keep(name, lambda: root.certificate_pem).encode()
        if x509.load_pem_x509_certificate(trusted).subject == root.certificate.subject:
            site.write(name, root.certificate_pem)  # Ours, and not a provider's.


def _variables(site: _Site, host: str, user: str) -> None:
    """Writes `compose.env`. The administrator adds lines to it, so only the host's ever changes."""
    cluster = secrets.token_hex(11)[:21] + "A"  # 16 bytes in Kafka's base64, with no leading dash
    first = f"VENTANILLA_USER={user}\nKAFKA_CLUSTER_ID={cluster}\n"
    first += "KAFKA_BIND=127.0.0.1\nVENTANILLA_HOST=\n"
    text = site.keep("compose.env", lambda: first)
    site.write("compose.env", re.sub("(?m)^(VENTANILLA_HOST=).*", lambda m: m[1] + host, text))


def _hand_over(path: Path) -> None:
    data = path / "data"
    tops = [top for top in path.iterdir() if top != data]
    for entry in (path, data, *data.iterdir(), *tops, *(e for top in tops for e in top.rglob("*"))):
        if entry.lstat().st_uid == 0:
            os.chown(entry, _IMAGE_USER, _IMAGE_USER, follow_symlinks=False)


def _pgpass(password: str) -> str:
    escaped = password.replace("\\", "\\\\").replace(":", "\\:")
    return f"*:*:*:*:{escaped}\n"


def _signer(certificate: x509.Certificate) -> x509.AuthorityKeyIdentifier:
    return certificate.extensions.get_extension_for_class(x509.AuthorityKeyIdentifier).value
