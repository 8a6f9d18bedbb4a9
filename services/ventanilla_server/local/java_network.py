"""Options that make Java reach the network as the user's other programs do."""

import ssl
import struct
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import getproxies

JKS_MAGIC = 0xFEEDFEED
JKS_VERSION = 2
JKS_TRUSTED_CERTIFICATE = 2


def proxy_options() -> list[str]:
    """Java does not read HTTPS_PROXY or NO_PROXY by itself."""
    proxies = getproxies()
    if not (address := proxies.get("https")):
        return []
    proxy = urlsplit(address if "://" in address else f"http://{address}")
    host, _, port = proxy.netloc.rpartition("@")[2].partition(":")
    exempt = [f"*{name.lstrip('*')}" for name in proxies.get("no", "").replace(",", " ").split()]
    return [
        "-Daether.connector.http.useSystemProperties=true",
        f"-Dhttps.proxyHost={host}",
        f"-Dhttps.proxyPort={port or 80}",
        f"-Dhttp.nonProxyHosts={'|'.join(['localhost', *exempt])}",
    ]


def trust_options(scratch: Path) -> list[str]:
    """A downloaded Java knows neither the system's certificate authorities nor SSL_CERT_FILE."""
    authorities = ssl.create_default_context().get_ca_certs(binary_form=True)
    if not authorities:
        return []
    store = scratch / "authorities.jks"
    store.write_bytes(_key_store(authorities))
    return [f"-Djavax.net.ssl.trustStore={store}", "-Djavax.net.ssl.trustStoreType=JKS"]


def _key_store(certificates: list[bytes]) -> bytes:
    """In Java's JKS format, less the final digest, which is read only with a password."""
    parts = [struct.pack(">III", JKS_MAGIC, JKS_VERSION, len(certificates))]
    for number, certificate in enumerate(certificates):
        alias, created_at = _java_string(str(number)), struct.pack(">Q", 0)
        parts += [struct.pack(">I", JKS_TRUSTED_CERTIFICATE), alias, created_at]
        parts += [_java_string("X.509"), struct.pack(">I", len(certificate)), certificate]
    return b"".join(parts)


def _java_string(text: str) -> bytes:
    return struct.pack(">H", len(text)) + text.encode("ascii")
