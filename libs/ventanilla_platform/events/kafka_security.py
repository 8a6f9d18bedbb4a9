"""How every Kafka client connects: in the clear, or with TLS, a certificate or SASL."""

import ssl
from typing import Any

import truststore

from ventanilla.errors import Problem
from ventanilla_platform.settings import Settings

NO_LOGIN = Problem(
    "kafka-login-incomplete",
    es="VENTANILLA_KAFKA_SASL, VENTANILLA_KAFKA_USER y VENTANILLA_KAFKA_PASSWORD van juntas. "
    "Defina las tres, o ninguna.",
    en="VENTANILLA_KAFKA_SASL, VENTANILLA_KAFKA_USER and VENTANILLA_KAFKA_PASSWORD go together. "
    "Set all three, or none.",
)
PASSWORD_IN_THE_CLEAR = Problem(
    "kafka-password-exposed",
    es="SASL PLAIN enviaría la contraseña sin cifrar. Defina VENTANILLA_KAFKA_TLS=true.",
    en="SASL PLAIN would send the password unencrypted. Set VENTANILLA_KAFKA_TLS=true.",
)
BAD_PEM = Problem(
    "kafka-pem-unreadable",
    es="No se pudo cargar VENTANILLA_KAFKA_CA o VENTANILLA_KAFKA_CERTIFICATE ({cause}). Ambos son "
    "archivos PEM, y el segundo lleva el certificado y su clave sin cifrar.",
    en="Could not load VENTANILLA_KAFKA_CA or VENTANILLA_KAFKA_CERTIFICATE ({cause}). Both are PEM "
    "files, and the second holds the certificate and its unencrypted key.",
)


def client_options(settings: Settings) -> dict[str, Any]:
    """Keyword arguments for any of aiokafka's clients."""
    uses_tls = bool(settings.kafka_tls or settings.kafka_ca or settings.kafka_certificate)
    login = _login(settings)
    if settings.kafka_sasl == "PLAIN" and not uses_tls:
        raise PASSWORD_IN_THE_CLEAR()
    return {
        "bootstrap_servers": settings.kafka,
        "security_protocol": ("SASL_" if login else "") + ("SSL" if uses_tls else "PLAINTEXT"),
        "ssl_context": _tls_context(settings) if uses_tls else None,
        **login,
    }


def _login(settings: Settings) -> dict[str, Any]:
    login = {
        "sasl_mechanism": settings.kafka_sasl,
        "sasl_plain_username": settings.kafka_user,
        "sasl_plain_password": settings.kafka_password
        and settings.kafka_password.get_secret_value(),
    }
    if any(login.values()) and not all(login.values()):
        raise NO_LOGIN()
    return login if settings.kafka_sasl else {}


def _tls_context(settings: Settings) -> ssl.SSLContext:
    try:
        own = settings.kafka_ca and ssl.create_default_context(cafile=settings.kafka_ca)
        context = own or truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        # Python 3.13 refuses an authority with no key usage, as `openssl req -x509` makes them.
        # Kafka's own clients take it.
        context.verify_flags &= ~ssl.VERIFY_X509_STRICT
        if settings.kafka_certificate:
            # With no password at all, OpenSSL would ask the terminal for an encrypted key's.
            context.load_cert_chain(settings.kafka_certificate, password="")
    except OSError as error:
        raise BAD_PEM(cause=error.strerror) from None
    return context
