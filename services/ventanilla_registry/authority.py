"""The private certificate authority, which signs the server's and participants' certificates."""

import ipaddress
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Self

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.asymmetric.types import PrivateKeyTypes
from cryptography.x509.oid import ExtendedKeyUsageOID, NameOID

from ventanilla.errors import Problem

BAD_HOST = Problem(
    "uncertifiable-host",
    es="«{host}» no puede ir en un certificado. Indique solo el nombre o la dirección IP, sin "
    "https:// ni puerto, como mercado.example.org.",
    en="'{host}' cannot go in a certificate. Give only the name or the IP address, with no "
    "https:// or port, such as market.example.org.",
)

_DNS_NAME = re.compile(r"[\w-]+(\.[\w-]+)*")
_NO_HOST = "client.invalid"
_ONLY_TLS = x509.ExtendedKeyUsage(
    [ExtendedKeyUsageOID.SERVER_AUTH, ExtendedKeyUsageOID.CLIENT_AUTH]
)

LOOPBACK = ("localhost", "127.0.0.1", "::1")
AUTHORITY_LIFE = timedelta(days=20 * 365)
# A client whose clock runs slow must not see a new certificate as not yet valid.
_BACKDATING = timedelta(days=1)
# Apple's systems refuse a certificate that is valid for over 825 days, both ends included.
SERVER_LIFE = timedelta(days=825, seconds=-1) - _BACKDATING


@dataclass(frozen=True)
class Identity:
    key: ec.EllipticCurvePrivateKey
    certificate: x509.Certificate

    @classmethod
    def from_pem(cls, pem: bytes) -> Self:
        key = serialization.load_pem_private_key(pem, password=None)
        if not isinstance(key, ec.EllipticCurvePrivateKey):
            raise TypeError("not an elliptic-curve key")
        return cls(key, x509.load_pem_x509_certificate(pem))

    @property
    def pem(self) -> str:
        """The key and the certificate, as one file holds them."""
        return self.key_pem + self.certificate_pem

    @property
    def key_pem(self) -> str:
        return private_pem(self.key)

    @property
    def certificate_pem(self) -> str:
        return self.certificate.public_bytes(serialization.Encoding.PEM).decode()

    @property
    def certificate_der(self) -> bytes:
        return self.certificate.public_bytes(serialization.Encoding.DER)


def private_pem(key: PrivateKeyTypes) -> str:
    return key.private_bytes(
        serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    ).decode()


def new_authority(
    now: datetime, name: str = "Ventanilla CA", hosts: Sequence[str] | None = None
) -> Identity:
    """A new authority. With `hosts` it can vouch for no other site, so trusting it risks none."""
    limits = () if hosts is None else _limits(map(_subtree, (*hosts, *LOOPBACK, _NO_HOST)))
    return _issue(None, name, now, now + AUTHORITY_LIFE, *limits)


def widened(root: Identity, hosts: Sequence[str], now: datetime) -> Identity | None:
    """The same authority with a certificate that also allows these hosts, if it needs one.

    What it has issued stays valid. But a client checks every name of a server, so once that has a
    new one, all its clients need this certificate.
    """
    if not (allowed := _allowed_by(root)):
        return None
    if not (new := [s for host in hosts if (s := _subtree(host)) not in allowed]):
        return None
    name = str(root.certificate.subject.get_attributes_for_oid(NameOID.COMMON_NAME)[0].value)
    return _issue(None, name, now, now + AUTHORITY_LIFE, *_limits(allowed + new), key=root.key)


def new_server(authority: Identity, hosts: list[str], now: datetime) -> Identity:
    usage = x509.ExtendedKeyUsage([ExtendedKeyUsageOID.SERVER_AUTH])
    return _issue(authority, "Ventanilla server", now, now + SERVER_LIFE, _names(hosts), usage)


def new_peer(authority: Identity, name: str, hosts: list[str], now: datetime) -> Identity:
    """An identity for a server that is also a client of its like, as a broker is."""
    return _issue(authority, name, now, now + SERVER_LIFE, _names(hosts), _ONLY_TLS)


def serves(server: Identity, host: str, until: datetime) -> bool:
    names = server.certificate.extensions.get_extension_for_class(x509.SubjectAlternativeName)
    return _general_name(host) in names.value and server.certificate.not_valid_after_utc > until


def new_client(authority: Identity, name: str, now: datetime, until: datetime) -> Identity:
    usage = x509.ExtendedKeyUsage([ExtendedKeyUsageOID.CLIENT_AUTH])
    # With no host of its own, OpenSSL would hold a name such as `G.1` to the authority's hosts.
    return _issue(authority, name, now, until, usage, _names([_NO_HOST]))


def _limits(subtrees: Iterable[x509.GeneralName]) -> list[x509.ExtensionType]:
    return [x509.NameConstraints(list(dict.fromkeys(subtrees)), None), _ONLY_TLS]


def _allowed_by(root: Identity) -> list[x509.GeneralName]:
    limits = (e.value for e in root.certificate.extensions)
    return [
        n for e in limits if isinstance(e, x509.NameConstraints) for n in e.permitted_subtrees or ()
    ]


def _subtree(host: str) -> x509.GeneralName:
    name = _general_name(host)
    is_address = isinstance(name, x509.IPAddress)
    return x509.IPAddress(ipaddress.ip_network(name.value)) if is_address else name


def _names(hosts: list[str]) -> x509.SubjectAlternativeName:
    return x509.SubjectAlternativeName([_general_name(host) for host in dict.fromkeys(hosts)])


def _general_name(host: str) -> x509.GeneralName:
    with suppress(ValueError):
        return x509.IPAddress(ipaddress.ip_address(host))
    with suppress(UnicodeError):
        if _DNS_NAME.fullmatch(name := host.encode("idna").decode()):
            return x509.DNSName(name)
    raise BAD_HOST(host=host)


def _issue(
    issuer: Identity | None,
    name: str,
    now: datetime,
    until: datetime,
    *extras: x509.ExtensionType,
    key: ec.EllipticCurvePrivateKey | None = None,
) -> Identity:
    """Signs a certificate for a new key, or for `key`. With no issuer it is an authority's own."""
    key = key or ec.generate_private_key(ec.SECP256R1())
    signer = issuer.key if issuer else key
    subject = x509.Name([x509.NameAttribute(NameOID.COMMON_NAME, name)])
    builder = x509.CertificateBuilder(
        issuer_name=issuer.certificate.subject if issuer else subject,
        subject_name=subject,
        public_key=key.public_key(),
        serial_number=x509.random_serial_number(),
        not_valid_before=now - _BACKDATING,
        not_valid_after=until,
    )
    # Python 3.13 verifies strictly, and wants the key identifiers and the key usage.
    for extension in (
        x509.SubjectKeyIdentifier.from_public_key(key.public_key()),
        x509.AuthorityKeyIdentifier.from_issuer_public_key(signer.public_key()),
        *extras,
    ):
        builder = builder.add_extension(extension, isinstance(extension, x509.NameConstraints))
    is_authority = issuer is None
    for extension in (x509.BasicConstraints(is_authority, None), _key_usage(is_authority)):
        builder = builder.add_extension(extension, critical=True)
    return Identity(key, builder.sign(signer, hashes.SHA256()))


def _key_usage(is_authority: bool) -> x509.KeyUsage:
    return x509.KeyUsage(
        digital_signature=True,
        content_commitment=False,
        key_encipherment=False,
        data_encipherment=False,
        key_agreement=False,
        key_cert_sign=is_authority,
        crl_sign=is_authority,
        encipher_only=False,
        decipher_only=False,
    )
