"""Changes of equipment that are allowed, but that the operator should hear about."""

from tests.support.command import ventanilla
from tests.support.offers import simple_offer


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
