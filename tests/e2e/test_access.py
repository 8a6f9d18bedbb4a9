"""Offers are sealed until published: every route, as every role and as a stranger."""

import io
import re
import uuid
import zipfile
from types import SimpleNamespace

import httpx
import pytest
from jsonschema import Draft202012Validator, FormatChecker

from tests.support.offers import (
    CONFIRMATIONS,
    CONTRACTS,
    OFFERS,
    codes,
    contract_file,
    offer_file,
    simple_offer,
)
from tests.support.tables import row, table
from ventanilla.client import Client

SEALED_PRICES = ("7351.97", "8462.13", "9573.246")
# Of a standing offer that was never filed, and an amendment that is refused.
PRIVATE_PRICE = "6240.86"

OWNER, RIVAL, OPERATOR, DISPATCH = "owner", "rival", "operator", "dispatch"
FILER, OTHER_FILER, REGULATOR, STRANGER = "filer", "other filer", "regulator", "stranger"
FILERS = {FILER, OTHER_FILER}
PARTICIPANTS = {OWNER, RIVAL}
OVERSEERS = {OPERATOR, AUDITOR := "auditor"}
INSIDERS = OVERSEERS | {DISPATCH}
SIGNED_IN = PARTICIPANTS | INSIDERS | FILERS | {REGULATOR}
ANYONE = SIGNED_IN | {STRANGER}

# Who is let in while the day is sealed, and who once it is published. Everyone else gets 401 or
# 403, or 404 where the address is another participant's.
RULES = {
    "POST /v1/offers": (PARTICIPANTS, PARTICIPANTS),
    "DELETE /v1/days/{day}/offers/{operator}/{direction}": (PARTICIPANTS, PARTICIPANTS),
    "GET /v1/submissions": (PARTICIPANTS | INSIDERS, PARTICIPANTS | INSIDERS),
    "GET /v1/submissions/{id}": ({OWNER} | INSIDERS, {OWNER} | INSIDERS),
    "GET /v1/submissions/{id}/file": ({OWNER} | INSIDERS, {OWNER} | INSIDERS),
    "GET /v1/submissions/{id}/offer": ({OWNER} | INSIDERS, {OWNER} | INSIDERS),
    "GET /v1/days/{day}": (SIGNED_IN, SIGNED_IN),
    "GET /v1/days/{day}/offers": (PARTICIPANTS | INSIDERS, SIGNED_IN),
    "GET /v1/days/{day}/offers/{operator}/{direction}/versions": (
        PARTICIPANTS | INSIDERS,
        SIGNED_IN,
    ),
    "GET /v1/days/{day}/offers/{operator}/{direction}/changes": ({OWNER} | INSIDERS, SIGNED_IN),
    "GET /v1/days/{day}/bilaterals": (PARTICIPANTS | INSIDERS, SIGNED_IN),
    "GET /v1/days/{day}/confirmations": (PARTICIPANTS | INSIDERS, SIGNED_IN),
    "GET /v1/days/{day}/schedule": (PARTICIPANTS | INSIDERS, SIGNED_IN),
    "GET /v1/days/{day}/conflicts": (PARTICIPANTS | INSIDERS, PARTICIPANTS | INSIDERS),
    "GET /v1/registry": (PARTICIPANTS | INSIDERS, PARTICIPANTS | INSIDERS),
    "GET /v1/registry/changes": ({OWNER} | INSIDERS, {OWNER} | INSIDERS),
    "GET /v1/days/{day}/export": (PARTICIPANTS | INSIDERS, SIGNED_IN),
    "GET /v1/days/{day}/merit-order": (INSIDERS, SIGNED_IN),
    "GET /v1/days/{day}/seal": (INSIDERS, SIGNED_IN),
    "POST /v1/days/{day}/extend": ({OPERATOR}, {OPERATOR}),
    "POST /v1/days/{day}/close": ({OPERATOR}, {OPERATOR}),
    "POST /v1/days/{day}/publish": ({OPERATOR}, {OPERATOR}),
    "GET /v1/pipeline": (OVERSEERS, OVERSEERS),
    "GET /v1/storage": (OVERSEERS, OVERSEERS),
    "GET /v1/parked": (OVERSEERS, OVERSEERS),
    "POST /v1/parked/{id}/replay": ({OPERATOR}, {OPERATOR}),
    "POST /v1/parked/{id}/reject": ({OPERATOR}, {OPERATOR}),
    "GET /v1/refusals": (OVERSEERS, OVERSEERS),
    "GET /v1/accounts": (OVERSEERS, OVERSEERS),
    "GET /v1/audit-log": (OVERSEERS | {REGULATOR}, OVERSEERS | {REGULATOR}),
    "POST /v1/standing-offers": (PARTICIPANTS, PARTICIPANTS),
    "GET /v1/standing-offers": (PARTICIPANTS | OVERSEERS, PARTICIPANTS | OVERSEERS),
    "DELETE /v1/standing-offers/{id}": ({OWNER}, {OWNER}),
    "POST /v1/days/{day}/amendments": (PARTICIPANTS | {OPERATOR}, PARTICIPANTS | {OPERATOR}),
    "GET /v1/days/{day}/amendments": (PARTICIPANTS | INSIDERS, SIGNED_IN),
    "GET /v1/amendments/{id}/changes": ({OWNER} | OVERSEERS, {OWNER} | OVERSEERS),
    "POST /v1/amendments/{id}/refuse": ({OPERATOR}, {OPERATOR}),
    "POST /v1/amendments/{id}/approve": ({OPERATOR}, {OPERATOR}),
    "GET /v1/days/{day}/evidence": (PARTICIPANTS | INSIDERS, PARTICIPANTS | INSIDERS),
    "GET /v1/notices": (SIGNED_IN, SIGNED_IN),
    "GET /v1/profiles": (SIGNED_IN, SIGNED_IN),
    "GET /v1/me": (SIGNED_IN, SIGNED_IN),
    "GET /v1/profile": (SIGNED_IN, SIGNED_IN),
    "GET /v1/keys": (ANYONE, ANYONE),
    "GET /healthz": (ANYONE, ANYONE),
    "GET /readyz": (ANYONE, ANYONE),
    "GET /metrics": (ANYONE, ANYONE),
}
# A filing is never published.
FILING_RULES = {
    "POST /v1/filings": FILERS,
    "GET /v1/filings": FILERS | {REGULATOR},
    "GET /v1/filings/{id}": {FILER, REGULATOR},
    "GET /v1/filings/{id}/file": {FILER, REGULATOR},
    "GET /v1/filings/{id}/faults.xlsx": {FILER, REGULATOR},
    "POST /v1/filings/faults.xlsx": FILERS,
    "GET /v1/filings/{id}/rows": {FILER, REGULATOR},
    "GET /v1/filings/{id}/changes": {FILER, REGULATOR},
    "POST /v1/imports": FILERS,
    "POST /v1/imports/table": FILERS,
    "GET /v1/editions": SIGNED_IN,
    "POST /v1/editions/{edition}": {REGULATOR},
    "GET /v1/filings/{id}/series": {FILER, REGULATOR},
    "GET /v1/filings/{id}/series/{number}": {FILER, REGULATOR},
    "GET /v1/filings/{id}/export": {FILER, REGULATOR},
    "GET /v1/filings/{id}/constancia": {FILER, REGULATOR},
    "GET /v1/filings/{id}/constancia.pdf": {FILER, REGULATOR},
    "GET /v1/registers/{form}": FILERS | {REGULATOR},
    "GET /v1/obligations": FILERS | {REGULATOR},
    "PUT /v1/duties/{company}": {REGULATOR},
    "GET /v1/forms": SIGNED_IN,
    "GET /v1/forms/{form}": SIGNED_IN,
    "GET /v1/forms/{form}/template": SIGNED_IN,
    "GET /v1/code-lists": SIGNED_IN,
    "GET /v1/code-lists/{list}": SIGNED_IN,
    "POST /v1/code-lists/{list}": {REGULATOR},
    "GET /v1/png/price": SIGNED_IN,
    "GET /v1/png/prices": SIGNED_IN,
    "GET /v1/png/prices/export": SIGNED_IN,
    "GET /v1/png/adjust": SIGNED_IN,
    "GET /v1/png/adjustments": SIGNED_IN,
    "GET /v1/png/quarters": SIGNED_IN,
    "GET /v1/png/tariffs": SIGNED_IN,
    "POST /v1/png/quarters": {REGULATOR},
    "POST /v1/png/adjustments": {REGULATOR},
    "POST /v1/png/bar-maps": {REGULATOR},
    "GET /v1/png/balances": FILERS | {REGULATOR},
    "GET /v1/png/compensation": FILERS | {REGULATOR},
    "GET /v1/discrepancies": FILERS | {REGULATOR},
    "GET /v1/discrepancies/export": FILERS | {REGULATOR},
    "GET /v1/png/balances/export": FILERS | {REGULATOR},
    "GET /v1/png/openings": FILERS | {REGULATOR},
    "GET /v1/obligations/export": FILERS | {REGULATOR},
    "GET /v1/duties/{company}": FILERS | {REGULATOR},
    "GET /v1/forms/{form}/rows": FILERS | {REGULATOR},
    "GET /v1/observations": FILERS | {REGULATOR},
    "POST /v1/png/openings": {REGULATOR},
    "POST /v1/extensions": {REGULATOR},
    "POST /v1/reminders": {REGULATOR},
    "POST /v1/filings/{id}/annul": {REGULATOR},
    "POST /v1/observations": {REGULATOR},
    "POST /v1/observations/{id}/close": {REGULATOR},
    "GET /v1/observations/{id}": {FILER, REGULATOR},
    "POST /v1/observations/{id}/replies": {FILER, REGULATOR},
}
RULES |= {route: (allowed, allowed) for route, allowed in FILING_RULES.items()}
QUERIES = {
    "/v1/imports": {"form": "sicli-4"},
    "/v1/png/price": {"substation": "Lima"},
    "/v1/png/adjust": dict.fromkeys(("ppm", "pemp", "pemf", "ppl", "pelp", "pelf"), 20),
    "/v1/png/compensation": {"review": "201904"},
}
FILED_NAME = "Minera Reservada"


@pytest.fixture
def scene(market):
    """A closed day on which the owner filed two versions and a rejected file.

    The rival is its counterpart, and hosts its unit.
    """
    rival, day = market.participant(), market.new_day()
    owner = market.participant([unit := f"{rival.code}-GUEST"])
    market.admin("equipment", owner.code, f"--from={day}", "--describe", unit, "--host", rival.code)
    receipts = [
        owner.send(
            offer_file(
                CONTRACTS,
                f"{owner.code} 00:00 24:00 5 {rival.code}",
                OFFERS,
                f"{unit} 00:00 24:00 0 20 {price}",
                operator=owner.code,
                day=day,
            )
        )[0]
        for price in SEALED_PRICES
    ]
    rival.send(contract_file(rival.code, day, f"00:00 24:00 4 {owner.code}", kind="RETIRO"))
    rival.send(offer_file(CONFIRMATIONS, f"{unit} 00:00 24:00 9 N1", operator=rival.code, day=day))
    assert market.act(day, "close").status_code == 200
    private, desk = simple_offer(owner.code, day, PRIVATE_PRICE, unit), Client(owner.folder)
    standing, amendment = desk.lodge(private, day, day), desk.amend(private, day, reason="a test")
    people = {OWNER: owner, RIVAL: rival, OPERATOR: market.operator, DISPATCH: market.dispatch}
    people |= {role: market.user(role) for role in (FILER, REGULATOR, AUDITOR)}
    people[OTHER_FILER], company = market.user(FILER), people[FILER].company
    filing = people[FILER].file(table(row("sicli-1", company=company, name=FILED_NAME)), "sicli-1")
    observed = {"text": "?", "due": str(day), "filing": filing["receipt"]["submission_id"]}
    observation = people[REGULATOR].http.post("/v1/observations", json=observed).json()
    clients = {role: person.http for role, person in people.items()}
    clients[STRANGER] = httpx.Client(base_url=market.endpoints["http"], trust_env=False)
    return SimpleNamespace(**locals())


def call(scene, role, route):
    method, template = route.split()
    address = {"operator": scene.owner.code, "direction": "injection", "day": scene.day}
    address |= {"form": "sicli-1", "list": "sicli-renewals", "company": scene.company, "number": 1}
    address["edition"] = "sein-coes"
    receipt = scene.filing["receipt"] if route in FILING_RULES else scene.receipts[1]
    receipt = scene.amendment.receipt if "amendments" in route else receipt
    receipt = scene.standing.receipt if "standing" in route else receipt
    id = scene.observation["id"] if "observations" in route else receipt["submission_id"]
    path, stated = template.format(id=id, **address), {"reason": "a test", "company": scene.company}
    bodies = {
        "observations": scene.observed,
        "replies": {"text": "!"},
        "close": {"text": "!", "outcome": "explained"},
        "openings": stated | {"period": "202601", "amount": "1"},
        "extensions": stated | {"form": "png-1", "period": "202601", "due": str(scene.day)},
        "reminders": {"company": scene.company},
        "annul": {"reason": "a test"},
    }
    if route in FILING_RULES and method == "POST" and (body := bodies.get(path.split("/")[-1])):
        request = {"json": body, "params": {"dry_run": True} if "annul" in route else {}}
    elif route == "POST /v1/editions/{edition}":
        request = {"params": {"valid_from": "2099-01-01", "dry_run": True}}
    elif route == "POST /v1/code-lists/{list}":
        request = {"content": b"AUT", "params": {"valid_from": "2099-01-01"}}
    elif route == "PUT /v1/duties/{company}":
        request = {"json": {"reason": "a test", "forms": ["sicli"], "since": "2026-01"}}
    elif route in FILING_RULES:
        whose = {"company": scene.company} if "registers" in route else {}
        request = {"params": QUERIES.get(path, whose)}
    elif route == "POST /v1/standing-offers":
        span = {"from": scene.day, "until": scene.day}
        request = {"content": simple_offer(scene.owner.code, scene.day), "params": span}
    elif route == "POST /v1/days/{day}/amendments":
        request = {"content": scene.private, "params": {"reason": "a test", "dry_run": True}}
    elif route == "POST /v1/offers":
        request = {"content": simple_offer(scene.owner.code, scene.day)}
    elif method == "POST":
        until = {"until": f"{scene.day}T00:00:00-06:00"} if "extend" in route else {}
        request = {"json": {"reason": "a test", **until}}
    else:
        queries = {"merit-order": {"hour": 0}, "registry/changes": {"operator": scene.owner.code}}
        request = {"params": next((q for end, q in queries.items() if route.endswith(end)), {})}
    return scene.clients[role].request(method, path, **request)


def was_let_in(response):
    if "reason-needed" in response.text:
        return False
    # One may be let in only to find that no such event is parked, or that a register has no series.
    return response.status_code not in (401, 403, 404) or any(
        code in response.text for code in ("not-parked", "no-time-grid")
    )


def text_of(response):
    if not response.content.startswith(b"PK"):
        return response.text
    with zipfile.ZipFile(io.BytesIO(response.content)) as book:
        return "".join(book.read(name).decode() for name in book.namelist())


def assert_as_documented(document, route, response):
    method, path = route.split()
    responses = document["paths"][path][method.lower()]["responses"]
    described = responses.get(str(response.status_code), responses["default"])
    if "json" in (media_type := response.headers.get("content-type", "")):
        schema = described["content"][media_type]["schema"]
        whole, formats = {**schema, "components": document["components"]}, FormatChecker()
        Draft202012Validator(whole, format_checker=formats).validate(response.json())


@pytest.mark.parametrize("transport", ["embedded"])
def test_every_route_keeps_its_rule_and_no_sealed_price_gets_out(market, scene):
    document = scene.clients[STRANGER].get("/openapi.json").json()
    routes = [f"{m.upper()} {path}" for path, methods in document["paths"].items() for m in methods]
    assert sorted(routes) == sorted(RULES), "every route needs a stated rule"

    # Publishing goes last, and the operator last within it: that begins the second round.
    routes.sort(key=lambda route: (route.endswith("publish"), route.endswith("approve")))
    for is_published in (False, True):
        seen = dict.fromkeys(ANYONE, "")
        for route in routes:
            for role in sorted(ANYONE, key=lambda role: role == OPERATOR):
                response = call(scene, role, route)
                assert was_let_in(response) == (role in RULES[route][is_published]), (role, route)
                assert (response.status_code == 401) == (
                    role == STRANGER and not was_let_in(response)
                )
                assert response.status_code < 500
                assert_as_documented(document, route, response)
                seen[role] += text_of(response)
        replaced, in_force, rejected = (
            {role for role in ANYONE if price in seen[role]} for price in SEALED_PRICES
        )
        assert replaced == in_force == (SIGNED_IN if is_published else {OWNER} | INSIDERS)
        assert rejected == {r for r in ANYONE if PRIVATE_PRICE in seen[r]} == {OWNER} | OVERSEERS
        assert {role for role in ANYONE if FILED_NAME in seen[role]} == {FILER, REGULATOR}
    assert not any(price in market.logs for price in SEALED_PRICES)


@pytest.mark.parametrize("transport", ["embedded"])
def test_no_form_of_the_schedule_shows_a_host_its_guests_price(scene):
    path = f"/v1/days/{scene.day}/schedule"
    for format in ("json", "csv", "xlsx"):
        asked = {"format": format, "operator": scene.owner.code}
        texts = {r: text_of(scene.clients[r].get(path, params=asked)) for r in SIGNED_IN}
        assert {role for role in texts if SEALED_PRICES[1] in texts[role]} == {OWNER} | INSIDERS


def test_openapi_gives_dates_ids_and_decimals_their_formats(embedded_market):
    schemas = embedded_market.operator.get("/openapi.json")["components"]["schemas"]
    receipt, balance = (schemas[name]["properties"] for name in ("FilingReceipt", "BalanceJson"))
    fields = receipt["submission_id"], receipt["received_at"], receipt["changed_on"]["anyOf"][0]
    fields += balance["period"], balance["mre"]["anyOf"][0]
    assert [f["format"] for f in fields] == ["uuid", "date-time", "date", "year-month", "decimal"]


def test_anothers_id_answers_as_if_it_did_not_exist(market):
    owner, rival = market.participant(), market.participant()
    receipt, _ = owner.send(simple_offer(owner.code, market.new_day()))
    for path in ("/v1/submissions/{}", "/v1/submissions/{}/file", "/v1/submissions?cursor={}"):
        real, invented = (
            rival.http.get(path.format(id)) for id in (receipt["submission_id"], uuid.uuid4())
        )
        assert (real.status_code, real.text) == (404, invented.text)


def test_a_file_in_anothers_name_is_rejected_and_touches_nothing_of_theirs(market):
    owner, rival, day = market.participant(), market.participant(), market.new_day()
    genuine = simple_offer(owner.code, day)
    receipt, _ = owner.send(genuine)

    forged_receipt, verdict = rival.send(genuine)
    withdrawal = rival.http.delete(f"/v1/days/{day}/offers/{owner.code}/injection")

    assert forged_receipt["submission_id"] != receipt["submission_id"]
    for refused in (verdict, withdrawal.json()["verdict"]):
        assert (codes(refused), refused["in_force"]) == (["not-your-operator"], None)
    assert owner.send(genuine)[0] == receipt
    assert [answer["receipt"] for answer in owner.items("/v1/submissions")] == [receipt]
    assert rival.in_force(day) == rival.in_force(day, operator=owner.code) == []
    assert [p["operator"] for p in rival.get(f"/v1/days/{day}")["participants"]] == [rival.code]


def test_anothers_unit_is_rejected_without_saying_whose_it_is(market):
    owner, rival = market.participant(equipment=["THEIRS"]), market.participant()
    _, verdict = rival.send(simple_offer(rival.code, market.new_day(), unit="THEIRS"))
    assert codes(verdict, "error") == ["unregistered-equipment"]
    assert owner.code not in str(verdict)


def test_the_api_page_loads_nothing_from_the_internet(embedded_market):
    with httpx.Client(base_url=embedded_market.endpoints["http"], trust_env=False) as browser:
        page = browser.get("/docs").text
        assets = re.findall(r'(?:src|href)="([^"]+)"', page)
        assert len(assets) == 3 and "http" not in page.replace("http-equiv", "")
        assert [browser.get(asset).status_code for asset in assets] == [200] * 3


@pytest.mark.parametrize(
    "path",
    [
        "/v1/days/2026-02-30",
        "/v1/days/0001-01-01/offers",
        "/v1/days/2026-03-15/offers?as_of=2026-03-14T09:00",
        "/v1/days/2026-03-15/offers?operator=%00",
        "/v1/days/2026-03-15/offers?cursor=00",
        "/v1/days/2026-03-15/bilaterals?cursor=zz",
        "/v1/days/2026-03-15/schedule?cursor=00",
        "/v1/days/2026-03-15/schedule?format=pdf",
        "/v1/days/2026-03-15/merit-order?hour=24",
        "/v1/submissions?limit=0",
        "/v1/submissions?verdict=maybe",
        "/v1/audit-log?cursor=99999999999999999999",
        "/v1/accounts?cursor=%00",
        "/v1/code-lists?on=tomorrow",
    ],
)
def test_a_bad_parameter_is_named_in_a_problem(embedded_market, path):
    response = embedded_market.operator.http.get(path)
    assert (response.status_code, response.headers["content-type"]) == (
        400,
        "application/problem+json",
    )
    assert re.search(r"'(\w+)' is not valid", response.json()["detail"])[1] in path + "day"
