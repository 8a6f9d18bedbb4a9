"""Whatever a call holds, and whoever makes it, the answer is one that OpenAPI describes.

Schemathesis writes the calls. Real values are mixed in to get past 404, and awkward ones to find
what a parser lets through. `FUZZ_CALLS=100` makes a long run, and `FUZZ_SEED` another one.
"""

import os
import random
from collections import Counter
from collections.abc import Mapping
from itertools import product
from urllib.parse import quote

import hypothesis
import pytest
import requests
import schemathesis
from hypothesis import strategies as st
from schemathesis.specs.openapi import checks

from tests.support.market import Market, Person
from tests.support.offers import simple_offer

CALLS = int(os.environ.get("FUZZ_CALLS", "2"))
SEED = int(os.environ.get("FUZZ_SEED", "0"))

ACCOUNTS = ("G01", "ut", "dispatch", "DCEN", "regulador")
CHECKS = [
    schemathesis.checks.not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_schema_conformance,
]
TEXTS = ["", " ", "\0", "a\0b", "a\r\nb", "{0}", "%s", "'\"", "..", "ñ", "\u202e", "x" * 5000]
NUMBERS = ["0", "-1", "-0", "²", "١٢", "1_0", "nan", "inf", "1e999999", "1e-999999", "9" * 5000]
NUMBERS += [str(2**power) for power in (31, 32, 63, 64)] + ["9" * 40, "0." + "0" * 40 + "1"]
TIMES = ["0001-01", "000101", "0000-00", "999912", "9999-12", "0001-01-01", "9999-12-31"]
TIMES += ["2000-01", "2099-12", "2000-01-01", "2099-12-31", "2026-02-30", "2099-12-31T24:00"]
TIMES += ["0001-01-01T00:00:00+23:59", "9999-12-31T23:59:59-23:59", "9999-12-31T24:00"]
CURSORS = ["00", "ff", b"A B 1".hex(), b"A \0".hex(), b"A B \xc2\xb2".hex(), "0" * 32]
AWKWARD = [*TEXTS, *NUMBERS, *TIMES, *CURSORS]
AWKWARD_IN_PATH = [quote(text, safe="") for text in AWKWARD if text.strip(".")]
AWKWARD_JSON = [*AWKWARD, "\ud800", None, True, 10**400, 1e308, [], [[]], {}, {"\udfff": 1}]


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    env = {"VENTANILLA_FILES_PER_MINUTE": "1000000"}
    with Market(tmp_path_factory.mktemp("fuzzed"), "--demo", env=env) as market:
        yield market


def real_values(market, people):
    """By a parameter's name or, where that differs between routes, by the words that lead to it."""
    examples = market.home / "demo"
    published, closed, day = days = [market.new_day() for _ in range(3)]
    offers = [simple_offer("G01", d, price, "5NOV-U1") for d in days for price in ("1", "2", "x")]
    offers += [(examples / name).read_bytes() for name in ("G01.txt", "faulty.txt")]
    receipts = [people["G01"].post(offer).json()["receipt"] for offer in offers]
    for when, act in ((published, "close"), (published, "publish"), (closed, "close")):
        assert market.act(when, act).status_code == 200
    filings = people["regulador"].items("/v1/filings")
    [month] = {a["verdict"]["period"] for a in filings if a["verdict"]["form"] == "sicli-4"}
    tables = [path.read_bytes() for path in sorted((examples / "peru").iterdir())]
    tables = [data[:4096] for data in tables]
    figures = ("ppm", "pemp", "pemf", "ppl", "pelp", "pelf")
    return {
        **{name: ["20", "17.5"] for name in figures},
        **{name: ["1", "1.0098"] for name in ("fa", "last_fa", "fne", "fpp")},
        **{name: ["1", "2"] for name in ("old", "new", "number", "limit", "hour")},
        **{name: [month, "2019-03"] for name in ("period", "month", "since", "review", "from")},
        **{name: [f"{month}-15", "2019-03-15"] for name in ("date", "on", "valid_from")},
        **{name: ["G01", "D01"] for name in ("operator", "on_behalf_of")},
        **{name: [f"{day}T00:00:00-06:00"] for name in ("as_of", "until")},
        "day": [*map(str, days), receipts[-1]["day"]],
        "direction": ["injection"],
        "company": ["DCEN", "GSUR"],
        "form": ["png-2", "png-contract", "sicli-1", "sicli-4", "sein-prod", "siget-offer"],
        "forms": [["png"], ["sicli-4"]],
        "list": ["sein-c1", "png-bars"],
        "substation": ["Lima", "cusco"],
        "kv": ["220"],
        "balance": ["1;1;1"],
        "reason": ["a test"],
        "name": ["PROD2611.TXT", "DCEN_GSUR_20200115.pdf"],
        "refers_to": ["DCEN_GSUR_20200115"],
        "changed_on": [f"{month}-01"],
        "wait": ["0", "5"],
        "/submissions/{id}": [receipt["submission_id"] for receipt in receipts],
        "/filings/{id}": [answer["receipt"]["submission_id"] for answer in filings],
        "/filings/{id}/series": [
            a["receipt"]["submission_id"] for a in filings if a["verdict"]["rows"] > 1000
        ],
        "/offers": offers,
        "/filings": tables,
        "/code-lists": [b"01|Uno\n02|Dos\n"],
        "/quarters": [(examples / "trimestre.toml").read_bytes()],
        "/bar-maps": [(examples / "barras.csv").read_bytes()],
    }


def generated(operation):
    """Calls that the document allows, and calls that it forbids."""
    cases, modes = [], schemathesis.GenerationMode
    strategy = st.one_of(operation.as_strategy(mode) for mode in (modes.POSITIVE, modes.NEGATIVE))

    @hypothesis.seed(SEED)
    @hypothesis.settings(max_examples=CALLS, phases=[hypothesis.Phase.generate])
    @hypothesis.given(strategy)
    def collect(case):
        cases.append(case)

    collect()
    return cases


class Mixer:
    """Rewrites generated calls. Most of their values become real, and one may be awkward."""

    def __init__(self, real):
        self.real, self.random = real, random.Random(SEED)

    def awkward(self, cases):
        """The longer the run, the more of the awkward values go in each place."""
        plainest, operation = cases[0], cases[0].operation
        members = plainest.body if isinstance(plainest.body, dict) else ()
        changes = [
            *product(["path_parameters"], plainest.path_parameters, AWKWARD_IN_PATH),
            *product(["query"], [parameter.name for parameter in operation.query], AWKWARD),
            *product(["body"], members, AWKWARD_JSON),
        ]
        for change in self.random.sample(changes, min(len(changes), 3 * CALLS)):
            yield self.mixed(plainest, change)

    def mixed(self, case, change=None):
        parts = {"path_parameters": case.path_parameters, "query": case.query, "body": case.body}
        for part, values in parts.items():
            if isinstance(values, Mapping):
                parts[part] = {
                    name: self._real(case.path if name == "id" else name, value)
                    for name, value in values.items()
                }
        if "/octet-stream" in str(case.operation.get_request_payload_content_types()):
            parts["body"] = self._real(case.path, case.body)
        if change:
            part, name, value = change
            parts[part][name] = value
        headers = {name: v for name, v in case.headers.items() if name.lower() != "authorization"}
        return case.operation.Case(**parts, media_type=case.media_type, headers=headers)

    def _real(self, name, otherwise):
        known = [key for key in self.real if key == name or (key[0] == "/" and key in name)]
        if not known or self.random.random() < 0.05:
            return otherwise
        return self.random.choice(self.real[max(known, key=len)])


@pytest.mark.timeout(300 + 30 * CALLS)
def test_every_answer_is_one_that_the_document_describes(demo):
    people = {name: Person(demo, demo.home / "demo" / "credentials" / name) for name in ACCOUNTS}
    tokens = {name: {"Authorization": f"Bearer {p.token}"} for name, p in people.items()}
    schema = schemathesis.openapi.from_dict(people["ut"].get("/openapi.json"))
    mixer, statuses, faults = Mixer(real_values(demo, people)), Counter(), {}
    session = requests.Session()
    session.trust_env = False

    def answer_to(case, name):
        response = case.call(demo.endpoints["http"], session, tokens.get(name), timeout=60)
        statuses[response.status_code] += 1
        try:
            case.validate_response(response, checks=CHECKS)
        except schemathesis.errors.FailureGroup as failures:
            titles = [failure.title for failure in failures.exceptions]
            call = f"{name}: {response.request.url[:300]} {str(response.request.body)[:300]}"
            faults.setdefault(f"{case.operation.label} {titles}", f"{call}\n{failures}"[:1500])
        return response

    for operation in (result.ok() for result in schema.get_all_operations()):
        cases = generated(operation)
        first = {name: answer_to(mixer.mixed(cases[0]), name) for name in (*ACCOUNTS, None)}
        let_in = [
            name
            for name, response in first.items()
            if response.status_code != 401 and b'"wrong-role"' not in response.content
        ]
        for case in (*map(mixer.mixed, cases), *mixer.awkward(cases)):
            answer_to(case, mixer.random.choice(let_in))

    print(f"{statuses.total()} calls: {dict(sorted(statuses.items()))}")
    assert not faults, "\n\n".join(f"{fault}\n{example}" for fault, example in faults.items())
    assert statuses[200] > statuses[404]
