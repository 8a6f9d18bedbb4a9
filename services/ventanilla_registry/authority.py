"""The private certificate authority, which signs the server's and participants' certificates."""

import ipaddress
import re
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


def new_authority(now: datetime, name: str = "Ventanilla CA") -> Identity:
    return _issue(None, name, now, now + AUTHORITY_LIFE)


def new_server(authority: Identity, hosts: list[str], now: datetime) -> Identity:
    usage = x509.ExtendedKeyUsage([ExtendedKeyUsageOID.SERVER_AUTH])
    return _issue(authority, "Ventanilla server", now, now + SERVER_LIFE, _names(hosts), usage)


def new_peer(authority: Identity, name: str, hosts: list[str], now: datetime) -> Identity:
    """For a server that is also a client of its like, as a broker is."""
    both = x509.ExtendedKeyUsage([ExtendedKeyUsageOID.SERVER_AUTH, ExtendedKeyUsageOID.CLIENT_AUTH])
    return _issue(authority, name, now, now + SERVER_LIFE, _names(hosts), both)


def serves(server: Identity, host: str, until: datetime) -> bool:
    names = server.certificate.extensions.get_extension_for_class(x509.SubjectAlternativeName)
    return _general_name(host) in names.value and server.certificate.not_valid_after_utc > until


def new_client(authority: Identity, name: str, now: datetime, until: datetime) -> Identity:
    usage = x509.ExtendedKeyUsage([ExtendedKeyUsageOID.CLIENT_AUTH])
    return _issue(authority, name, now, until, usage)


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
    issuer: Identity | None, name: str, now: datetime, until: datetime, *extras: x509.ExtensionType
) -> Identity:
    """With no issuer, a self-signed authority."""
    key = ec.generate_private_key(ec.SECP256R1())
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
        builder = builder.add_extension(extension, critical=False)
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
