"""When the certificates that this process works with run out."""

from contextlib import suppress

from cryptography import x509
from prometheus_client import Gauge

from ventanilla_platform.runtime import Runtime

_EXPIRY = Gauge("ventanilla_certificate_expiry_timestamp_seconds", "Its end", ["certificate"])


def note_certificates(runtime: Runtime, listens: bool) -> None:
    """Sets the gauge of each certificate's end.

    Once, at the start: a file that is renewed later is not what the process goes on using.
    """
    keys, of_kafka = runtime.keys, runtime.settings.kafka_certificate
    files = {"server": keys.server, "authority": keys.authority_certificate} if listens else {}
    for name, file in (files | ({"kafka": of_kafka} if of_kafka else {})).items():
        with suppress(FileNotFoundError):  # Behind a proxy, `web` is given neither.
            certificate = x509.load_pem_x509_certificate(file.read_bytes())
            _EXPIRY.labels(name).set(certificate.not_valid_after_utc.timestamp())
