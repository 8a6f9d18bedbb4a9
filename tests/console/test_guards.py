"""Passwords, cookies and forged requests, and who is let in to each page."""

import re
from itertools import product
from typing import get_args

import httpx
import pytest

from tests.support.command import ventanilla
from tests.support.market import Market
from tests.support.offers import simple_offer
from tests.support.tables import readings, table
from ventanilla.client import Client
from ventanilla_registry.public import Role
from ventanilla_web.console import site

SEALED_PRICE, FILED_SUPPLY = "7351.97", "CL7777"


class Browser(httpx.Client):
    def __init__(self, market, **options):
        super().__init__(base_url=market.endpoints["http"], trust_env=False, timeout=90, **options)

    @property
    def csrf(self):
        return re.search('name="csrf-token" content="(.+?)"', self.get("/forms").text)[1]

    def sign_in(self, name, password, **fields):
        fields |= {"csrf": self.csrf, "name": name, "password": password}
        return self.post("/sign-in?lang=en", data=fields)

    @property
    def is_signed_in(self):
        return self.get("/account").status_code == 200


def signed_in(person):
    browser = Browser(person.market)
    assert browser.sign_in(person.code, person.password).status_code == 303
    return browser


class TestSigningIn:
    def test_outside_the_demo_nobody_has_a_password_until_given_one(self, tmp_path):
        with Market(tmp_path) as new:
            name = new.operator.code
            assert new.sql("SELECT FROM registry.passwords") == []
            assert Browser(new).sign_in(name, "").status_code == 403
            password = new.admin("password", name).split()[-1]
            assert Browser(new).sign_in(name.upper(), password).status_code == 303
            [stored] = new.sql("SELECT argon2 FROM registry.passwords")
            assert stored["argon2"].startswith("$argon2id$") and password not in new.logs

    def test_the_demo_says_how_to_sign_in_as_each_role(self, market):
        password, listed = re.search(r"password (\S+) .*\n((?:  .*\n)+)", market.output).groups()
        roles = set()
        for name in re.findall(r"^  (\S+)", listed, re.MULTILINE):
            (browser := Browser(market)).sign_in(name, password)
            roles.add(browser.get("/v1/me").json()["role"])
        assert roles == set(get_args(Role))

    @pytest.mark.parametrize("name", ["nobody", "\x00", ""])
    def test_an_unknown_name_gets_the_answer_to_a_wrong_password(self, market, name):
        answer = Browser(market).sign_in(name, "\x00 is not the password")
        assert (answer.status_code, "or the password is wrong" in answer.text) == (403, True)

    def test_guessing_is_stopped_until_a_new_password_is_given(self, market):
        person, browser = market.user("dispatch"), Browser(market)
        tries = [*(f"guess {n}" for n in range(5)), person.password]
        assert [browser.sign_in(person.code, one).status_code for one in tries] == [403] * 5 + [429]
        assert signed_in(market.user("dispatch")).is_signed_in
        password = market.admin("password", person.code).split()[-1]
        assert browser.sign_in(person.code, password).status_code == 303

    def test_the_cookie_is_new_out_of_scripts_reach_and_dead_after_signing_out(self, market):
        person, browser = market.user("dispatch"), Browser(market)
        browser.get("/")
        before = browser.cookies["ventanilla"]
        given = browser.sign_in(person.code, person.password).headers.get_list("set-cookie")[0]
        token = browser.cookies["ventanilla"]
        assert token != before and "HttpOnly" in given and "SameSite=lax" in given
        browser.post("/sign-out", data={"csrf": browser.csrf})
        assert not Browser(market, cookies={"ventanilla": token}).is_signed_in

    def test_behind_tls_the_cookie_travels_only_over_tls(self, market):
        answer = Browser(market).get("/", headers={"X-Forwarded-Proto": "https"})
        assert re.fullmatch("__Host-ventanilla=.*; Secure", answer.headers["set-cookie"])

    @pytest.mark.parametrize("wanted", ["//other.invalid", "https://other.invalid", "/\\other"])
    def test_it_leads_back_only_to_our_own_pages(self, market, wanted):
        person = market.dispatch
        for asked, given in ((wanted, "/"), ("/forms?a=b", "/forms?a=b")):
            answer = Browser(market).sign_in(person.code, person.password, next=asked)
            assert answer.headers["location"] == given

    def test_a_change_of_password_needs_the_old_one_and_ends_other_sessions(self, market):
        person = market.user("dispatch")
        here, elsewhere = signed_in(person), signed_in(person)

        def change(old, new):
            fields = {"csrf": here.csrf, "old": old, "new": new, "again": new}
            return here.post("/account/password", data=fields).status_code

        assert (change("wrong", "a long new phrase"), change(person.password, "short")) == (
            403,
            400,
        )
        assert change(person.password, "a long new phrase") == 303
        assert (here.is_signed_in, elsewhere.is_signed_in) == (True, False)

    def test_revoking_ends_the_session_and_the_password(self, market, tmp_path):
        browser = signed_in(person := market.participant())
        market.admin("revoke", person.code)
        assert not browser.is_signed_in
        market.admin("renew", person.code, "--out", tmp_path)
        assert browser.sign_in(person.code, person.password).status_code == 403

    def test_a_session_ends_by_itself(self, market):
        browser = signed_in(market.user("dispatch"))
        market.sql("UPDATE registry.sessions SET expires_at = expires_at - interval '12 hours'")
        assert not browser.is_signed_in

    def test_an_unknown_account_gets_no_password(self, market):
        assert ventanilla("admin", "password", "nobody", "--home", market.home).returncode == 2


def test_a_value_is_read_without_what_was_pasted_around_it(market):
    seller, browser = market.participant(), signed_in(market.operator)
    change = {"csrf": browser.csrf, "reason": "a test", "add": "\u200bNEW-U1 "}
    answer = browser.post(
        "/registry/participant/equipment",
        params={"code": f"\u00a0{seller.code.lower()}\u200b"},
        data=change | {"from_day": " 2030-03-15\t"},
    )
    assert (answer.status_code, "NEW-U1" in answer.text) == (200, True)


def test_the_cookie_alone_changes_nothing(market):
    seller, day = market.participant(), market.new_day()
    browser, offer = signed_in(seller), simple_offer(seller.code, day)
    own, anothers = {"X-CSRF-Token": browser.csrf}, {"X-CSRF-Token": Browser(market).csrf}
    for path in ("/offers", "/v1/offers", "/sign-out"):
        for headers in ({}, anothers, own | {"Sec-Fetch-Site": "same-site"}):
            assert browser.post(path, content=offer, headers=headers).status_code == 403
    assert seller.items("/v1/submissions") == []
    assert browser.post("/v1/offers", content=offer, headers=own).status_code == 200


def test_a_stranger_may_have_only_so_much_verified(market):
    browser = Browser(market)
    headers = {"X-CSRF-Token": browser.csrf, "HX-Request": "true"}

    def verdict_on(size):
        body = (b'{"a":[' + b"[]," * (size // 3 - 4) + b"[]]}").ljust(size)
        return browser.post("/verify", content=body, headers=headers).json()["code"]

    assert verdict_on(256 * 2**10) == "not-a-signed-document"
    assert verdict_on(256 * 2**10 + 1) == "form-too-large"


def test_pages_allow_no_script_but_our_own_files(market):
    for path in ("/", "/forms/none", "/v1/keys"):
        headers = Browser(market).get(path).headers
        policy = headers["content-security-policy"]
        assert "default-src 'none'" in policy and "unsafe" not in policy and "*" not in policy
        assert headers["cache-control"] == "no-store"


def test_the_operator_cannot_take_over_a_filer(market):
    browser = signed_in(market.operator)
    market.administer(lambda desk: desk.registrar.add_user("EGAS1", "filer", "EGAS"))
    for act in ("renew", "password", "revoke", "email"):
        fields = {"csrf": browser.csrf, "reason": "a test"}
        answer = browser.post(f"/registry/participant/{act}?code=EGAS1", data=fields)
        assert (answer.status_code, "not a participant" in answer.text) == (400, True)


PARTICIPANTS, FILERS = {"owner", "rival"}, {"filer", "other filer"}
OVERSEERS = {"operator", "auditor"}
INSIDERS = OVERSEERS | {"dispatch"}
SIGNED_IN = PARTICIPANTS | INSIDERS | FILERS | {"regulator"}
ANYONE = SIGNED_IN | {"stranger"}
KEPT_OUT = {"signed-out", "wrong-role", "not-published", "no-such-observation"}
KEPT_OUT |= {f"no-such-{one}" for one in ("submission", "filing", "amendment", "standing-offer")}
# The first pattern that matches a route says who is let in, while the day is sealed.
RULES = {
    r"GET /(verify|forms.*|editions)?|POST /(verify|sign-out)": ANYONE,
    r"GET /(days|notices|account)|POST /account/password|GET /(code-lists|prices).*": SIGNED_IN,
    r"GET /(pipeline|registry|registry/participant)": OVERSEERS,
    r"GET /audit": OVERSEERS | {"regulator"},
    r"GET /observations/{id}|POST /observations/{id}/replies": {"filer", "regulator"},
    r"GET /observations/new|POST /(observations.*|balances|filings/{id}/annul)": {"regulator"},
    r".* /(days/.*/acts|pipeline|registry).*|POST /(account/email|amendments/.*)": {"operator"},
    r"GET /standing-offers": PARTICIPANTS | OVERSEERS,
    r".* /standing-offers/{id}/end": {"owner", "operator"},
    r"GET /(days/{day}/amendments|standing-offers)/new": PARTICIPANTS | {"operator"},
    r"POST /(standing-offers|days/{day}/amendments)": PARTICIPANTS | {"operator"},
    r"GET /amendments/.*": {"owner"} | OVERSEERS,
    r"GET /days/{day}/curves": INSIDERS,
    r"GET /days/.*|GET /(equipment|profiles)": PARTICIPANTS | INSIDERS,
    r"GET /submissions/.*": {"owner"} | INSIDERS,
    r".* /offers.*|POST /days/{day}/offers.*": PARTICIPANTS | {"operator"},
    r"GET /calendar|GET /filings/new|POST /filings|.* /import": FILERS,
    r"GET /filings/{id}.*": {"filer", "regulator"},
    r"GET /(filings|registers.*|balances.*|discrepancies.*|observations)": FILERS | {"regulator"},
    r".* /obligations.*|POST /(code-lists|prices|editions).*": {"regulator"},
}


# Where a page's forms post, and its links to the pages that have such forms.
CHANGING = r'(?:hx-post=|data-send=|href=(?="/[^"]*(?:/new|/end|/acts/)))"([^"]*)"'


def _lodged_and_amended(owner):
    """The ids of a standing offer, and of an amendment that awaits a decision."""
    market = owner.market
    market.act(closed := market.new_day(), "close")
    file, span = (
        simple_offer(owner.code, closed, SEALED_PRICE),
        dict.fromkeys(("from", "until"), market.new_day()),
    )
    answers = {
        "standing-offers": owner.http.post("/v1/standing-offers", content=file, params=span),
        "amendments": owner.http.post(f"/v1/days/{closed}/amendments?reason=a", content=file),
    }
    return {name: answer.json()["receipt"]["submission_id"] for name, answer in answers.items()}


def test_every_page_keeps_its_rule_and_shows_nothing_sealed(market):
    people = {"owner": market.participant(), "rival": market.participant()}
    people |= {role: market.user(role.split()[-1]) for role in SIGNED_IN - PARTICIPANTS}
    browsers = {role: signed_in(person) for role, person in people.items()}
    browsers["stranger"], day, code = Browser(market), market.new_day(), people["owner"].code
    for price in ("1", SEALED_PRICE):
        offer = people["owner"].send(simple_offer(code, day, price))[0]["submission_id"]
    ids = {"submissions": offer, **_lodged_and_amended(people["owner"])}
    lines = readings(FILED_SUPPLY, company=people["filer"].company)
    ids["filings"] = people["filer"].file(table(*lines), "sicli-4")["receipt"]["submission_id"]
    observed = Client(people["regulator"].folder).observe("?", day, filing=ids["filings"])
    ids["observations"] = observed["id"]
    address = {"day": day, "operator": code, "direction": "injection", "act": "close"}
    address |= {"form": "png-1", "list": "sein-c1", "resolution": "replay", "decision": "refuse"}
    seen, tokens = dict.fromkeys(ANYONE, ""), {role: b.csrf for role, b in browsers.items()}

    routes = [
        (m, route.path_format) for r in site.ROUTERS for route in r.routes for m in route.methods
    ]
    for method, path in sorted(routes, key=lambda route: route[1] == "/sign-out"):
        if path == "/sign-in":
            continue
        allowed = next(RULES[rule] for rule in RULES if re.fullmatch(rule, f"{method} {path}"))
        url = path.format(id=ids.get(path.split("/")[1], offer), **address)
        for role, browser in browsers.items():
            headers = {"X-CSRF-Token": tokens[role], "HX-Request": "true"}
            if method == "POST" and role == "owner" and path.endswith(("{direction}", "/end")):
                continue  # It would take the offer back.
            said = {"text": "!"} if path.endswith("/replies") else None
            answer = browser.request(method, url, params={"code": code}, data=said, headers=headers)
            assert answer.status_code < 500, (role, method, path)
            is_let_in = answer.status_code < 400 or answer.json()["code"] not in KEPT_OUT
            assert is_let_in == (role in allowed), (role, method, path)
            seen[role] += answer.text
            if role == "auditor" and method == "GET" and path != "/account":
                assert set(re.findall(CHANGING, answer.text)) <= {"/verify"}, path
    rival = signed_in(people["rival"])  # The only one that has an editor, but not these files.
    editors = ("/offers/new", "/standing-offers/new", f"/days/{day}/amendments/new")
    for editor, how, id in product(editors, ("edit", "copy", "replaces"), ids.values()):
        seen["rival"] += rival.get(editor, params={how: id}).text
    assert {role for role in ANYONE if SEALED_PRICE in seen[role]} == {"owner"} | INSIDERS
    assert {role for role in ANYONE if FILED_SUPPLY in seen[role]} == {"filer", "regulator"}
