"""The demo market with one of everything that grows, at a usual size or at several times it."""

import sys
import tempfile
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import partial
from pathlib import Path
from uuid import uuid4

import httpx
from stdnum.pe import ruc

from benchmarks import console, discrepancies, table_files
from benchmarks.offers import admin, file_offers
from benchmarks.server import running_server, set_passwords
from ventanilla import siget
from ventanilla.client import Client
from ventanilla.osinergmin.months import Month
from ventanilla.siget.gate import MARKET_ZONE
from ventanilla_registry.access import csrf_token

PARTICIPANTS, VERSIONS, CONTRACTS, SUPPLIES, USERS = 50, 10, 4400, 100, 30_000

_LARGE = "LARGE"
# What `{id}` stands for, by a word of its route. Elsewhere it is a submission.
_IDS = {
    "/filings": "{filing}",
    "/amendments": "{amendment}",
    "/standing-offers": "{standing}",
    "/observations": "1",
}
_READERS = ("ut", "regulador", "EGAS", _LARGE)
_INDICES = "ppm=20&pemp=17&pemf=14.5&ppl=24&pelp=20.5&pelf=16.4"
# The ways in which a route is called, where one with no parameter would not do or would flatter it.
_QUERIES = {
    "/v1/forms/{form}/rows": ["format=parquet", "format=csv"],
    "/observations/new": ["filing={filing}"],
    "/discrepancies/of-a-filing": ["filing={filing}"],
    "/v1/days/{day}/merit-order": ["hour=12"],
    "/v1/days/{day}/schedule": ["format=json", "hour=12", "limit=1", "format=parquet"],
    "/v1/registry/changes": ["operator={operator}"],
    "/v1/days/{day}/export": [
        "format=xlsx",
        "format=csv&table=schedule",
        "format=json",
        "format=parquet",
    ],
    "/v1/days/{day}/evidence": ["", "pair=G000,D000"],
    "/v1/notices": ["", "after=1&limit=1"],
    "/v1/filings/{id}/rows": ["", "supply={last_supply}&limit=100"],
    "/v1/filings/{id}/export": ["format=csv", "format=parquet"],
    "/v1/registers/{form}": ["company=EGAS&limit=1", "company=EGAS&ruc={last_ruc}"],
    "/registers/{form}": ["company=EGAS"],
    "/v1/png/price": ["substation=Lima"],
    "/prices/price": ["substation=Lima"],
    "/v1/png/adjust": [_INDICES],
    "/prices/adjustment": [_INDICES],
    "/v1/png/compensation": ["review={review}"],
    "/balances/month": ["company=DCEN"],
    "/registry/participant": ["code={operator}"],
}


@dataclass(frozen=True)
class Stocked:
    home: Path
    clients: dict[str, httpx.Client]
    names: dict[str, object]

    def calls_of(self, route: str) -> Iterator[str]:
        """With the names that `names` fills in."""
        named = next((name for word, name in _IDS.items() if word in route), "{submission}")
        path = route.replace("{id}", named)
        path = path.replace("/registers/{form}", "/registers/sicli-1")
        return (f"{path}?{query}".rstrip("?") for query in _QUERIES.get(route, [""]))


@contextmanager
def stocked(times: int) -> Iterator[Stocked]:
    with (
        tempfile.TemporaryDirectory() as scratch,
        running_server(home := Path(scratch, "home"), "--demo") as address,
    ):
        today = datetime.now(MARKET_ZONE).date()
        names = _file_offers(home, today + timedelta(days=3), times) | _file_tables(home, times)
        names |= {
            "form": "sicli-4",
            "list": "sein-c3",
            "number": 1,
            "company": "EGAS",
            "act": "extend",
        }
        names["review"] = Month.of(today).plus((1 - today.month) % 3)
        password = (home / "demo" / "password").read_text()
        set_passwords(home, dict.fromkeys(_READERS, password))
        clients = {name: _signed_in(address, name, password) for name in _READERS}
        closing = {"json": {"reason": "a benchmark"}, "headers": _token_of(home, "ut")}
        while clients["ut"].post(f"/v1/days/{names['day']}/close", **closing).status_code == 202:
            pass
        names |= _lodge_and_amend(home, address, names["day"], times)
        yield Stocked(home, clients, names)


def _file_offers(home: Path, day: date, times: int) -> dict[str, object]:
    """A day of ordinary offers, and one with many versions, whose last two have many contracts."""
    with_contracts = partial(_with_contracts, day)
    small = [with_contracts(1, mw + 1) for mw in range(VERSIONS * times - 2)]
    file_offers(
        [*console.market(PARTICIPANTS * times, day), *small, with_contracts(CONTRACTS * times, 1)],
        home,
    )
    last = siget.write(with_contracts(CONTRACTS * times, 2))
    receipt = Client(home.with_name("credentials") / _LARGE).submit(last).receipt
    names = {"day": day, "operator": _LARGE, "direction": "injection"}
    return names | {"submission": receipt["submission_id"]}


def _lodge_and_amend(home: Path, address: str, day: date, times: int) -> dict[str, object]:
    """Standing offers for later days, and amendments. The last is large, and is approved."""
    token = (home.with_name("credentials") / _LARGE / "token").read_text()
    headers, reason = {"Authorization": f"Bearer {token}"}, {"reason": "a benchmark"}
    with httpx.Client(base_url=address, headers=headers, trust_env=False, timeout=600) as http:

        def hand_in(path: str, contracts: int, mw: int, query: Mapping[str, str]) -> str:
            content = siget.write(_with_contracts(day, contracts, mw))
            key = {"Idempotency-Key": str(uuid4())}
            send = partial(http.post, path, params=query, content=content, headers=key)
            while (answer := send()).status_code in (202, 429):
                time.sleep(1)
            return answer.raise_for_status().json()["receipt"]["submission_id"]

        span = {"from": str(day + timedelta(days=1)), "until": str(day + timedelta(days=20))}
        amendments = f"/v1/days/{day}/amendments"
        for mw in range(1, times + 1):
            standing = hand_in("/v1/standing-offers", 1, mw, span)
            hand_in(amendments, 1, mw, reason)
        amendment = hand_in(amendments, CONTRACTS * times, 3, reason)
        approve = f"/v1/amendments/{amendment}/approve"
        http.post(approve, json=reason, headers=_token_of(home, "ut")).raise_for_status()
    return {"standing": standing, "amendment": amendment}


def _with_contracts(day: date, count: int, mw: int) -> siget.Offer:
    rows = (
        siget.Contract(_LARGE, f"B{n // 24}", n % 24, n % 24 + 1, Decimal(mw + n % 7))
        for n in range(count)
    )
    return siget.Offer("injection", _LARGE, day, contracts=tuple(rows))


def _file_tables(home: Path, times: int) -> dict[str, object]:
    """A month of readings with its bills, and a long register of users."""
    folder = home.with_name("tables")
    admin(home, "add-user", "EGAS", "--role=filer", "--company=EGAS", "--out", folder / "filer")
    load = table_files.write(folder / "load.txt", table_files.load, SUPPLIES * times)
    discrepancies.write_the_rest(folder, discrepancies.sales_from(load))
    numbers = (f"20{number * 7919 % 10**8:08}" for number in range(USERS * times))
    rucs = [number + ruc.calc_check_digit(number) for number in numbers]
    with (folder / "users.txt").open("a") as users:
        users.writelines(
            f"\nEGAS|{one}|Minera {one}|Av. Los Incas {one[-4:]}|1|Ana|Gerente|2|{one}@example.com"
            for one in rucs
        )
    client = Client(folder / "filer")
    for name, number in (
        ("users", 1),
        ("supplies", 2),
        ("contracts", 3),
        ("sales", 5),
        ("load", 4),
    ):
        answer = client.file(folder / f"{name}.txt", form=f"sicli-{number}")
        if not answer.accepted:
            sys.exit(f"{name} was not accepted: {answer.verdict}")
    found = {"last_supply": f"CL{SUPPLIES * times - 1:04}", "last_ruc": max(rucs)}
    return found | {"filing": answer.receipt["submission_id"]}


def _signed_in(address: str, name: str, password: str) -> httpx.Client:
    client = httpx.Client(base_url=address, trust_env=False, timeout=600)
    client.get("/")
    [cookie] = client.cookies.values()
    client.post("/sign-in", data={"name": name, "password": password, "csrf": csrf_token(cookie)})
    return client


def _token_of(home: Path, name: str) -> dict[str, str]:
    token = (home / "demo" / "credentials" / name / "token").read_text()
    return {"Authorization": f"Bearer {token}"}
