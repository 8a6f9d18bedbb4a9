"""A backup taken while files come in restores the whole market, or is refused with the cause."""

import asyncio
import hashlib
import json
import stat
import threading
import zipfile
from types import SimpleNamespace

import asyncpg
import pytest

from tests.support.command import eventually, succeeds, ventanilla
from tests.support.market import Market
from tests.support.offers import simple_offer
from tests.support.rig import new_database, open_rig
from tests.support.tables import readings, table
from ventanilla.errors import VentanillaError
from ventanilla.events import DAYS_CLOSED, OFFERS_IN_FORCE
from ventanilla_platform.db import copying, schema
from ventanilla_platform.settings import Settings
from ventanilla_server import setup
from ventanilla_server.backups import restoring, saving
from ventanilla_server.backups.databases import SCHEMAS


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """Two sealed days under two keys and a filing, saved while an offer keeps being replaced."""
    folder = tmp_path_factory.mktemp("saved")
    with Market(folder, env={"VENTANILLA_FILES_PER_MINUTE": "100000"}) as market:
        seller, receipts = market.participant(), []
        for _ in range(2):
            day = market.new_day()
            receipts.append(seller.send(simple_offer(seller.code, day))[0])
            market.act(day, "close")
            eventually(lambda day=day: market.operator.get(f"/v1/days/{day}")["sealed"])
            if len(receipts) == 1:
                market.admin("rotate-key")
        filer = market.user("filer")
        content = table(*readings(company=filer.company))
        filing = filer.file(content)
        busy_day, done = market.new_day(), threading.Event()

        def keep_filing():
            for price in range(1, 10**6):
                seller.hand_in(simple_offer(seller.code, busy_day, str(price % 100)))
                if done.wait(0.05):
                    return

        filer_thread = threading.Thread(target=keep_filing)
        filer_thread.start()
        try:
            market.admin("backup", folder / "backup.zip")
        finally:
            done.set()
            filer_thread.join()
    return SimpleNamespace(**locals(), path=folder / "backup.zip")


def failure_of(call, *arguments):
    with pytest.raises(VentanillaError) as raised:
        call(*arguments)
    return raised.value.code


def test_a_restored_market_is_the_same_market_and_goes_on(saved, tmp_path):
    succeeds("admin", "restore", saved.path, "--home", tmp_path / "home")
    seller, filer, filing = saved.seller, saved.filer, saved.filing
    market = Market(tmp_path, env={"VENTANILLA_SWEEP_AFTER_S": "1"})
    market.start()
    try:
        for person in (seller, filer):
            person.market, person.http.base_url = market, market.endpoints["http"]
        key = filer.folder / "receipts.pub"
        assert "Seals: 2. Submissions: 2. Alterations: 0." in market.admin("audit", "--key", key)
        for receipt in saved.receipts:
            path = f"/v1/submissions/{receipt['submission_id']}"
            assert seller.get(path)["receipt"] == receipt
            assert (
                hashlib.sha256(seller.http.get(f"{path}/file").content).hexdigest()
                == receipt["sha256"]
            )
        path = f"/v1/filings/{filing['receipt']['submission_id']}"
        assert filer.get(f"{path}/constancia") == filing["constancia"]
        assert filer.http.get(f"{path}/file").content == saved.content
        assert len(filer.items(f"{path}/rows")) == 2688

        before = len(seller.items("/v1/submissions", day=saved.busy_day))
        receipt, _ = seller.send(simple_offer(seller.code, saved.busy_day, "101"))
        assert before and seller.verdict_of(receipt)["version"] == before + 1
        assert filer.file(saved.content + b"\n")["verdict"]["version"] == 2
        (tmp_path / "receipt.json").write_text(json.dumps(receipt))
        succeeds("verify", tmp_path / "receipt.json", "--key", key)
    finally:
        market.stop()


def test_the_backup_and_the_restored_keys_are_private(saved, tmp_path, postgres_url):
    url = asyncio.run(new_database(postgres_url))
    restoring.restore(Settings(home=tmp_path / "home", database_url=url), saved.path)
    keys = tmp_path / "home" / "keys"
    modes = {stat.S_IMODE(file.stat().st_mode) for file in (saved.path, *keys.iterdir())}
    assert (modes, stat.S_IMODE(keys.stat().st_mode)) == ({0o600}, 0o700)
    assert {file.name: file.read_bytes() for file in keys.iterdir()} == {
        file.name: file.read_bytes() for file in (saved.market.home / "keys").iterdir()
    }


def test_a_stopped_home_can_be_saved_too_but_never_over_another_backup(saved, tmp_path):
    assert saving.back_up(saved.market.home, tmp_path / "cold.zip").tables["ledger.seals"] == 2
    assert "It is whole" in succeeds("admin", "restore", "--check", tmp_path / "cold.zip")
    assert failure_of(saving.back_up, saved.market.home, saved.path) == "backup-exists"
    assert failure_of(saving.back_up, tmp_path, tmp_path / "x.zip") == "nothing-to-back-up"


class TestAnExternalDatabase:
    @pytest.fixture
    def target(self, postgres_url, tmp_path):
        """Its owner is no superuser, as with a managed PostgreSQL."""

        async def create():
            url = await new_database(postgres_url)
            name = url.rpartition("/")[2].partition("?")[0]
            await query(url, f"CREATE ROLE {name} LOGIN PASSWORD 'x'")
            await query(url, f"ALTER DATABASE {name} OWNER TO {name}")
            return f"postgresql://{name}:x@{url.partition('@')[2]}"

        return Settings(home=tmp_path / "restored", database_url=asyncio.run(create()))

    def test_it_takes_every_row_and_queues_the_topics(self, saved, target, tmp_path):
        first = restoring.restore(target, saved.path)
        second = asyncio.run(saving.save(target, tmp_path / "again.zip"))

        changed = {name for name, digest in first.members.items() if second.members[name] != digest}
        assert changed == {"database/platform.outbox", "database/registry.audit_log"}
        assert not (target.home / "postgres").exists()
        topics = [row[0] for row in rows_of(target, "SELECT topic FROM platform.outbox")]
        assert topics.count(DAYS_CLOSED.name) >= 2 and topics.count(OFFERS_IN_FORCE.name) >= 2
        with pytest.raises(Exception, match="only grows"):
            rows_of(target, "DELETE FROM ledger.seals")
        with pytest.raises(Exception, match="foreign key"):
            rows_of(target, "INSERT INTO ledger.publications VALUES ('2000-01-01')")

    def test_one_that_is_in_use_is_left_alone(self, saved, target, tmp_path):
        restoring.restore(target, saved.path)
        elsewhere = target.model_copy(update={"home": tmp_path / "other"})
        assert failure_of(restoring.restore, elsewhere, saved.path) == "database-not-empty"
        assert failure_of(restoring.restore, target, saved.path) == "home-not-empty"
        assert len(rows_of(target, "TABLE ledger.seals")) == 2

    def test_one_that_cannot_hold_every_text_is_left_empty(self, saved, postgres_url, tmp_path):
        asyncio.run(
            query(postgres_url, "CREATE DATABASE raw TEMPLATE template0 ENCODING SQL_ASCII")
        )
        url = postgres_url.replace("/postgres?", "/raw?")
        target = Settings(home=tmp_path / "restored", database_url=url)

        assert failure_of(restoring.restore, target, saved.path) == "database-encoding"
        assert rows_of(target, "SELECT FROM pg_namespace WHERE nspname = 'ledger'") == []
        assert not (target.home / "keys").exists()

    def test_a_restore_that_fails_half_way_leaves_nothing(self, saved, target, tmp_path):
        def without_verdicts(members, manifest):
            members["database/ledger.verdicts"] = members["database/ledger.publications"]
            manifest["tables"]["ledger.verdicts"] = 0

        broken = altered(saved.path, tmp_path, without_verdicts, sign=True)
        assert failure_of(restoring.restore, target, broken) == "restore-refused"
        restoring.restore(target, saved.path)

    def test_an_older_backup_is_loaded_as_it_was_and_then_migrated(
        self, saved, target, monkeypatch
    ):
        later = schema.Migration(
            "ventanilla_ledger/9999_later.sql",
            "ALTER TABLE ledger.seals ADD note text; "
            "CREATE TABLE ledger.counts AS SELECT count(*) FROM ledger.seals",
        )
        known = schema.migrations_of(setup.PACKAGES)
        monkeypatch.setattr(schema, "migrations_of", lambda _: [*known, later])
        restoring.restore(target, saved.path)
        assert rows_of(target, "TABLE ledger.counts")[0][0] == 2

        newer = target.home / "newer.zip"
        assert asyncio.run(saving.save(target, newer)).tables["ledger.counts"] == 1
        monkeypatch.undo()
        assert failure_of(restoring.check, newer) == "newer-backup"

    def test_a_service_refuses_a_database_that_is_newer_than_it(self, saved, target):
        restoring.restore(target, saved.path)
        rows_of(target, "INSERT INTO platform.migrations VALUES ('ventanilla_ledger/9999.sql', '')")
        env = {
            "VENTANILLA_DATABASE_URL": target.database_url.get_secret_value(),
            "VENTANILLA_HOME": str(target.home),
        }
        for command in (("serve", "relay"), ("admin", "backup", target.home / "x.zip")):
            done = ventanilla(*command, env=env)
            assert (done.returncode, "newer version of Ventanilla" in done.stderr) == (2, True)
        assert list(target.home.glob("x.zip*")) == []


async def test_what_commits_during_a_backup_is_wholly_left_out(postgres_url, tmp_path, monkeypatch):
    async with open_rig(postgres_url, tmp_path) as rig:
        seller, copy_out = await rig.participant("G01"), copying.copy_out

        async def copy_after_filing(connection, table, out):
            await rig.hand_in(seller, simple_offer("G01", rig.day, str(len(table.name))))
            await rig.settle()
            return await copy_out(connection, table, out)

        monkeypatch.setattr(copying, "copy_out", copy_after_filing)
        manifest = await saving.save(rig.runtime.settings, tmp_path / "backup.zip")
        ours = "SELECT DISTINCT schemaname FROM pg_tables WHERE schemaname !~ '^(pg_|information)'"
        assert {row[0] for row in await rig.sql(ours)} == set(SCHEMAS)
    assert manifest.tables["intake.submissions"] == manifest.tables["ledger.verdicts"] == 0


class TestARefusedArchive:
    @pytest.fixture
    def refusal(self, tmp_path):
        def of(path):
            code = failure_of(restoring.restore, Settings(home=tmp_path / "home"), path)
            assert not (tmp_path / "home").exists()
            return code

        return of

    @pytest.mark.parametrize("kept", [0, 0.5, 0.999])
    def test_one_that_is_cut_short(self, saved, tmp_path, refusal, kept):
        whole = saved.path.read_bytes()
        (tmp_path / "cut.zip").write_bytes(whole[: int(len(whole) * kept)])
        assert refusal(tmp_path / "cut.zip") == "backup-damaged"

    def test_one_with_a_byte_changed(self, saved, tmp_path, refusal):
        whole = bytearray(saved.path.read_bytes())
        with zipfile.ZipFile(saved.path) as archive:
            whole[archive.getinfo("database/filings.chunks").header_offset + 200] ^= 0xFF
        (tmp_path / "changed.zip").write_bytes(whole)
        assert refusal(tmp_path / "changed.zip") == "backup-damaged"

    @pytest.mark.parametrize(
        ("change", "code"),
        [
            (lambda members, _: members.update({"home/keys/ca.pem": b"other"}), "backup-damaged"),
            (lambda members, _: members.update({"home/keys/new.pem": b""}), "backup-damaged"),
            (lambda members, _: members.pop("database/ledger.seals"), "backup-damaged"),
            (lambda _, manifest: manifest.pop("tables"), "backup-damaged"),
            (lambda _, manifest: manifest.update(format=2), "newer-backup"),
            (lambda _, manifest: manifest.update(ventanilla="99.0"), "newer-backup"),
        ],
    )
    def test_one_that_its_manifest_does_not_fit(self, saved, tmp_path, refusal, change, code):
        assert refusal(altered(saved.path, tmp_path, change)) == code

    @pytest.mark.parametrize(
        "name", ["home/keys/../../out", "{folder}/out", "home/keys//out", "home/running.json"]
    )
    def test_one_with_a_name_that_leads_elsewhere(self, saved, tmp_path, refusal, name):
        def add(members, _):
            members[name.format(folder=tmp_path)] = b"x"

        assert refusal(altered(saved.path, tmp_path, add, sign=True)) == "backup-unsafe"
        assert not (tmp_path / "out").exists()

    def test_one_that_is_not_there(self, tmp_path, refusal):
        assert refusal(tmp_path / "absent.zip") == "backup-unreadable"


def altered(path, folder, change, sign=False):
    """With `sign`, the manifest's checksums follow the change."""
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    manifest = json.loads(members.pop("manifest.json"))
    change(members, manifest)
    if sign:
        manifest["members"] = {n: hashlib.sha256(data).hexdigest() for n, data in members.items()}
    with zipfile.ZipFile(folder / "altered.zip", "w") as archive:
        for name, data in (members | {"manifest.json": json.dumps(manifest)}).items():
            archive.writestr(name, data)
    return folder / "altered.zip"


async def query(url, text):
    connection = await asyncpg.connect(url)
    try:
        return await connection.fetch(text)
    finally:
        await connection.close()


def rows_of(settings, text):
    return asyncio.run(query(settings.database_url.get_secret_value(), text))
