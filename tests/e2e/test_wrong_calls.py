"""A call that was meant otherwise does nothing, and is told what the route takes."""

import pytest


def test_every_route_refuses_a_parameter_that_it_does_not_know(embedded_market):
    market = embedded_market
    people = [market.participant(), market.operator, market.user("filer"), market.user("regulator")]
    names = {"day": market.new_day(), "operator": "G01", "direction": "injection", "company": "E"}
    names |= {"id": 1, "number": 1, "form": "sicli-1", "list": "png-bars", "edition": "png-2027"}
    lenient = []
    for path, methods in market.operator.get("/openapi.json")["paths"].items():
        for method in (method for method in methods if "security" in methods[method]):
            url = f"{path.format(**names)}?dryrun=true"
            answers = (person.http.request(method, url) for person in people)
            answer = next(answer for answer in answers if answer.status_code != 403)
            if "'dryrun' is not valid" not in answer.text:
                lenient.append((path, answer.json()["code"]))
    assert lenient == [("/v1/filings/{id}/rows", "no-such-filing")]


@pytest.mark.parametrize(
    ("body", "says"),
    [(None, "a JSON object"), ({"reason": "a test", "dry_run": True}, "'dry_run' is not valid")],
)
def test_a_day_is_not_closed_by_a_call_that_says_something_else(embedded_market, body, says):
    operator, day = embedded_market.operator, embedded_market.new_day()
    answer = operator.http.post(f"/v1/days/{day}/close", json=body)
    assert (answer.status_code, says in answer.json()["detail"]) == (400, True)
    assert operator.get(f"/v1/days/{day}")["state"] == "open"


def test_an_offer_sent_as_a_filing_is_told_where_to_go(embedded_market):
    answer = embedded_market.user("filer").http.post("/v1/filings?form=siget-offer", content=b"x")
    assert (answer.status_code, "/v1/offers" in answer.json()["detail"]) == (400, True)
