"""Stores a small installation as this version leaves it, with what the server answers about it.

The installation is kept as a backup, which any PostgreSQL can load. Its keys and passwords protect
nothing. No answer may depend on the day on which it is asked for.
"""

import hashlib
import json
import shutil
import tempfile
from datetime import date, timedelta
from pathlib import Path

from tests.support import billing
from tests.support.command import eventually
from tests.support.desks import amend, amended, decide
from tests.support.editions import WIDER_SALES
from tests.support.market import Market, today
from tests.support.offers import CONTRACTS, OFFERS, contract_file, offer_file, simple_offer
from tests.support.png import BAR_MAP, EARLIER, indices, market
from tests.support.tables import PDF, readings, row, table
from ventanilla.client import Client

HOMES = Path(__file__).with_name("homes")
# Just short of the authority's 20 years.
_LIFE = timedelta(days=7000)


def store(folder):
    folder.mkdir(parents=True)
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch).chmod(0o755)  # PostgreSQL runs as `nobody` if we are root.
        with Market(Path(scratch)) as running:
            people = _people(running)
            paths = [part(running, people) for part in _PARTS]
            answers = {
                name: {
                    path: answer_to(person, path) for found in paths for path in found.get(name, ())
                }
                for name, person in people.items()
            }
            _ = people["operator"].password
            running.admin("backup", folder / "backup.zip")
        for name, person in people.items():
            shutil.copytree(person.folder, folder / "credentials" / name)
    (folder / "answers.json").write_text(json.dumps(answers, indent=1) + "\n", "utf-8")


def answer_to(person, path):
    """JSON as it is, and a file by its hash."""
    response = person.http.get(path).raise_for_status()
    if response.headers["content-type"] == "application/json":
        return response.json()
    return hashlib.sha256(response.content).hexdigest()


def _people(running):
    accounts = {
        "seller": lambda registrar: registrar.add_participant("G01", ["U1"], "Río Grande"),
        "buyer": lambda registrar: registrar.add_participant("D01", ["T1"]),
        "operator": lambda registrar: registrar.add_user("ut", "operator"),
        "regulator": lambda registrar: registrar.add_user("regulador", "regulator"),
        "distributor": lambda registrar: registrar.add_user("aaa", "filer", "AAA"),
        "supplier": lambda registrar: registrar.add_user("egas", "filer", "EGAS"),
    }
    people = {name: running.person(register, _LIFE) for name, register in accounts.items()}
    running.operator = people["operator"]
    return people


def _a_day(running, people):
    """Versions, a rejection, a withdrawal and an agent; then two seals under two keys."""
    seller, buyer, operator = people["seller"], people["buyer"], people["operator"]
    day, next_day = running.new_day(), running.new_day()
    running.admin("delegate", "D01", "--agent", "G01", "--from", day, "--until", day)
    gate = operator.get(f"/v1/days/{day}")["gate"]
    running.act(day, "extend", until=gate.replace("T10", "T11")).raise_for_status()
    rows = (CONTRACTS, "G01 00:00 02:00 60.5 D01", OFFERS, "U1 00:00 24:00 0 20.5 70.80 5 -1.25")
    files = (
        simple_offer("G01", day),
        offer_file(*rows, day=day),
        simple_offer("G01", day, price="12O.25"),
        contract_file("D01", day, "00:00 02:00 60 G01", kind="RETIRO"),
    )
    sent = [seller.send(file)[0]["submission_id"] for file in files]
    buyer.send(simple_offer("D01", next_day, unit="T1", kind="RETIRO"))
    buyer.http.delete(f"/v1/days/{next_day}/offers/D01/withdrawal").raise_for_status()
    for closing in (day, next_day):
        running.act(closing, "close").raise_for_status()
        eventually(lambda closing=closing: operator.get(f"/v1/days/{closing}")["sealed"])
        if closing == day:
            running.admin("rotate-key")
    running.act(day, "publish").raise_for_status()
    parts = ("offers", "offers/G01/injection/versions", "bilaterals", "merit-order?hour=1", "seal")
    return {
        "seller": [f"/v1/submissions/{one}/file" for one in sent],
        "buyer": [f"/v1/days/{day}/{part}" for part in parts],
        "operator": ["/v1/submissions", f"/v1/days/{next_day}/seal", "/v1/keys"],
    }


def _an_amended_day(running, people):
    """Dated facts, a day filed from a standing offer, and amendments approved and refused."""
    seller, operator, day = people["seller"], people["operator"], running.new_day()
    running.admin("equipment", "G01", "--describe=U1", "--max-mw=90", "--from", day, "--yes")
    desk = Client(seller.folder)
    standing = desk.lodge(simple_offer("G01", day), day, day + timedelta(days=9)).receipt
    running.act(day, "close").raise_for_status()
    eventually(lambda: operator.get(f"/v1/days/{day}")["sealed"])
    desk.end_standing_offer(standing["submission_id"])
    amended(running, seller, day, simple_offer("G01", day, price="33.30"))
    decide(running, amend(seller, day, simple_offer("G01", day, price="44.40")), "refuse")
    parts = ("seal", "amendments", "schedule", "schedule?sealed=true")
    return {
        "seller": ["/v1/standing-offers?all=true", "/v1/notices?limit=3"],
        "operator": [
            *(f"/v1/days/{day}/{part}" for part in parts),
            "/v1/registry/changes?operator=G01",
        ],
    }


def _some_filings(running, people):
    """A document, tables, a register, a nil filing and a rejection; and what prices need."""
    regulator, distributor, supplier = (people[n] for n in ("regulator", "distributor", "supplier"))
    regulator.http.post("/v1/png/quarters", content=EARLIER).raise_for_status()
    regulator.http.post("/v1/png/bar-maps", content=BAR_MAP).raise_for_status()
    adjustment = {"month": "2019-03", **indices("1.02")}
    regulator.http.post("/v1/png/adjustments", json=adjustment).raise_for_status()
    filed = [distributor.file(PDF, name=f"AAA_GEN_{on}.pdf") for on in ("20150101", "20180601")]
    own = {name: data for name, data in market().items() if name.startswith("AAA")}
    filed += [distributor.file(data, period=name[6:12]) for name, data in list(own.items())[:2]]
    filed.append(distributor.file(b"", "png-2", period="201902", nil=True))
    filed.append(supplier.file(table(row("sicli-1", company="EGAS")), "sicli-1"))
    filed.append(supplier.file(table(*readings(slots=range(3)), "EGAS|x"), "sicli-4"))
    codes = "/v1/code-lists/png-companies"
    edition = {"params": {"valid_from": "2019-01-01"}, "content": "AAA;Año Uno\nGEN;Generador\n"}
    regulator.http.post(codes, **edition).raise_for_status()

    def at(answer):
        return f"/v1/filings/{answer['receipt']['submission_id']}"

    tables = [a for a in filed if a["constancia"] and a["constancia"]["rows"]]
    return {
        "regulator": [
            "/v1/filings",
            *(f"{at(answer)}/file" for answer in filed),
            *(f"{at(a)}/{part}" for a in tables for part in ("rows", "export?format=txt")),
            f"{codes}?on=2019-03-01",
            "/v1/png/price?substation=Lima&date=2019-03-15",
        ],
        "distributor": ["/v1/png/balances"],
        "supplier": ["/v1/registers/sicli-1"],
    }


def _some_oversight(running, people):
    """An edition, a discrepancy that was explained, and each of the regulator's other acts."""
    distributor, supplier = people["distributor"], people["supplier"]
    regulator, why = Client(people["regulator"].folder), {"reason": "Res. 1"}
    (edition := running.folder / "png-2027.toml").write_text(WIDER_SALES, "utf-8")
    regulator.load_edition("png-2027", edition, date(2026, 2, 1))
    wider = distributor.file(table(row("png-2", company="AAA", month="202602") + "|12"), "png-2")
    bills = [
        supplier.file(table(billing.sale(company="EGAS", generation_billed=amount)), "sicli-5")
        for amount in ("10", "20")
    ]
    regulator.annul(bills[1]["receipt"]["submission_id"], **why)
    [found] = regulator.discrepancies(kind="billed-amount")["items"]
    number = regulator.observe("¿Por qué?", today() + timedelta(days=9), discrepancy=found["id"])[
        "id"
    ]
    Client(supplier.folder).reply(number, "Hubo una nota de crédito.")
    regulator.close_observation(number, "explained", "Conforme.")
    regulator.set_duties("EGAS", ["sicli-5"], "2026-01", **why)
    regulator.extend_deadline("sicli-5", "2026-01", date(2026, 3, 31), company="EGAS", **why)
    regulator.open_balance("AAA", "2019-01", "-1500.25", **why)
    return {
        "regulator": [
            f"/v1/filings/{wider['receipt']['submission_id']}/rows",
            "/v1/discrepancies?kind=billed-amount",
            "/v1/obligations?company=EGAS&from=2026-01&until=2026-02",
            "/v1/forms/sicli-5/rows",
        ],
        "distributor": ["/v1/png/openings"],
        "supplier": [f"/v1/observations/{number}", "/v1/duties/EGAS", "/v1/notices"],
    }


_PARTS = (_a_day, _an_amended_day, _some_filings, _some_oversight)
