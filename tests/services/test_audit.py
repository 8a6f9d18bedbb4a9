"""Someone with the database's own password alters it. The audit names what."""

from datetime import timedelta
from uuid import UUID

import pytest
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat

from tests.support.offers import contract_file, simple_offer
from ventanilla import siget
from ventanilla_intake import gates
from ventanilla_ledger import amendments, audit, sealing


@pytest.fixture
async def sealed(rig):
    """Two sealed days. On the first, G01 filed two versions and a rejected file."""
    seller, buyer = await rig.participant("G01"), await rig.participant("D01")
    receipts = [
        await rig.hand_in(seller, simple_offer("G01", rig.day, p)) for p in ("70", "80", "x")
    ]
    await rig.hand_in(buyer, contract_file("D01", rig.day, "00:00 24:00 5 G01", kind="RETIRO"))
    await rig.settle()
    for day in (rig.day, rig.day + timedelta(days=1)):
        await gates.close(rig.runtime, day, "test", "a test")
    await sealing.seal_due_days(rig.runtime)
    return {
        name: r["submission_id"]
        for name, r in zip(("old", "final", "rejected"), receipts, strict=True)
    }


@pytest.mark.parametrize("encoding", ["utf-32", "cp850"])
async def test_a_file_in_an_encoding_that_is_no_longer_told_still_audits(rig, encoding):
    text = "OFERTA DEL SÁBADO, DE JOSÉ\n" + simple_offer("G01", rig.day).decode()
    await rig.hand_in(await rig.participant("G01"), text.encode())
    await rig.settle()
    [stored] = await rig.sql("SELECT id FROM intake.submissions")
    async with rig.runtime.database.connection() as connection:
        kept = dict(await audit.sql.file_and_offer(connection, id=stored["id"]))
    assert not siget.check(text.encode(encoding)).accepted
    assert audit.reading_of(kept | {"content": text.encode(encoding)}, siget.Profile())[1]


async def test_an_untouched_ledger_passes(rig, sealed):
    found = await audit.audit_seals(rig.runtime)
    assert (found.seals, found.submissions, found.alterations) == (2, 4, [])


@pytest.mark.parametrize(
    ("statement", "code", "names"),
    [
        (
            "UPDATE intake.submissions SET content = content || ' ' WHERE id = '{rejected}'",
            "file-altered",
            "rejected",
        ),
        (
            "UPDATE intake.submissions SET received_at = '2020-01-01' WHERE id = '{old}'",
            "receipt-altered",
            "old",
        ),
        (
            "UPDATE intake.submissions SET receipt = replace(receipt, 'G', 'H') WHERE id = '{old}'",
            "receipt-altered",
            "old",
        ),
        (
            "UPDATE validator.readings SET other_rows = (SELECT other_rows FROM validator.readings "
            "WHERE submission_id = '{old}') WHERE submission_id = '{final}'",
            "offer-altered",
            "final",
        ),
        (
            "UPDATE ledger.revisions SET offer = (SELECT other_rows FROM validator.readings "
            "WHERE submission_id = '{old}') WHERE submission_id = '{final}'",
            "offer-altered",
            "final",
        ),
        (
            "DELETE FROM ledger.revisions WHERE submission_id = '{final}'",
            "in-force-differs",
            "final",
        ),
        ("DELETE FROM intake.submissions WHERE id = '{rejected}'", "seal-differs", None),
        (
            "UPDATE ledger.verdicts SET accepted = false WHERE submission_id = '{final}'",
            "seal-differs",
            None,
        ),
        ("UPDATE ledger.schedules SET part = part || '\\x1a00'", "schedule-altered", None),
        ("UPDATE ledger.schedules SET part = 'x'", "schedule-altered", None),
        ("DELETE FROM ledger.schedules WHERE operator = 'G01'", "schedule-altered", None),
        ("DELETE FROM registry.equipment_changes", "seal-differs", None),
        ("UPDATE intake.cutoffs SET cutoff = cutoff - '1s'::interval", "seal-differs", None),
        ("UPDATE ledger.seals SET seal = replace(seal, 'G01', 'G02')", "seal-altered", None),
        ("DELETE FROM ledger.seals WHERE number = 1", "chain-broken", None),
        ("DELETE FROM ledger.seals WHERE number = 2", "seal-missing", None),
    ],
)
async def test_an_alteration_is_named(rig, sealed, monkeypatch, statement, code, names):
    monkeypatch.setattr(audit, "_SEALING_S", 0)
    async with rig.runtime.database.transaction() as connection:
        await connection.execute("SET LOCAL session_replication_role = replica")
        await connection.execute(statement.format(**sealed))

    alterations = (await audit.audit_seals(rig.runtime)).alterations

    messages = [alteration.message("en") for alteration in alterations if alteration.code == code]
    assert messages
    assert names is None or any(sealed[names] in message for message in messages)


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE intake.submissions SET content = content || ' ' WHERE action = 'amend'",
        "UPDATE ledger.amendments SET document = replace(document, 'seen', 'unseen')",
        "DELETE FROM ledger.schedules WHERE amendment = 1",
    ],
)
async def test_an_altered_amendment_is_named(rig, sealed, statement):
    operator, data = await rig.user("ut", "operator"), simple_offer("G01", rig.day, "60")
    receipt = await rig.hand_in(operator, data, amends=rig.day, reason="a trip")
    await rig.settle()
    await amendments.approve(rig.runtime, operator, UUID(receipt["submission_id"]), "seen")
    assert (await audit.audit_seals(rig.runtime)).alterations == []
    async with rig.runtime.database.transaction() as connection:
        await connection.execute("SET LOCAL session_replication_role = replica")
        await connection.execute(statement)

    alterations = (await audit.audit_seals(rig.runtime)).alterations

    assert [alteration.code for alteration in alterations] == ["amendment-altered"]


async def test_a_signing_key_that_the_auditors_copy_lacks_is_named(rig, sealed):
    public = Ed25519PrivateKey.generate().public_key()
    other = public.public_bytes(Encoding.PEM, PublicFormat.SubjectPublicKeyInfo)

    alterations = (await audit.audit_seals(rig.runtime, other)).alterations

    assert [alteration.code for alteration in alterations] == ["key-added"]
