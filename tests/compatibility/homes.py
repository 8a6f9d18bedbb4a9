"""Stores a small installation as this version leaves it, with what the server answers about it.

It is kept as a backup, which any PostgreSQL can load. Its keys and passwords protect nothing.
"""

import hashlib
import json
import shutil
import tempfile
from datetime import timedelta
from pathlib import Path

from tests.support.command import eventually
from tests.support.market import Market
from tests.support.offers import CONTRACTS, OFFERS, contract_file, offer_file, simple_offer
from tests.support.png import BAR_MAP, EARLIER, indices, market
from tests.support.tables import PDF, readings, row, table

HOMES = Path(__file__).with_name("homes")
# Just short of the authority's 20 years.
_LIFE = timedelta(days=7000)


def store(folder):
    folder.mkdir(parents=True)
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch).chmod(0o755)  # PostgreSQL runs as `nobody` if we are root.
        with Market(Path(scratch)) as running:
            people = _people(running)
            paths = {**_a_day(running, people), **_some_filings(running, people)}
            answers = {
                name: {path: answer_to(people[name], path) for path in found}
                for name, found in paths.items()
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
