"""A filer's month in the browser: many files, imports, and corrections that lose nothing."""

import os

from playwright.sync_api import expect

from tests.support.browser import HTML, choose, follow, press, says
from tests.support.editions import WIDER_SALES
from tests.support.meters import export
from tests.support.tables import PDF, row, table


def choose_all(page, files):
    chosen = [
        {"name": name, "mimeType": "text/plain", "buffer": data} for name, data in files.items()
    ]
    page.locator("[type=file]").set_input_files(chosen)


def transfers(filer, *days, **changes):
    return table(
        *(row("png-3", company=filer.company, day=f"201507{day}", **changes) for day in days)
    )


def test_exports_are_mapped_previewed_downloaded_and_filed(market, visit):
    filer = market.user("filer")
    page = (seen := visit(filer)).page
    page.goto("/filings/new")
    follow(page, "Import from meters")
    choose_all(
        page,
        {
            "CL0001.csv": export(),
            "CL0002.csv": export().replace(b"Estado", HTML.replace(";", "").encode()),
        },
    )
    press(page, "Preview")
    says(page, "The file's are: Fecha, Hora, kW, kVAr, Estado. Choose one, or give a fixed value.")
    typed = {
        "set.supply": "{file}",
        "set.supply_point": "B0047",
        "column.time": "Fecha+Hora",
        "column.active_kwh": "kW",
    }
    for name, text in typed.items():
        page.locator(f"[name='{name}']").fill(text)
    page.locator("[name='unit.active_kwh']").select_option("kW")
    page.get_by_label("Times mark").select_option("start")
    press(page, "Preview")
    says(page, "Rows: 5\u202f376. Files: 2")
    seen.inspect("import")
    saved = seen.download(page.get_by_role("button", name="Download it"))
    assert saved.startswith(f"{filer.company}|CL0001|B0047|202602010015|25.125|\n".encode())
    press(page, "File it")
    says(page, "Constancia as PDF")
    assert filer.items("/v1/filings")[0]["constancia"]["rows"] == 5376
    page.goto("/import")
    expect(page.locator("[name='column.time']")).to_have_value("Fecha+Hora")


def test_many_files_go_in_the_order_that_they_are_cited(market, visit):
    filer = market.user("filer")
    filer.file(transfers(filer, 11, 12))
    contract, page = f"{filer.company}_EEPS_20110825", (seen := visit(filer)).page
    page.goto("/filings/new")
    files = {
        "a.txt": table(row("png-1", company=filer.company, contract=contract)),
        "b.txt": transfers(filer, 11),
        "HLAG0409.TXT": b"200409|1|x",
        "HEMB0409.TXT": table(row("sein-hemb")),
        "HEMB0409R.TXT": table(row("sein-hemb")),
        "<b class=injected>.txt": b"Hola",
        f"{contract}.pdf": PDF,
    }
    choose_all(page, files)
    press(page, "File it")
    says(page, "Accepted: 2. Rejected: 1. Not filed, or with no verdict: 4.")
    says(page, "leaves out 1 of its 2 rows")
    seen.inspect("batch")
    press(page, "Replace it all the same")
    says(page, "Accepted: 3. Rejected: 1.")
    filed = [answer["verdict"]["form"] for answer in filer.items("/v1/filings")]
    assert filed == ["png-3", "png-contract", "png-1", "sein-hlag", "png-3"]


def test_nothing_to_report_over_data_asks_first_and_the_old_rows_say_so(market, visit):
    filer = market.user("filer")
    first = filer.file(transfers(filer, 11, 12, remarks=HTML))["receipt"]["submission_id"]
    page = (seen := visit(filer)).page
    page.goto("/filings/new?form=png-3&period=2015-07")
    page.get_by_label("There is nothing to report").check()
    press(page, "File it")
    says(page, "leaves out 2 of its 2 rows")
    seen.inspect("dropping")
    assert len(filer.items("/v1/filings")) == 1
    press(page, "Replace it all the same")
    follow(page, "Changes")
    says(page, "2 removed")
    seen.inspect("changes")
    page.goto(f"/filings/{first}/rows")
    says(page, "This version was replaced. Version 2 is in force.")


def test_a_corrected_retirement_is_still_a_retirement_of_its_date(market, visit):
    filer = market.user("filer")
    rows = table(*(row("sicli-2", company=filer.company, supply=code) for code in "AB"))
    first = filer.file(rows)["receipt"]["submission_id"]
    stated = {"retire": True, "changed_on": "2026-01-10"}
    rejected = filer.file(f"{filer.company}||X|||||".encode(), "sicli-2", **stated)
    page = (seen := visit(filer)).page
    page.goto(f"/filings/{rejected['receipt']['submission_id']}")
    follow(page, "File it corrected")
    choose(page, "baja.txt", f"{filer.company}||A|||||".encode())
    press(page, "File it")
    says(page, "change 2 · dated 10 Jan 2026 · ■ retirement")
    last = filer.items("/v1/filings")[-1]["constancia"]
    assert (last["action"], last["changed_on"], last["late"]) == ("retire", "2026-01-10", True)
    follow(page, "The register today")
    expect(page.locator("tbody tr")).to_have_count(1)
    seen.inspect("register")
    page.goto(f"/filings/{first}/rows")
    expect(page.locator("tbody tr").first).to_contain_text("retired 10 Jan 2026")
    seen.inspect("superseded")


def test_a_file_that_was_fixed_on_disk_is_asked_for_again(market, visit, tmp_path):
    filer = market.user("filer")
    page = visit(filer).page
    page.goto("/filings/new")
    (file := tmp_path / "HLAG0409.TXT").write_text("200409|1|x")
    page.locator("[type=file]").set_input_files(file)
    press(page, "Only check")
    says(page, "It would be rejected")
    file.write_text("200409|1|102.5")
    os.utime(file, (0, file.stat().st_mtime + 60))
    press(page, "Only check")
    says(page, "HLAG0409.TXT has changed on disk since you chose it. Choose it again.")
    page.locator("[type=file]").set_input_files(file)
    press(page, "Only check")
    says(page, "It would be accepted")


def test_the_regulator_sees_what_an_edition_changes_before_it_holds(market, visit):
    regulator = market.user("regulator")
    page = (seen := visit(regulator)).page
    page.goto("/forms")
    follow(page, "Editions")
    choose(page, "png-2090.toml", WIDER_SALES.replace("With meters", "<b class=injected>").encode())
    page.get_by_label("Valid from").fill("2090-01-01")
    page.get_by_label("Reason").fill("a resolution")
    press(page, "See what changes")
    says(page, "png-2 changes: +meters")
    assert "png-2090" not in [edition["id"] for edition in regulator.items("/v1/editions")]
    press(page, "Put it in force")
    says(page, "The edition is in force from its date.")
    seen.inspect("editions")
    page.get_by_role("link", name="png-2", exact=True).click()
    says(page, "Meters")
