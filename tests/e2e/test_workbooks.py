"""Templates, filled workbooks and workbooks of faults, through the server."""

import json

import pytest

from tests.support.command import succeeds, ventanilla
from tests.support.exports import FORMULAS
from tests.support.offers import BILATERALS, OFFERS, offer_file
from tests.support.tables import PDF, cells, row, table
from tests.support.workbooks import filled_offer, filled_table, opened, places


@pytest.fixture
def filer(embedded_market):
    return embedded_market.user("filer")


def download(person, path, **params):
    response = person.http.get(path, params=params)
    assert response.status_code == 200, response.text
    return response.content


def path_of(answer, tail):
    return f"/v1/filings/{answer['receipt']['submission_id']}/{tail}"


def values_in(data):
    return [list(sheet.values) for sheet in opened(data)]


def test_an_offers_findings_have_their_cells_however_it_is_sent(market, tmp_path):
    sender, day = market.participant(), market.new_day()
    rows = (BILATERALS, *["U1 00:00 24:00 5 0"] * 2, OFFERS, "U9 00:00 24:00 0 20 70.80")
    text = offer_file(*rows, operator=sender.code, day=day)
    data = filled_offer(download(sender, "/v1/forms/siget-offer/template"), text)
    (file := tmp_path / "oferta.xlsx").write_bytes(data)

    submitted = ventanilla("submit", file, "--credentials", sender.folder, "--json").stdout
    answers = [sender.post(data, lang="en", dry_run=dry).json() for dry in (True, False)]

    first, *others = (a["verdict"]["findings"] for a in (json.loads(submitted), *answers))
    assert others == [first, first]
    assert ("repeated-bilateral", "siget-offer") in [place[:2] for place in places(first)]
    assert ("unregistered-equipment", "siget-offer", "A29") in places(first)


def test_a_template_has_the_code_lists_in_force(embedded_market, filer, tmp_path):
    regulator = embedded_market.user("regulator")
    for valid_from, codes in (("2020-01-01", "0001|=Vigente"), ("2099-01-01", "0002|Futura")):
        params = {"valid_from": valid_from}
        regulator.http.post("/v1/code-lists/sein-c19", params=params, content=codes)
    succeeds("template", "sein-fipm", "--credentials", filer.folder, "-o", tmp_path / "t.xlsx")
    listed = str(values_in((tmp_path / "t.xlsx").read_bytes()))
    assert ("=Vigente" in listed, "Futura" in listed) == (True, False)


def test_a_document_has_no_template(filer):
    response = filer.http.get("/v1/forms/png-contract/template")
    assert (response.status_code, response.json()["code"]) == (404, "no-template")


def test_a_filled_template_is_filed_with_no_form_and_its_faults_come_back_in_a_workbook(filer):
    empty = download(filer, "/v1/forms/png-3/template", lang="es")
    sound, foreign = cells("png-3", company=filer.company), cells("png-3", company="OTRA")
    data, params = filled_table(empty, sound, foreign), {"name": "libro.xlsx", "lang": "en"}

    rehearsed = filer.http.post("/v1/filings/faults.xlsx", content=data, params=params).content
    assert filer.items("/v1/filings") == []
    answer = filer.file(data, **params)

    [(_, *place)] = places(answer["verdict"]["findings"])
    assert place == ["png-3", "A3"]
    stored = download(filer, path_of(answer, "faults.xlsx"), lang="en")
    assert values_in(stored) == values_in(rehearsed)
    assert [(r[0], r[3]) for r in values_in(stored)[0][1:]] == [(3, "OTRA")]
    assert places(filer.file(stored)["verdict"]["findings"]) == [("faults-workbook", None, None)]
    assert filer.file(filled_table(empty, sound))["verdict"]["version"] == 1


def test_a_row_that_cannot_be_retired_has_its_sheet(filer):
    empty = download(filer, "/v1/forms/sicli-1/template")
    data = filled_table(empty, cells("sicli-1", company=filer.company))
    [(_, *place)] = places(filer.file(data, "sicli-1", retire=True)["verdict"]["findings"])
    assert place == ["sicli-1", None]


def test_a_file_with_no_rows_to_show_gets_only_the_summary(filer):
    subject = f"{filer.company}_GEN_20150101"
    for answer in (filer.file(b"?" * 70_000), filer.file(PDF, "png-contract", refers_to=subject)):
        book = opened(download(filer, path_of(answer, "faults.xlsx"), lang="es"))
        assert book.sheetnames == ["Resumen"]


def test_a_filings_export_keeps_text_as_text(filer):
    answer = filer.file(table(row("png-3", company=filer.company, remarks=FORMULAS[0])), "png-3")
    cell = opened(download(filer, path_of(answer, "export"), format="xlsx")).active["H2"]
    assert (cell.value, cell.data_type) == (FORMULAS[0], "s")
    assert download(filer, path_of(answer, "export"), format="csv").endswith(b",'=1+1\n")
