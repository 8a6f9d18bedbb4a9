"""What TLS libraries ask of our certificates, and what a client says when one is refused."""

import json
import socket
import ssl
import subprocess
import threading
from contextlib import contextmanager, suppress
from datetime import UTC, datetime, timedelta

import pytest
import truststore

from ventanilla.client.api import Api
from ventanilla.client.credentials import Credentials
from ventanilla.errors import ServerError, VentanillaError
from ventanilla_registry import authority

NOW = datetime.now(UTC)
HOSTS = ["año.example", "ut.example", "kafka-1"]
ROOT = authority.new_authority(NOW - timedelta(days=1000), hosts=HOSTS)


@pytest.mark.parametrize(
    ("identity", "checks"),
    [
        (authority.new_server(ROOT, ["::1"], NOW), "-purpose sslserver -verify_ip ::1"),
        (
            authority.new_server(ROOT, ["año.example"], NOW),
            "-purpose sslserver -verify_hostname xn--ao-zja.example",
        ),
        (authority.new_peer(ROOT, "broker", ["kafka-1"], NOW), "-purpose sslclient"),
        (authority.new_client(ROOT, "G.01", NOW, NOW + timedelta(days=1)), "-purpose sslclient"),
    ],
)
def test_each_kind_passes_the_strict_checks_of_python_3_13(tmp_path, identity, checks):
    assert verified(tmp_path, ROOT, identity, checks) == "stdin: OK\n"


def verified(folder, root, identity, checks=""):
    (folder / "ca.pem").write_text(root.certificate_pem)
    command = ["openssl", "verify", "-x509_strict", "-CAfile", folder / "ca.pem", *checks.split()]
    done = subprocess.run(command, input=identity.certificate_pem, text=True, capture_output=True)
    return done.stdout + done.stderr


@pytest.mark.parametrize("host", ["bank.example", "192.0.2.1", "2001:db8::1"])
def test_an_authority_vouches_for_another_host_only_once_it_is_widened(tmp_path, host):
    server, wider = authority.new_server(ROOT, [host], NOW), authority.widened(ROOT, [host], NOW)
    assert "permitted subtree violation" in verified(tmp_path, ROOT, server)
    earlier = authority.new_client(ROOT, "G01", NOW, NOW + timedelta(days=1))
    assert {verified(tmp_path, wider, each) for each in (server, earlier)} == {"stdin: OK\n"}
    assert authority.widened(wider, [host, *HOSTS], NOW) is None


def test_an_authority_that_had_no_limits_gets_none():
    assert authority.widened(authority.new_authority(NOW), ["ut.example"], NOW) is None


def test_a_servers_certificate_is_short_enough_for_safari():
    certificate = authority.new_server(ROOT, ["ut.example"], NOW).certificate
    assert certificate.not_valid_after_utc - certificate.not_valid_before_utc < timedelta(days=825)


@pytest.mark.parametrize("host", ["https://ut.example", "ut.example:8000", "ut..example", "u t"])
def test_a_host_that_no_client_could_match_is_refused(host):
    with pytest.raises(VentanillaError, match="Give only the name or the IP address"):
        authority.new_server(ROOT, [host], NOW)


class TestTheClient:
    @staticmethod
    def code_of_a_call(folder, port):
        (folder / "ca.pem").write_text(ROOT.certificate_pem)
        (folder / "token").write_text("x")
        server = {"name": "ana", "role": "operator", "http": f"https://127.0.0.1:{port}"}
        (folder / "server.json").write_text(json.dumps(server | {"intake": "127.0.0.1:1"}))
        with pytest.raises(ServerError) as raised:
            Api(folder, "en").get("/healthz")
        return raised.value.code

    @staticmethod
    @contextmanager
    def port_of(identity, folder):
        """A server that shakes hands once, and hangs up."""
        (folder / "server.pem").write_text(identity.pem)
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(folder / "server.pem")

        def shake_hands():
            with suppress(OSError):
                context.wrap_socket(listener.accept()[0], server_side=True).close()

        with socket.create_server(("127.0.0.1", 0)) as listener:
            threading.Thread(target=shake_hands, daemon=True).start()
            yield listener.getsockname()[1]

    @pytest.mark.parametrize(
        ("issued_in", "host", "code"),
        [
            (timedelta(hours=23), "127.0.0.1", "unreachable"),
            (timedelta(hours=25), "127.0.0.1", "certificate-out-of-date"),
            (timedelta(days=-825), "127.0.0.1", "certificate-out-of-date"),
            (timedelta(), "ut.example", "untrusted-server"),
        ],
    )
    def test_tells_a_wrong_date_from_a_wrong_server(
        self, tmp_path, monkeypatch, issued_in, host, code
    ):
        monkeypatch.setenv("no_proxy", "*")
        with self.port_of(authority.new_server(ROOT, [host], NOW + issued_in), tmp_path) as port:
            assert self.code_of_a_call(tmp_path, port) == code

    def test_asks_the_system_for_its_authorities(self, tmp_path):
        (tmp_path / "ca.pem").write_text(ROOT.certificate_pem)
        credentials = Credentials(tmp_path, "ana", "operator", "https://ut.example", "", "")
        assert isinstance(credentials.http_context(), truststore.SSLContext)

    @pytest.mark.parametrize("proxy", ["socks://127.0.0.1:1", "socks5://127.0.0.1:1"])
    def test_names_a_proxy_that_it_cannot_use(self, tmp_path, monkeypatch, proxy):
        monkeypatch.setenv("all_proxy", proxy)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        assert self.code_of_a_call(tmp_path, 1) == "bad-proxy"
