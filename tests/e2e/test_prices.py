"""Prices, balances and discrepancies from what was loaded and filed."""

import io
import json

import openpyxl
import pytest

from tests.png.test_balances import BY_HAND
from tests.support.command import succeeds, ventanilla
from tests.support.market import Market
from tests.support.png import BAR_MAP, EARLIER, indices, market, purchase, transfer
from tests.support.tables import PDF, readings, row, table


@pytest.fixture(scope="module")
def peru(tmp_path_factory):
    """The small market, as its regulator loads it and its distributors file it."""
    folder = tmp_path_factory.mktemp("prices")
    with Market(folder) as running:
        running.regulator = regulator = running.user("regulator")
        running.filers = {company: running.user("filer", company) for company in BY_HAND}
        (folder / "earlier.toml").write_text(EARLIER, encoding="utf-8")
        running.admin("load", "quarter", folder / "earlier.toml")
        assert regulator.http.post("/v1/png/bar-maps", content=BAR_MAP).status_code == 200
        regulator.http.post("/v1/png/adjustments", json={"month": "2019-04", **indices("1.025")})
        flags = [f"--{name}={value}" for name, value in indices("1.02").items()]
        assert "It is on record for 2019-03." in succeeds(
            "png", "adjust", *flags, "--month=201903", "--record", "--credentials", regulator.folder
        )
        for company, filer in running.filers.items():
            for signed in ("20150101", "20180601"):
                filer.file(PDF, name=f"{company}_GEN_{signed}.pdf")
        for name, data in market().items():
            answer = running.filers[name[:3]].file(data, period=name[6:12])
            assert answer["verdict"]["verdict"] == "accepted"
        yield running


def test_the_server_keeps_the_factors_and_answers_for_any_date(peru):
    anyone = peru.participant()
    before, after = (
        anyone.get("/v1/png/price", substation="lima", date=f"2019-03-0{d}") for d in (3, 4)
    )
    assert (before["ppn"], after["ppn"], after["fa_since"]) == ("22.39", "22.84", "2019-03-04")
    history = anyone.items("/v1/png/adjustments", limit=1)
    assert [(a["month"], a["applies"]) for a in history] == [("2019-03", True), ("2019-04", False)]
    assert anyone.get("/v1/png/adjust", **indices("1.025"), month="201904")["last_fa"] == "1.0200"
    assert "22.84" in succeeds("png", "price", "Lima", "--credentials", anyone.folder)
    book = anyone.http.get("/v1/png/prices/export?format=xlsx&date=2019-04-30").content
    assert openpyxl.load_workbook(io.BytesIO(book)).active["C22"].value == 22.84
    assert anyone.items("/v1/png/prices", fa="1.0183")[20]["ppn"] == "22.80"
    assert {"load-quarter", "load-bars", "adjust-prices"} <= {
        e["action"] for e in peru.operator.items("/v1/audit-log")
    }


@pytest.mark.parametrize(
    ("query", "code"),
    [
        ("price?substation=Lmia", "unknown-substation"),
        ("price?substation=Lima&date=2020-01-01", "no-quarter"),
        ("price?substation=Lima&fne=0", "bad-figure"),
        ("price?substation=Lima&balance=1", "bad-balance"),
        ("price?substation=Lima&day=2019-03-01", "bad-request"),
        ("prices?day=2019-03-01", "bad-request"),
        ("prices/export?fa=0", "bad-figure"),
        ("balances?month=201903", "bad-request"),
        ("compensation?review=201904&company=AAA", "bad-request"),
        ("compensation?review=abril", "bad-period"),
    ],
)
def test_bad_input_gets_a_problem_that_names_it(peru, query, code):
    assert peru.regulator.http.get(f"/v1/png/{query}").json()["code"] == code


def test_a_faulty_load_changes_nothing(peru):
    before = peru.regulator.get("/v1/png/tariffs")
    for path, body in (
        ("quarters", {"content": b"pb0 = 1"}),
        ("bar-maps", {"content": b"1|Lmia||1|1"}),
        ("adjustments", {"json": {"month": "2020-01", **indices("1")}}),
        ("adjustments", {"json": {"month": "", **indices("1")}}),
        ("adjustments", {"json": {"month": "2019-03", **indices("1") | {"ppm": 0}}}),
    ):
        assert peru.regulator.http.post(f"/v1/png/{path}", **body).status_code in (400, 404)
    assert peru.regulator.get("/v1/png/tariffs") == before


def test_balances_are_those_by_hand_each_sees_its_own_and_a_correction_changes_them(peru, tmp_path):
    def balances(person, **params):
        return [balance["balance"] for balance in person.items("/v1/png/balances", **params)]

    filer = peru.filers["CCC"]
    assert balances(peru.regulator, limit=4) == [b for own in BY_HAND.values() for b in own]
    assert (balances(filer), balances(filer, company="AAA")) == (BY_HAND["CCC"], [])
    assert [
        s["company"] for s in filer.get("/v1/png/compensation", review="201904")["companies"]
    ] == ["CCC"]

    (correction := tmp_path / "new.txt").write_bytes(
        table("", purchase("201904", "CCC", "57", "100 0 0 23.84 1 1"))
    )
    offline = json.loads(
        succeeds("png", "balance", correction, "--credentials", filer.folder, "--json")
    )
    receipt = filer.file(correction.read_bytes())["receipt"]

    [april] = filer.items("/v1/png/balances", period="201904")
    source = april["contracts"][0]["source"]
    assert (offline["balance"], april["balance"], april["accumulated"]) == (
        "100.00",
        "100.00",
        "-65.00",
    )
    assert [source[k] for k in ("submission_id", "version", "lines")] == [
        receipt["submission_id"],
        2,
        [2],
    ]


def test_a_discrepancy_is_seen_by_its_parties_and_the_regulator_until_it_is_corrected(peru):
    payer, receiver, supplier = (peru.user("filer") for _ in range(3))

    def file_transfer(filer, other, direction, soles):
        filer.file(table(transfer("202602", filer.company, other.company, direction, soles)))

    def kinds(person, **params):
        return [
            found["kind"] for found in person.items("/v1/discrepancies", period="202602", **params)
        ]

    file_transfer(payer, receiver, "A", 100)
    file_transfer(receiver, payer, "I", 90)
    supplier.file(table(*readings(company=supplier.company)))
    supplier.file(table(row("sicli-2", company=supplier.company, supply="CL0153")))

    assert kinds(payer) == kinds(receiver) == ["transfer"]
    assert (kinds(supplier), kinds(supplier, company=payer.company)) == (["unregistered"], [])
    assert kinds(peru.regulator, limit=1) == ["transfer", "unregistered"]
    assert kinds(peru.regulator, kind="transfer") == ["transfer"]
    shown = ventanilla("discrepancies", "--credentials", payer.folder)
    assert (shown.returncode, f"{receiver.company} png-3 v1" in shown.stdout) == (1, True)

    file_transfer(receiver, payer, "I", 100)
    supplier.file(table(row("sicli-3", company=supplier.company)))
    assert kinds(peru.regulator) == []
