"""Changes of equipment that are allowed, but that the operator should hear about."""

from tests.support.command import ventanilla
from tests.support.offers import simple_offer
from ventanilla.client import Client


def warnings_of(market, *arguments):
    done = ventanilla("admin", *arguments, "--home", market.home)
    assert done.returncode == 0, done.stderr
    return done.stderr


def test_registering_anothers_unit_warns_and_names_the_other(embedded_market, tmp_path):
    market = embedded_market
    owner, day = market.participant(["TWICE-1", "TWICE-2"]), market.new_day()
    added = warnings_of(
        market, "add-participant", "TWICE", "--equipment=twice-1", "--out", tmp_path
    )
    assert f"TWICE-1 is also registered to {owner.code}" in added
    added = warnings_of(market, "equipment", "twice", "--add=TWICE-2,ONCE-1", f"--from={day}")
    [warning] = added.splitlines()
    assert f"TWICE-2 is also registered to {owner.code}" in warning


def test_a_unit_that_changes_hands_warns_only_if_the_days_overlap(embedded_market):
    market = embedded_market
    seller, buyer = market.participant(["SOLD-1"]), market.participant([])
    before, sale = market.new_day(), market.new_day()
    market.admin("equipment", seller.code, "--remove=SOLD-1", f"--from={sale}")
    assert warnings_of(market, "equipment", buyer.code, "--add=SOLD-1", f"--from={sale}") == ""
    again = warnings_of(market, "equipment", seller.code, "--add=SOLD-1", f"--from={before}")
    assert buyer.code in again


def test_removing_a_unit_warns_of_offers_in_force_from_that_day_on(embedded_market):
    market = embedded_market
    seller, (first, second, third) = market.participant(), (market.new_day() for _ in range(3))
    for day in (first, second, third):
        seller.send(simple_offer(seller.code, day))
    seller.http.delete(f"/v1/days/{third}/offers/{seller.code}/injection")
    assert warnings_of(market, "equipment", seller.code, "--remove=U2", f"--from={third}") == ""
    said = warnings_of(market, "equipment", seller.code.lower(), "--remove=U1", f"--from={second}")
    assert f"in force for {second}. Offers in force are not changed" in said


def test_a_load_warns_as_a_single_change_does(embedded_market, tmp_path):
    market = embedded_market
    seller, day = market.participant(["U1", "GONE-1"]), market.new_day()
    owner = market.participant(["SHARED-1"])
    market.admin("equipment", seller.code, "--remove=GONE-1", "--from=2020-01-01")
    seller.send(simple_offer(seller.code, day))
    rows = f"participant,equipment,standing\n{seller.code},GONE-1;SHARED-1,suspended"
    (sheet := tmp_path / "registry.csv").write_text(rows)
    said = warnings_of(market, "load", "registry", sheet)
    assert f"in force for {day}. Offers in force are not changed" in said
    assert f"would cancel a later removal: GONE-1 ({seller.code})" in said
    assert f"SHARED-1 is also registered to {owner.code}" in said


def test_a_participant_reads_only_the_facts_that_applied_while_it_held_the_unit(embedded_market):
    market = embedded_market
    seller, buyer = market.participant(["MOVED-1"]), market.participant([])
    days = [market.new_day() for _ in range(4)]
    market.admin("equipment", seller.code, "--remove=MOVED-1", f"--from={days[2]}")
    market.admin("equipment", buyer.code, "--add=MOVED-1", f"--from={days[2]}")
    for day, mw in ((days[0], 10), (days[1], 20), (days[3], 30)):
        market.admin(
            "equipment", buyer.code, "--describe=MOVED-1", f"--max-mw={mw}", f"--from={day}"
        )

    def maximums(reader, holder):
        changes = Client(reader.folder).registry_changes(holder.code)
        return [change["value"] for change in changes if change["fact"] == "max_mw"]

    assert (maximums(seller, seller), maximums(buyer, buyer)) == (["10", "20"], ["20", "30"])
    assert maximums(market.operator, seller) == ["10", "20", "30"]
