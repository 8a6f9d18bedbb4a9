"""The regulator's job in the browser, and the filer's side of it."""

import io
from datetime import timedelta

import openpyxl
import pytest
from playwright.sync_api import expect

from tests.support.billing import contract, sale
from tests.support.browser import HTML, choose, follow, press, says
from tests.support.market import today
from tests.support.tables import readings, table
from ventanilla.png.quarters import shipped_sources

DUE = str(today() + timedelta(days=10))


@pytest.fixture
def filer(market):
    return market.user("filer")


@pytest.fixture
def regulator(market, visit):
    return visit(market.user("regulator"))


def bill(filer, **changes):
    answer = filer.file(table(sale(company=filer.company, **changes)), "sicli-5")
    return f"/filings/{answer['receipt']['submission_id']}"


def test_an_observation_goes_from_raised_to_closed(filer, regulator, visit):
    filer.file(table(contract(company=filer.company)), "sicli-3")
    own, page = (seen := visit(filer)).page, regulator.page
    own.goto(bill(filer, peak_energy_price="143"))
    says(own, "billed at 143 ctm/kWh, and the contract says 14.3")
    seen.inspect("filing-with-discrepancy")

    page.goto(f"/discrepancies?company={filer.company}&kind=peak-price")
    follow(page, f"Raise with {filer.company}")
    page.get_by_label("What it must explain").fill(f"Why?\n{HTML}")
    page.get_by_label("Last day to reply").fill(DUE)
    regulator.inspect("observation-new")
    press(page, "Send it to the company")
    says(page, "awaiting a reply")

    own.goto("/notices")
    follow(own, "Open")
    expect(own.locator("h1")).to_have_text("Observations")
    seen.inspect("observations")
    own.locator("tbody a").click()
    own.get_by_label("Your reply").fill("A surcharge was agreed.")
    press(own, "Reply")
    says(own, "answered")

    page.reload()
    says(page, "A surcharge was agreed.")
    regulator.inspect("observation")
    page.get_by_label("It ends as").select_option("explained")
    page.get_by_label("Conclusion").fill("Agreed.")
    press(page, "Close the observation")
    says(page, "The observation is closed.")
    assert regulator.questions == ["Once closed, it takes nothing more. Close it?"]
    own.goto("/discrepancies?status=explained")
    expect(own.locator("tbody .badge")).to_contain_text(["explained"])


def test_compliance_links_to_the_version_in_force_which_can_be_annulled(filer, regulator):
    page, _ = regulator.page, bill(filer)
    bill(filer, other_taxed="1")
    page.goto("/obligations?period=2026-02")
    page.locator("tr", has_text=filer.company).get_by_role("link", name="v2").click()
    page.get_by_text("Annul this filing").click()
    page.get_by_label("Reason").fill(HTML)
    press(page, "See what changes")
    says(page, "Version 1 will hold.")
    press(page, "Annul it")
    says(page, "Version 1 is in force.")
    regulator.inspect("annulled")
    page.goto(f"/audit?q={filer.company}")
    says(page, "Filing annulled")


def test_each_act_on_what_is_owed_is_shown_before_it_is_done(filer, regulator):
    page, _ = regulator.page, bill(filer)

    def preview(act, button, **typed):
        page.goto("/obligations?period=2026-02")
        (form := page.locator(f"#{act}")).locator("summary").click()
        form.locator("[name=company]").select_option(filer.company)
        for name, text in typed.items():
            control = form.locator(f"[name={name}]")
            control.select_option(text) if name == "form" else control.fill(text)
        form.get_by_role("button", name=button).click()

    preview("remind", "See whom")
    says(page, f"{filer.company}: sicli-4 (1)")
    press(page, "Send the reminders")
    says(page, "The reminders are sent.")
    preview("extend", "See what", form="sicli-4", due=DUE, reason="x")
    says(page, "will move from 20 Mar 2026")
    press(page, "Extend it")
    says(page, "The deadline is extended.")
    preview("duties", "See what", forms="png-4", reason="x")
    says(page, "That replaces what it owes now: sicli-4, sicli-5.")
    regulator.inspect("compliance-acts")
    page.locator("[name=forms]").fill("png")
    expect(page.get_by_role("button", name="Set them")).to_have_count(0)
    assert [n["kind"] for n in filer.items("/v1/notices")] == ["tables-owed", "deadline-extended"]
    assert filer.items(f"/v1/duties/{filer.company}") == []


def test_a_sum_marks_its_own_rows_and_rows_can_be_filtered(filer, visit):
    both = zip(*(readings(s, company=filer.company) for s in ("CL0002", "CL0001")), strict=True)
    filer.file(table(*(line for pair in both for line in pair)), "sicli-4")
    bill(filer, peak_mwh="100")
    page = (seen := visit(filer)).page
    page.goto("/discrepancies?kind=peak-energy")
    follow(page, "sicli-4")
    expect(page.locator("tr.marked")).to_have_count(24)
    assert "CL0002" not in page.locator("tbody").inner_text()
    expect(page.locator("tr.marked").first).to_contain_text("18:15")
    seen.inspect("rows-of-a-sum")
    page.locator("[name=from]").fill("2026-02-20 10:00")
    page.locator("[name=until]").fill("2026-02-20 10:30")
    press(page, "Filter")
    expect(page.locator("tbody tr")).to_have_count(3)
    page.goto(page.url.partition("?")[0])
    page.get_by_label("Go to line").fill("5000")
    press(page, "Filter")
    expect(page.locator("tbody th").first).to_have_text("▸ 5000")

    page.goto("/filings?form=sicli-5")
    book = seen.download(page.locator("#export").get_by_role("link", name="Excel"))
    assert openpyxl.load_workbook(io.BytesIO(book)).active.max_row == 2


def test_what_was_loaded_can_be_opened_and_a_copied_quarter_is_not_loaded_unseen(regulator):
    page = regulator.page
    page.goto("/prices/sources")
    copied = shipped_sources()[0].replace("2019-02-04", "2019-05-01").replace("04-30", "07-31")
    choose(page, "q.toml", copied.encode())
    page.get_by_label("Reason").first.fill("x")
    press(page, "See what changes")
    says(page, "If this is another quarter, change the resolution's name.")
    regulator.inspect("quarter-preview")
    follow(page, "From the beginning")
    says(page, "Trujillo Norte")
    regulator.inspect("bar-map")

    page.goto("/code-lists/coes-modes")
    choose(page, "modes.csv", b"M1,Uno")
    page.get_by_label("Valid from").fill("2098-01-01")
    page.get_by_label("Reason").fill("x")
    press(page, "Load")
    says(page, "The file is loaded.")
    page.goto("/code-lists")
    follow(page, "will hold from 1 Jan 2098")
    says(page, "M1 Uno")


def test_an_opening_balance_shows_who_pays(filer, regulator):
    page = regulator.page
    page.goto(f"/balances?company={filer.company}")
    page.get_by_text("Record an opening balance").click()
    for name, text in (("period", "2025-12"), ("amount", "-1500,5"), ("reason", "x")):
        page.locator(f"#opening [name={name}]").fill(text)
    press(page, "Record it")
    expect(page.locator("tbody")).to_contain_text("payer")
    page.goto("/balances")
    regulator.inspect("balances-with-positions")
