"""Rules that no other test here names."""

from uuid import UUID

from tests.support.offers import BILATERALS, offer_file, places, simple_offer
from tests.support.rig import open_rig
from ventanilla_intake import public as intake
from ventanilla_ledger.handlers import set_aside


def test_the_bilateral_of_seven_fields_is_refused_at_its_last_one():
    data = offer_file(BILATERALS, "U1 00:00 24:00 50 2 D01 NEJA")
    assert places(data) == [("abolished-bilateral", 8, 73)]


async def test_a_submission_that_the_operator_sets_aside_is_told_why(postgres_url, tmp_path):
    async with open_rig(postgres_url, tmp_path) as rig:
        receipt = await rig.hand_in(await rig.participant("G01"), simple_offer("G01", rig.day))
        async with rig.runtime.database.transaction() as connection:
            submission = await intake.submission(connection, UUID(receipt["submission_id"]))
            await set_aside(connection, submission, "it cannot be read")
        [finding] = (await rig.verdict(receipt))["findings"]

    assert (finding["code"], finding["severity"]) == ("rejected-by-operator", "error")
    assert "it cannot be read" in finding["message"]
