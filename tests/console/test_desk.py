"""A trading desk's week in a real browser: notices, standing offers, amendments and evidence."""

import io
import json
import re
import zipfile

from playwright.sync_api import expect

from tests.support.browser import HTML, choose, follow, press, says
from tests.support.offers import OFFERS, contract_file, offer_file, simple_offer
from tests.support.workbooks import workbook
from ventanilla.client import Client
from ventanilla.siget import evidence


def under_contract(market, mw="60.5"):
    seller, buyer, day = market.participant(), market.participant(), market.new_day()
    seller.send(contract_file(seller.code, day, f"00:00 24:00 {mw} {buyer.code}"))
    buyer.send(purchase(buyer, seller, day, mw))
    return seller, buyer, day


def purchase(buyer, seller, day, mw):
    return contract_file(buyer.code, day, f"00:00 24:00 {mw} {seller.code}", kind="RETIRO")


def test_one_side_is_told_as_the_other_files(market, visit):
    seller, buyer, day = under_contract(market)
    selling, buying = visit(seller), visit(buyer).page
    tabs = {tab: selling.context.new_page() for tab in ("", "/contracts", "/schedule")}
    for tab, page in tabs.items():
        page.goto(f"/days/{day}{tab}")
    follow(selling.page, "Notices")
    says(tabs[""], "Every contract matches")

    buying.goto(f"/offers/new?day={day}")
    choose(buying, "offer.txt", purchase(buyer, seller, day, "40"))
    press(buying, "Send")
    expect(tabs[""].locator("#unmatched")).to_contain_text("differs")
    expect(tabs["/contracts"].locator("td.differs").first).to_be_visible()
    says(tabs["/schedule"], "the other side declares less")
    expect(selling.page.locator("#notices li").first).to_contain_text("It now declares: 40 MW")
    selling.inspect("participant-notices")


def test_a_standing_offer_is_lodged_replaced_filed_and_ended(market, visit):
    seller, day = market.participant(), market.new_day()
    desk = visit(seller)
    follow(page := desk.page, "Standing offers")
    follow(page, "Lodge a standing offer")
    for label in ("First delivery day", "Last delivery day"):
        page.get_by_label(label).fill(str(day))
    for box in page.locator("[name=days]").all():
        box.uncheck()
    choose(page, "offer.txt", simple_offer(seller.code, day.replace(year=2020, day=1)))
    says(page, "Tick at least one kind of day")
    for kind in (f"{day:%a}", "Holiday"):
        page.get_by_label(kind, exact=True).check()
    press(page, "Send")
    says(page, f"{day:%a}, holiday")

    follow(page, "Replace")
    says(page, "Ready to send")
    desk.inspect("participant-standing-editor")
    choose(page, "offer.txt", simple_offer(seller.code, day, "65.00"))
    expect(page.locator("#undo")).to_be_visible()
    press(page, "Send")
    follow(page, "See the standing offers")
    expect(page.locator("tbody tr")).to_have_count(1)
    desk.inspect("participant-standing")

    page.goto(f"/days/{day}")
    says(page, "will be filed before the gate")
    market.act(day, "close")
    page.goto(f"/submissions/{seller.in_force(day)[0]['submission_id']}")
    expect(page.locator("textarea")).to_have_value(re.compile("65.00"))
    follow(page, "Made from a standing offer")
    press(page, "End", "link")
    desk.inspect("participant-standing-end")
    press(page, "End it")
    says(page, "None is running")
    listed = seller.items("/v1/standing-offers", all=True)
    assert [one["status"] for one in listed] == ["replaced", "ended"]


def test_a_standing_offer_skips_a_day(market, visit):
    seller, day = market.participant(), market.new_day()
    Client(seller.folder).lodge(simple_offer(seller.code, day), day, day)
    (page := visit(seller).page).goto(f"/days/{day}")
    follow(page, "Skip this day")
    press(page, "Withdraw")
    says(page, "Withdrawal by")
    market.act(day, "close")
    assert seller.in_force(day) == []


def test_a_late_file_becomes_an_amendment_and_then_evidence(market, visit):
    seller, buyer, day = under_contract(market)
    market.act(day, "close")
    refused = seller.http.post(
        f"/v1/days/{day}/amendments", content=simple_offer(seller.code, day), params={"reason": "?"}
    ).json()
    late = buyer.post(purchase(buyer, seller, day, "40")).json()["receipt"]["submission_id"]
    desk, operator = visit(buyer), visit(market.operator)
    (page := desk.page).goto(f"/submissions/{late}")
    expect(page.locator("#cause")).to_contain_text("under that day's 'Amendments' tab")
    says(page, "is not kept up to date")
    with page.expect_download() as original:
        follow(page, "Original file")
    assert original.value.suggested_filename == f"{late}.txt"
    desk.inspect("participant-late")
    follow(page, "Send it as an amendment")
    page.get_by_label("Reason").fill(HTML)
    press(page, "Send")
    says(page, "awaiting the UT")
    page.goto(f"/days/{day}/schedule")

    (ut := operator.page).goto(f"/days/{day}")
    follow(ut, "await the UT's decision: 2")
    follow(ut, "Review and decide")
    ut.get_by_label("Reason to refuse").fill(HTML)
    press(ut, "Refuse")
    says(ut, "The amendment is refused")
    operator.inspect("operator-amendments")
    follow(ut, "Review and decide")
    expect(ut.locator("#changes tbody th")).to_contain_text([seller.code, buyer.code])
    operator.inspect("operator-amendment")
    ut.get_by_label("Reason to approve").fill("a fault on the line")
    press(ut, "Approve")
    says(ut, "approved, no. 1")
    assert "cannot be undone" in operator.questions[-1]

    says(page, "It includes the approved amendments (1)")
    expect(page.locator("tbody tr")).to_contain_text("40")
    follow(page, "Show it as sealed")
    expect(page.locator("tbody tr")).to_contain_text("60.5")

    ut.goto(f"/days/{day}")
    says(ut, "This page shows what was sealed")
    ut.get_by_text("Evidence for a dispute").click()
    ut.get_by_label("Only of a pair").fill(f"{seller.code}, {buyer.code}")
    packed = operator.download(ut.get_by_role("button", name="Download the evidence"))
    found = evidence.check(io.BytesIO(packed), (buyer.folder / "receipts.pub").read_bytes())
    assert (found.faults, found.manifest["operators"]) == ([], [seller.code, buyer.code])

    page.goto("/verify")
    unsigned = {**refused, "verdict": {"verdict": "accepted"}}
    for name, content, answer in (
        ("all.zip", packed, "is checked on your own computer"),
        ("old.json", json.dumps(unsigned).encode(), "The verdict is not signed"),
        ("answer.json", json.dumps(refused).encode(), "The verdict is genuine"),
        ("1.json", zipfile.Path(io.BytesIO(packed), "amendments/1.json").read_bytes(), HTML),
    ):
        choose(page, name, content)
        press(page, "Verify")
        says(page, answer)
    desk.inspect("participant-verified-amendment")
    page.get_by_text("Or paste its text").click()
    page.locator("textarea").fill(json.dumps({**refused["receipt"], "sender": "G01"}))
    expect(page.locator(".outcome")).to_be_empty()
    press(page, "Verify")
    says(page, "changed after it was signed")


def test_the_editor_keeps_edits_cells_and_columns_and_knows_its_day(market, visit):
    seller, other_day, day = market.participant(["LONG-U1"]), market.new_day(), market.new_day()
    desk = visit(seller)
    (page := desk.page).goto(f"/offers/new?day={day}")
    expect(page.locator("#gate")).to_contain_text("Closes on")

    def file(row):
        return offer_file(OFFERS, row, operator=seller.code, day=other_day)

    choose(page, "offer.txt", file("LONG-U 00:00 24:00 0 20 70.80"))
    press(page, "Line 8, col. 1")
    page.keyboard.type("LONG-U12")
    page.keyboard.press("Backspace")
    expect(text := page.locator("textarea")).to_have_value(
        edited := file("LONG-U1 00:00 24:00 0 20 70.80").decode().rstrip()
    )
    says(page, "Ready to send, but for another day")

    headings = ["Unidad generadora o grupo", "Hora de inicio", "Fin"]
    choose(page, "wrong.xlsx", workbook([headings, ["U1", "00:00", "24:00"]]))
    says(page, "Fix it before you send")
    expect(text).to_have_css("tab-size", str(len(headings[0]) + 2))
    press(page, "Undo")
    expect(text).to_have_value(edited)
    says(page, "Ready to send, but for another day")
    desk.inspect("participant-another-day")


def test_an_agent_starts_from_its_principals_published_offer(market, visit):
    agent, principal = market.participant(), market.participant()
    earlier, day = market.new_day(), market.new_day()
    principal.send(simple_offer(principal.code, earlier))
    market.administer(lambda desk: desk.registrar.delegate(agent.code, principal.code, day, day))
    for act in ("close", "publish"):
        market.act(earlier, act)
    (page := visit(agent).page).goto(f"/days/{day}")
    follow(page, f"({principal.code}, injection)")
    press(page, "Send")
    says(page, "Version 1 is in force")
