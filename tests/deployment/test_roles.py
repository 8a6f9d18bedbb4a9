"""What each service's database role can and cannot do."""

import re
from contextlib import asynccontextmanager

import asyncpg
import pytest

from tests.support.rig import new_database
from ventanilla.errors import VentanillaError
from ventanilla_platform.settings import Settings
from ventanilla_server import setup
from ventanilla_server.deployment import jobs
from ventanilla_server.deployment.roles import RIGHTS, role_of

PASSWORD = "it's-a-test"
# Receipts, files, verdicts, constancias and seals, with a column of each.
RECORD = {
    "intake.submissions": "content",
    "intake.shared_files": "content",
    "intake.cutoffs": "cutoff",
    "ledger.verdicts": "accepted",
    "ledger.revisions": "offer",
    "ledger.seals": "seal",
    "filings.submissions": "receipt",
    "filings.chunks": "data",
    "filings.verdicts": "constancia",
    "filings.parts": "data",
    "registry.audit_log": "actor",
    "registry.signing_keys": "public_pem",
    "platform.migrations": "checksum",
}
UPLOAD = "'00000000-0000-0000-0000-000000000001'"
RENAMING = "UPDATE filings.uploads SET id = gen_random_uuid()"


class Installation:
    def __init__(self, url, home):
        self.url, self.home = url, home

    def settings(self, service=None):
        login = f"//{role_of(service)}:{PASSWORD}@"
        url = re.sub("//.*@", login, self.url) if service else self.url
        return Settings(database_url=url, home=self.home, prepare=False)

    async def migrate(self):
        await jobs.migrate(self.settings(), dict.fromkeys(RIGHTS, PASSWORD))

    async def start(self, service):
        async with setup.runtime_of(self.settings(service)) as runtime:
            await setup.prepare(runtime, signs=service not in ("validator", "relay"))

    @asynccontextmanager
    async def session(self, service=None):
        connection = await asyncpg.connect(self.settings(service).database_url.get_secret_value())
        try:
            yield connection
        finally:
            await connection.close()

    async def as_owner(self, script):
        async with self.session() as connection:
            await connection.execute(script)

    async def allowed(self, service, *statements):
        async def is_allowed(statement):
            try:
                await connection.execute(statement)
            except asyncpg.InsufficientPrivilegeError:
                return False
            return True

        async with self.session(service) as connection:
            return [statement for statement in statements if await is_allowed(statement)]


@pytest.fixture
async def installed(postgres_url, tmp_path):
    installation = Installation(await new_database(postgres_url), tmp_path)
    await installation.migrate()
    return installation


@pytest.mark.parametrize("service", RIGHTS)
async def test_no_role_can_change_the_record_or_get_round_its_triggers(installed, service):
    await installed.start(service)
    attempts = [
        "SET session_replication_role = replica",
        "SET ROLE ventanilla",
        "DROP FUNCTION platform.shared_refuse_change CASCADE",
        "CREATE TABLE ledger.other ()",
        "CREATE TABLE public.other ()",
    ]
    for name, column in RECORD.items():
        attempts += [f"UPDATE {name} SET {column} = NULL", f"DELETE FROM {name}"]
        if "shared_" not in name:
            attempts += [f"TRUNCATE {name} CASCADE", f"DROP TABLE {name} CASCADE"]
            attempts += [f"ALTER TABLE {name} DISABLE TRIGGER USER"]
    assert await installed.allowed(service, *attempts) == []


@pytest.mark.parametrize("service", ["web", "filings"])
async def test_a_filings_chunks_can_be_swept_only_until_it_has_a_receipt(installed, service):
    upload = f"""INSERT INTO filings.uploads VALUES ({UPLOAD});
                 INSERT INTO filings.chunks VALUES ({UPLOAD}, 0, 'data')"""
    async with installed.session(service) as connection:
        await connection.execute(f"{upload}; DELETE FROM filings.uploads; {upload}")
        await connection.execute(
            f"""INSERT INTO filings.submissions (id, company, received_at, receipt)
                VALUES ({UPLOAD}, 'EGAS', now(), '{{}}')"""
        )
        for attempt in ("DELETE FROM filings.uploads", RENAMING):
            with pytest.raises(asyncpg.ForeignKeyViolationError):
                await connection.execute(attempt)
        assert await connection.fetchval("SELECT data FROM filings.chunks") == b"data"


@pytest.mark.parametrize(
    ("statement", "services"),
    [
        ("SELECT FROM registry.passwords", {"web"}),
        ("SELECT FROM registry.sessions", {"web"}),
        ("SELECT FROM filings.chunks", {"web", "filings"}),
        ("SELECT FROM ledger.revisions", {"web", "intake", "ledger"}),
        ("DELETE FROM platform.outbox", {"relay"}),
        ("INSERT INTO ledger.seals SELECT * FROM ledger.seals", {"ledger"}),
        ("INSERT INTO registry.accounts SELECT * FROM registry.accounts", {"web"}),
        ("INSERT INTO registry.signing_keys VALUES ('', '')", set()),
    ],
)
async def test_only_those_who_need_it_may(installed, statement, services):
    assert {name for name in RIGHTS if await installed.allowed(name, statement)} == services


async def test_new_tables_need_no_grant_and_a_stray_grant_is_taken_back(installed):
    await installed.as_owner(
        """CREATE TABLE ledger.notes (n int GENERATED ALWAYS AS IDENTITY);
           CREATE TABLE ledger.facts (n int GENERATED ALWAYS AS IDENTITY);
           CALL platform.shared_make_append_only('ledger.facts');
           GRANT ALL ON ledger.seals TO ventanilla_ledger"""
    )
    await installed.migrate()
    wanted = [f"INSERT INTO ledger.{name} DEFAULT VALUES" for name in ("notes", "facts")]
    wanted += ["DELETE FROM ledger.notes"]
    unwanted = ["DELETE FROM ledger.facts", "DELETE FROM ledger.seals"]
    assert await installed.allowed("ledger", *wanted, *unwanted) == wanted


@pytest.mark.parametrize(
    ("change", "code"),
    [
        ("INSERT INTO platform.migrations VALUES ('9999.sql', '')", "newer-database"),
        ("DELETE FROM platform.migrations WHERE name LIKE '%prices%'", "older-database"),
        ("DROP TABLE platform.migrations", "older-database"),
        ("UPDATE platform.migrations SET checksum = ''", "migration-changed"),
    ],
)
async def test_a_service_refuses_any_schema_but_its_own(installed, change, code):
    await installed.as_owner(change)
    with pytest.raises(VentanillaError) as refusal:
        await installed.start("ledger")
    assert refusal.value.problem.code == code
