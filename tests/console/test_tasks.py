"""Each role's work, from the sign-in form on, in a real browser."""

import io
import json
import re
import zipfile
from datetime import timedelta

import openpyxl
import pytest
from playwright.sync_api import expect

from tests.support.browser import FIREFOX, HTML, choose, follow, press, says
from tests.support.market import Person, today
from tests.support.offers import OFFERS, Raw, contract_file, offer_file, simple_offer
from tests.support.tables import PDF, readings, row, table
from tests.support.workbooks import workbook
from ventanilla import receipts, siget


class TestTheOperator:
    def test_watches_a_day_fill_then_extends_closes_and_publishes_it(self, market, visit):
        seller, day = market.participant(name=HTML), market.new_day()
        operator = visit(market.operator)
        (page := operator.page).goto(f"/days/{day}")
        line = page.get_by_role("row").filter(has_text=seller.code)
        expect(line).to_contain_text(HTML)
        expect(line).to_contain_text("missing")
        expect(page.get_by_role("timer")).to_have_text(re.compile(r"\d+ d \d\d:\d\d:\d\d"))

        page.locator("#extend").focus()
        seller.send(simple_offer(seller.code, day, "1O"))
        expect(line).to_contain_text("'1O' is not a number")
        seller.send(contract_file(seller.code, day, "03:00 05:00 7 D01"))
        expect(line).to_contain_text("accepted")
        expect(page.locator("#arrivals li")).to_have_count(2)
        expect(page.locator("#unmatched")).to_contain_text("03:00\N{EN DASH}05:00")

        page.keyboard.press("Enter")  # The focus has outlasted the refreshes.
        page.get_by_label("New gate").fill(f"{day - timedelta(days=9)}T10:00")
        page.get_by_label("Reason").fill(HTML)
        press(page, "Extend the gate")
        says(page, "must be later than the present one")
        page.get_by_label("New gate").fill(f"{day}T01:30")
        press(page, "Extend the gate")
        says(page, "01:30:00 (UTC-6)")

        for link, button, state in (
            ("Close now", "Close the day", "closed"),
            ("Publish", "Publish the day", "published"),
        ):
            follow(page, link)
            page.get_by_label("Reason").fill("a test")
            press(page, button)
            says(page, f"The day is {state}.")
        operator.inspect("operator-published")
        assert json.loads(operator.download(page.locator("#seal")))["day"] == str(day)
        page.goto(f"/audit?q={day}")
        expect(page.get_by_role("row").filter(has_text="Gate extended")).to_contain_text(HTML)

    def test_is_told_when_the_page_has_lost_the_server(self, market, visit):
        operator = visit(market.operator)
        operator.context.set_offline(True)
        says(operator.page, "No answer from the server")
        operator.context.set_offline(False)
        expect(operator.page.locator("#failure")).to_be_hidden()

    def test_enters_a_file_for_a_participant(self, market, visit):
        seller, day = market.participant(), market.new_day()
        (page := visit(market.operator).page).goto(f"/days/{day}")
        follow(page, "Enter a file")
        page.get_by_label("Participant's code").fill(seller.code)
        page.get_by_label("Reason").fill("their line is down")
        choose(page, "offer.txt", simple_offer(seller.code, day))
        press(page, "Send")
        says(page, "Version 1 is in force")
        [answer] = seller.items("/v1/submissions")
        assert answer["receipt"]["reason"] == "their line is down"

    def test_registers_renews_and_revokes_a_participant(self, market, visit, tmp_path):
        operator = visit(market.operator)
        page, day = operator.page, market.new_day()

        def handed_over(folder):
            packed = operator.download(page.get_by_role("link", name="Download the credentials"))
            zipfile.ZipFile(io.BytesIO(packed)).extractall(tmp_path / folder)
            return Person(market, tmp_path / folder)

        def act(summary, button):
            page.get_by_text(summary).click()
            page.locator("details", has_text=summary).get_by_label("Reason").fill("a test")
            press(page, button)

        page.goto("/registry/new")
        for name, value in (("code", "n01"), ("name", HTML), ("equipment", "U1, 5NOV-U1")):
            page.locator(f"[name={name}]").fill(value)
        press(page, "Register and issue credentials")
        says(page, "5NOV-U1 is also registered to G01")
        operator.inspect("operator-issued")
        first = handed_over("first")
        assert first.send(simple_offer("N01", day))[1]["verdict"] == "accepted"
        first.password = page.locator(".secret").inner_text()
        expect(page.locator("[name=code]")).to_be_disabled()
        page.locator("#language").click()
        expect(page.get_by_role("link", name="Descargar las credenciales")).to_be_visible()
        expect(page.locator(".secret")).to_have_text(first.password)
        page.locator("#language").click()
        expect(page.get_by_role("link", name="Download the credentials")).to_be_visible()
        theirs = visit(first)

        page.goto("/registry/participant?code=N01")
        page.get_by_label("Remove").fill("U1")
        page.get_by_label("Reason").first.fill("sold")
        press(page, "Save")
        says(page, "Offers are in force for")
        assert first.items(f"/v1/days/{day}/conflicts") == []
        press(page, "Save anyway")
        expect(page.locator("#history tr", has_text="removed").first).to_contain_text("U1")
        assert len(first.items(f"/v1/days/{day}/conflicts")) == 1
        page.get_by_label("Email address").evaluate("(field) => (field.value = 'desk@n01.test')")
        act("Notices by email", "Save the address")
        expect(page.locator("#state")).to_contain_text("desk@n01.test")
        act("Renew the credentials", "Renew for a year")
        second = handed_over("second")
        page.keyboard.press("Enter")
        expect(page.get_by_role("button", name="Renew for a year")).to_be_disabled()
        expect(page.locator("main")).not_to_contain_text("Offers are in force for")
        assert [p.http.get("/v1/me").status_code for p in (first, second)] == [401, 200]
        expect(theirs.page.get_by_role("heading", name="Sign in")).to_be_visible()
        act("Revoke access", "Revoke")
        says(page, "are revoked")
        assert second.http.get("/v1/me").status_code == 401
        expect(page.locator("#state .badge").first).to_contain_text("revoked")
        act("Give a new password", "Make the password")
        says(page, "Renew its credentials first")
        act("Renew the credentials", "Renew for a year")
        expect(page.locator("#done")).to_have_count(0)
        expect(page.locator("#state")).not_to_contain_text("revoked")

    def test_describes_a_unit_and_suspends_its_owner(self, market, visit):
        owner, day = market.participant(["DESC-U1"]), market.new_day()
        (page := visit(market.operator).page).goto(f"/registry/participant?code={owner.code}")
        page.get_by_text("Direction, maximum, node and host").click()
        page.get_by_label("Equipment that it has").fill("desc-u1")
        page.get_by_label("Maximum MW").fill("12,5")
        page.get_by_label("Reason").first.fill("measured")
        press(page, "Save")
        expect(page.locator("#history")).to_contain_text("maximum power: 12.5")
        (form := page.locator("details", has_text="Standing and")).locator("summary").click()
        form.locator("[name=standing]").select_option("suspended")
        form.get_by_label("Reason").fill("debts")
        press(page, "Apply")
        expect(page.locator("#history")).to_contain_text("standing: suspended")
        page.goto(f"/days/{day}?status=suspended")
        says(page, owner.code)

    def test_keeps_the_tab_when_picking_a_day_and_finds_an_act_by_any_date(self, market, visit):
        day, operator = market.new_day(), visit(market.operator)
        (page := operator.page).goto(f"/days/{day - timedelta(days=1)}/schedule")
        page.get_by_label("Delivery day").fill(str(day))
        press(page, "Go")
        expect(page).to_have_url(re.compile(f"/days/{day}/schedule$"))
        page.goto(f"/days/{day}/acts/close")
        says(page, "An earlier day is still open")
        market.act(day, "close")
        page.reload()
        expect(page.get_by_role("button", name="Close the day")).to_have_count(0)
        says(page, "Sealed")
        for query in (f"q={day:%d/%m/%Y}", f"day={day}", f"on={today()}&day={day}"):
            page.goto(f"/audit?{query}")
            expect(page.locator("tbody tr")).to_have_count(1)
        for query in ("31/12/9999", "01/01/0001"):
            page.goto(f"/audit?q={query}")
            says(page, "There are no acts")

    @pytest.mark.parametrize(("act", "verdict"), [("Replay", "accepted"), ("Reject", "rejected")])
    def test_resolves_a_parked_event(self, market, visit, act, verdict):
        seller = market.participant()
        market.sql(
            f"ALTER TABLE ledger.revisions ADD CONSTRAINT j CHECK (operator<>'{seller.code}')"
        )
        try:
            receipt = seller.hand_in(simple_offer(seller.code, market.new_day()))
            page = visit(market.operator).page
            expect(page.locator("#lag li").last).to_contain_text("1")
        finally:
            market.sql("ALTER TABLE ledger.revisions DROP CONSTRAINT j")
        follow(page, "Pipeline")
        press(page, act)
        expect(page.get_by_label("Reason")).to_be_focused()
        page.get_by_label("Reason").fill("mended")
        press(page, act)
        assert seller.verdict_of(receipt)["verdict"] == verdict


class TestAParticipant:
    def test_drops_a_file_fixes_it_in_place_sends_it_and_keeps_the_receipt(self, market, visit):
        seller, day = market.participant(), market.new_day()
        lines = (OFFERS, "U1 00:00 24:00 0 20 7O.80", Raw(HTML))
        participant = visit(seller)
        follow(page := participant.page, "Send an offer")
        page.wait_for_load_state()
        participant.drop(f"{HTML}.txt", offer_file(*lines, operator=seller.code, day=day))
        says(page, "Fix it before you send: 2 errors")
        expect(page.locator(".marks mark").first).to_have_text("7O.80")
        expect(page.locator("#send")).to_have_count(0)
        participant.inspect("participant-editor")

        press(page, "Line 8, col. 61")
        page.keyboard.type("70.80")
        page.keyboard.press("Shift+Control+End")
        page.keyboard.press("Delete")
        page.locator("#send").click()

        says(page, "Accepted: 0 errors")
        receipt = json.loads(participant.download(page.get_by_text("Keep the receipt")))
        keys = (seller.folder / "receipts.pub").read_bytes()
        receipts.verify(receipt, keys, simple_offer(seller.code, day))

    def test_a_workbook_is_marked_by_cell_and_goes_as_its_own_bytes(self, market, visit):
        seller, day = market.participant(), market.new_day()
        (page := visit(seller).page).goto("/offers/new")

        def book(price):
            header = simple_offer(seller.code, day).decode().splitlines()[:7]
            return workbook([*([line] for line in header), ["U1", "00:00", "24:00", 0, 20, price]])

        choose(page, "offer.xlsx", book("dear"))
        says(page, "Sheet!F8")
        expect(page.locator(".marks mark")).to_have_text("dear")
        choose(page, "offer.xlsx", sound := book(70.8))
        page.locator("#send").click()
        says(page, "Accepted")
        assert seller.items("/v1/submissions")[0]["receipt"]["sha256"] == receipts.sha256(sound)

    def test_keeps_the_work_through_a_change_of_language_and_a_lost_session(self, market, visit):
        seller, day = market.participant(), market.new_day()
        participant = visit(seller, "es")
        (page := participant.page).goto("/offers/new")
        choose(page, "offer.txt", file := simple_offer(seller.code, day).decode().encode("utf-16"))
        says(page, "Lista para enviar")
        follow(page, "English")
        says(page, "Ready to send")
        assert page.evaluate("history.state") is None

        seller.password = market.admin("password", seller.code).split()[-1]
        page.locator("#send").click()
        with page.expect_popup() as opened:
            follow(page, "Sign in in another tab")
        expect(page.locator("textarea")).to_have_value(re.compile(seller.code))
        token = page.locator("[name=csrf]").input_value()
        participant.page = opened.value
        participant.sign_in(seller.code, seller.password)
        follow(opened.value, "Español")
        expect(opened.value.get_by_role("button", name="Salir")).to_be_visible()
        expect(page.locator("[name=csrf]")).not_to_have_value(token)
        with page.expect_response(re.compile("dry_run")) as checked:
            press(page, "Check again")
        assert "Ready to send" in checked.value.text()
        page.locator("#send").dblclick()
        says(page, "Aceptado")
        [answer] = seller.items("/v1/submissions")
        assert answer["receipt"]["sha256"] == receipts.sha256(file)

    def test_starts_from_yesterday_amends_compares_and_withdraws(self, market, visit):
        seller, yesterday, day = market.participant(), market.new_day(), market.new_day()
        rows = ("U1 00:00 24:00 0 20 70.80", "U2 00:00 24:00 0 5 90.00")
        seller.send(offer_file(OFFERS, *rows, operator=seller.code, day=yesterday))
        (page := visit(seller).page).goto(f"/days/{day}")
        follow(page, "Start from the offer for")
        press(page, "Send")
        says(page, "Version 1 is in force")

        follow(page, "Open in the editor")
        says(page, "Ready to send")
        page.locator("textarea").fill(simple_offer(seller.code, day, "65.00").decode())
        expect(page.get_by_label("Yes, I mean to drop")).to_be_visible()
        press(page, "Send")
        assert [offer["version"] for offer in seller.in_force(day)] == [1]
        page.get_by_label("Yes, I mean to drop").check()
        press(page, "Send")

        follow(page, "Version 2 is in force")
        expect(page.locator("td ins")).to_have_text(["65.00"])
        expect(page.locator("td del")).to_contain_text(["70.80", "U2"])
        page.get_by_text("Withdraw the offer").click()
        press(page, "Withdraw")
        says(page, "Nothing is in force")
        assert seller.in_force(day) == []

    def test_sees_a_contract_hour_by_hour_against_the_other_side(self, market, visit):
        seller, buyer, day = market.participant(), market.participant(), market.new_day()
        seller.send(contract_file(seller.code, day, f"00:00 03:00 5 {buyer.code}"))
        sides = (f"00:00 01:00 5 {seller.code}", f"01:00 02:00 4.5 {seller.code}")
        buyer.send(contract_file(buyer.code, day, *sides, kind="RETIRO"))
        (page := visit(seller).page).goto(f"/days/{day}/contracts")
        shown = [line.split() for line in page.locator("tbody tr").all_inner_texts()]
        assert shown[1:3] == [["Buyer", "5", "4.5", "\N{EN DASH}"], ["Scheduled", "5", "4.5", "0"]]
        assert shown[3][2::2] == ["matched", "differs", "one-sided"]


class TestAFiler:
    def test_goes_from_the_calendar_through_the_faults_to_the_constancia(self, market, visit):
        person = market.user("filer")
        market.admin("duties", person.company, "sicli-4", "--from", "202602")
        slots = [slot for slot in range(28 * 96) if slot not in (96, 97)]
        lines = readings(company=person.company, slots=slots)
        filer = visit(person)
        (page := filer.page).goto("/calendar?period=202603")
        page.locator(".calendar li", has_text="20 Mar").get_by_role("link").click()

        choose(page, f"{HTML}.txt", table(lines[0] + HTML, lines[1] + "x", *lines[2:]))
        press(page, "Only check")
        says(page, "It would be rejected: 2 errors")
        expect(page.locator(".rule", has_text="not-a-number")).to_contain_text(
            "\N{MULTIPLICATION SIGN} 2"
        )
        filer.inspect("filer-checked")
        faults = openpyxl.load_workbook(io.BytesIO(filer.download(page.get_by_text("Faulty rows"))))
        assert any("31.5x" in line for sheet in faults for line in sheet.values)
        assert person.items("/v1/filings") == []

        choose(page, f"{HTML}.txt", table(*lines))
        press(page, "File it")
        assert filer.download(page.get_by_text("Constancia as PDF")).startswith(b"%PDF")
        says(page, f"{HTML}.txt")
        follow(page, "Curves")
        expect(page.locator(".chart canvas")).to_be_visible()
        expect(page.locator("tbody tr").last).to_have_text(re.compile("2 Feb, 00:15.*00:30.*2"))

    @pytest.mark.skipif(bool(FIREFOX), reason="Only Chromium can be told to upload slowly.")
    def test_sees_the_upload_advance_and_then_the_verdict_come(self, market, visit):
        person = market.user("filer")
        filer = visit(person)
        (page := filer.page).goto("/filings/new?form=sicli-4")
        choose(page, "load.txt", table(*readings(company=person.company)))
        slowly = {"offline": False, "latency": 0, "downloadThroughput": -1, "uploadThroughput": 5e4}
        filer.context.new_cdp_session(page).send("Network.emulateNetworkConditions", slowly)
        press(page, "File it")
        page.wait_for_function("() => document.querySelector('progress').position > 0")
        says(page, "Accepted")

    def test_declares_nothing_to_report_and_files_a_document(self, market, visit):
        person = market.user("filer")
        (page := visit(person).page).goto("/filings/new?form=png-3&period=202602")
        page.get_by_label("There is nothing to report").check()
        press(page, "File it")
        says(page, "Accepted")
        page.goto("/filings/new?form=png-contract")
        page.get_by_label("It refers to").fill(f"{person.company}_EGAS_20200115")
        choose(page, "contract.pdf", PDF)
        press(page, "File it")
        says(page, "Accepted")
        assert [a["receipt"]["action"] for a in person.items("/v1/filings")] == ["nil", "file"]

    def test_is_sent_to_the_pages_own_fields_and_not_to_a_command(self, market, visit):
        (page := visit(market.user("filer")).page).goto("/filings/new")
        choose(page, "notes.txt", b"no table")
        press(page, "Only check")
        says(page, "Choose it under 'Form'")
        page.locator("[name=form]").select_option("png-contract")
        expect(page.get_by_text("LDS_EEPS_20110825")).to_be_visible()
        press(page, "Only check")
        says(page, "Say what the document refers to: Contract")


class TestTheRegulator:
    def test_goes_from_who_owes_what_to_a_balance_and_its_rows(self, market, visit):
        person = market.user("regulator")
        market.user("filer", "DSUR")
        balance = next(b for b in person.items("/v1/png/balances") if b["contracts"])
        regulator = visit(person)
        (page := regulator.page).goto(f"/obligations?period={balance['period']}")
        page.get_by_text("Set what a company owes").click()
        form = page.locator("#duties")
        form.locator("[name=company]").select_option("DSUR")
        for name, value in (("forms", "png-1"), ("since", "2026-01"), ("reason", " ")):
            form.locator(f"[name={name}]").fill(value)
        form.get_by_role("button").click()
        says(page, "The value of 'Reason' is not valid")
        form.get_by_label("Reason").fill("a new concession")
        form.get_by_role("button").click()
        press(page, "Set them")
        expect(page.get_by_role("row").filter(has_text="DSUR")).to_contain_text("missing")

        follow(page, "Discrepancies")
        says(page, "the payer declares S/ 9000.00, and the receiver S/ 8100.00")
        page.goto(f"/balances/month?company={balance['company']}&period={balance['period']}")
        assert balance["balance"] in page.locator(".tiles").inner_text().replace("\u202f", "")
        page.get_by_text("Line 1, bar").click()
        regulator.inspect("regulator-working")
        page.locator(".rule").get_by_role("link").click()
        expect(page.locator("tr.marked")).to_contain_text(balance["contracts"][0]["contract"])

    def test_works_out_a_price_and_records_a_factor(self, market, visit):
        regulator = visit(person := market.user("regulator"))
        (page := regulator.page).goto("/prices?date=2019-03-15")
        page.get_by_label("Substation", exact=True).fill("Limma")
        press(page, "Work it out")
        expect(page.locator("form .failure")).to_contain_text("Lima")
        page.get_by_label("Substation", exact=True).fill("lima")
        press(page, "Work it out")
        price = person.get("/v1/png/price", substation="Lima", date="2019-03-15")
        expect(page.locator(".tiles strong")).to_have_text(
            [price[n] for n in ("ppn", "penp", "penf")]
        )
        regulator.inspect("regulator-price")

        page.goto("/prices/factor")
        given = {
            "ppm": "20",
            "pemp": "17",
            "pemf": "14,5",
            "ppl": "24",
            "pelp": "20.5",
            "pelf": "16.4",
        }
        for name, value in (given | {"month": "2019-04"}).items():
            page.locator(f"[name={name}]").fill(value)
        press(page, "Work it out")
        says(page, "It would apply from 4 Apr 2019")
        regulator.inspect("regulator-adjustment")
        press(page, "Record these indices")
        says(page, "The indices are recorded")
        assert person.get("/v1/png/price", substation="Lima", date="2019-04-04")["fa"] != "1.0000"

    def test_loads_a_code_list(self, market, visit):
        regulator = visit(market.user("regulator"))
        (page := regulator.page).goto("/code-lists/sicli-renewals")
        choose(page, "list.txt", table(f"AUT\t{HTML}", "NEG\tNegociada"))
        page.get_by_label("Valid from").fill("2099-01-01")
        page.get_by_label("Reason").fill("new")
        press(page, "Load")
        says(page, "The file is loaded")
        says(page, "Negociada")
        regulator.inspect("regulator-loaded")


class TestAnyone:
    def test_verifies_a_constancia_with_its_file_and_not_an_altered_one(self, market, visit):
        filer = market.user("filer")
        data = table(row("sicli-1", company=filer.company))
        signed = filer.file(data, "sicli-1", name=HTML)["constancia"]
        anyone = visit()
        (page := anyone.page).goto("/verify")
        for document, file, answer in (
            ({**signed, "rows": 2}, data, "changed after it was signed"),
            (signed, data + b" ", "not for this file"),
            (signed, data, "The constancia is genuine"),
        ):
            choose(page, "constancia.json", json.dumps(document).encode())
            choose(page, "table.txt", file, nth=1)
            press(page, "Verify")
            says(page, answer)
        anyone.inspect("anyone-verified")

    def test_reads_spanish_until_asking_for_english_and_gets_a_template(self, visit):
        anyone = visit(language="es")
        follow(page := anyone.page, "Formularios")
        follow(page, "English")
        follow(page, "siget-offer")
        book = anyone.download(page.get_by_text("Withdrawal template"))
        assert "header-value-missing" in [finding.code for finding in siget.check(book).findings]

    def test_the_api_page_works_under_its_policy(self, visit):
        (page := visit().page).goto("/docs")
        expect(page.get_by_text("/v1/offers", exact=True)).to_be_visible()
