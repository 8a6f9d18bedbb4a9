"""The compose file, and the folder that `deploy secrets` prepares for it."""

import re
import shutil
import stat
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest

from tests.support.command import ROOT, succeeds, ventanilla
from tests.support.kafka import give_up
from tools.deployment import programs
from ventanilla.errors import VentanillaError
from ventanilla_registry import authority
from ventanilla_server.deployment.site import BROKERS, prepare_site

HOST = "market.invalid"


@pytest.fixture
def site(tmp_path):
    prepare_site(tmp_path / "site", HOST, [])
    return tmp_path / "site"


@pytest.fixture
def compose():
    try:
        return programs.compose()
    except VentanillaError as error:
        give_up(f"THE COMPOSE FILE WAS NOT CHECKED: {error.message('en')}")


def holders(services, file):
    return {
        name
        for name, service in services.items()
        if any(file.is_relative_to(volume["source"]) for volume in service["volumes"])
    }


def test_compose_accepts_the_file_and_finds_all_that_it_mounts(compose, site):
    env = {"SITE": str(site)}
    programs.run([compose, f"--env-file={site}/compose.env", "config", "-q"], env=env, cwd=ROOT)
    services = programs.compose_services(site).values()
    sources = {Path(volume["source"]) for service in services for volume in service["volumes"]}
    assert [source for source in sources if not source.exists()] == []


def test_promtool_accepts_the_scrapes_and_the_rules():
    if not shutil.which("promtool"):
        give_up("PROMETHEUS'S SETTINGS WERE NOT CHECKED: promtool is not on PATH.")
    programs.run(["promtool", "check", "config", ROOT / "deploy/prometheus/prometheus.yml"])


def test_each_container_gets_only_its_secrets_and_none_is_root(compose, site):
    services = programs.compose_services(site)
    administering, intakes = {"admin", "migrate"}, {"intake-1", "intake-2"}
    for name, expected in {
        "keys/authority.pem": {"web", *administering},
        "keys/server.pem": intakes | administering,
        "keys/signing/any.pem": {"web", "ledger", "filings", *intakes, *administering},
        "secrets/kafka-authority.pem": {"admin"},
        "secrets/admin/kafka.pem": {"admin", "topics"},
        "secrets/owner/pgpass": administering,
        "secrets/roles/web": {"migrate"},
        "secrets/postgres/password": {"postgres"},
        "secrets/ledger/pgpass": {"ledger"},
        "secrets/proxy/https.pem": {"proxy"},
    }.items():
        assert holders(services, site / name) == expected, name
    passwords = [file.read_text() for file in site.glob("secrets/*/password")]
    passwords += [file.read_text() for file in site.glob("secrets/roles/*")]
    assert len(set(passwords)) == 9 and not any(word in str(services) for word in passwords)
    assert not any(service["user"].startswith("0:") for service in services.values())


def test_the_managed_variant_has_no_database_or_broker_of_its_own(compose, site):
    managed = {"DATABASE": "db.invalid/ventanilla?sslmode=verify-full", "KAFKA": "k.invalid:9096"}
    services = programs.compose_services(site, ROOT / "deploy/managed.yml", **managed)
    assert services.keys().isdisjoint({"postgres", *BROKERS})
    settings = services["ledger"]["environment"]
    assert settings["VENTANILLA_DATABASE_URL"] == f"postgresql://{managed['DATABASE']}"
    assert settings["VENTANILLA_KAFKA"] == managed["KAFKA"]
    assert not settings["VENTANILLA_KAFKA_CERTIFICATE"] + settings["VENTANILLA_KAFKA_REPLICAS"]
    assert not any(
        s.get("environment", {}).get("VENTANILLA_DATABASE_DISK") for s in services.values()
    )


def test_a_password_written_as_the_manual_shows_arrives_whole(compose, site):
    [line] = re.findall("VENTANILLA_KAFKA_PASSWORD=.*", (ROOT / "docs/deployment.md").read_text())
    (site / "secrets/relay/kafka.env").write_text(line.replace("...", "pa$word #1"))
    services = programs.compose_services(site, ROOT / "deploy/managed.yml", KAFKA="k.invalid:9096")
    # Compose's own output doubles each dollar sign.
    assert services["relay"]["environment"]["VENTANILLA_KAFKA_PASSWORD"] == "pa$$word #1"


def test_whatever_keeps_running_has_a_health_check(compose, site):
    services = programs.compose_services(site).items()
    assert [n for n, s in services if s["restart"] != "no" and "healthcheck" not in s] == []


@pytest.mark.parametrize("chosen", [{}, {"KAFKA_BIND": "192.0.2.7"}])
def test_the_brokers_are_published_on_one_address(compose, site, chosen):
    services = programs.compose_services(site, **chosen)
    addresses = {port["host_ip"] for name in BROKERS for port in services[name]["ports"]}
    assert addresses == {chosen.get("KAFKA_BIND", "127.0.0.1")}


class TestSecrets:
    def test_they_are_private_and_a_second_run_changes_nothing(self, site):
        files = [file for file in site.rglob("*") if file.is_file()]
        assert {stat.S_IMODE(path.stat().st_mode) for path in (site, *files)} == {0o600, 0o700}
        assert succeeds("deploy", "secrets", site, "--host", HOST) == "Files written: 0.\n"

    def test_a_new_host_changes_only_what_names_it(self, site):
        with (site / "compose.env").open("a") as variables:
            variables.write("HTTPS_PORT=443\n")
        written = {str(file.relative_to(site)) for file in prepare_site(site, "new.invalid", [])}
        brokers = (f"secrets/{broker}/kafka.pem" for broker in BROKERS)
        keys = (f"keys/{name}.pem" for name in ("authority", "ca", "server"))
        assert written == {"compose.env", "secrets/proxy/https.pem", *keys, *brokers}
        done = ventanilla("deploy", "secrets", site, "--host=new.invalid", "--alias=b.invalid")
        assert done.returncode == 0 and "A new name changes keys/ca.pem" in done.stderr
        assert (site / "compose.env").read_text().endswith("=new.invalid\nHTTPS_PORT=443\n")

    def test_a_certificate_near_its_end_is_renewed_unless_another_issued_it(self, site):
        now = datetime.now(UTC)
        ours = authority.Identity.from_pem((site / "secrets/kafka-authority.pem").read_bytes())
        for holder, issuer in (("relay", ours), ("ledger", authority.new_authority(now, "Other"))):
            old = authority.new_client(issuer, holder, now, now + timedelta(days=20))
            (site / "secrets" / holder / "kafka.pem").write_text(old.key_pem + old.certificate_pem)
        assert prepare_site(site, HOST, []) == [site / "secrets/relay/kafka.pem"]

    def test_it_adopts_the_keys_of_a_restored_home(self, site):
        other = authority.new_authority(datetime.now(UTC))
        (site / "keys/authority.pem").write_text(other.key_pem + other.certificate_pem)
        (site / "keys/signing-1.pem").touch()
        written = {file.name for file in prepare_site(site, HOST, [])}
        assert written == {"ca.pem", "server.pem", "https.pem"}
        assert (site / "keys/signing/signing-1.pem").exists()

    def test_a_url_is_not_a_host(self, tmp_path):
        done = ventanilla("deploy", "secrets", tmp_path / "site", "--host", f"https://{HOST}")
        assert done.returncode == 2 and "without https://" in done.stderr
        assert not (tmp_path / "site").exists()
