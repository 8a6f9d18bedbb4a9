"""What a browser would send to the console: its cookie, and the token of the page that it is on."""

import re
from collections.abc import Iterable

import httpx

from benchmarks.crowd import Sender, Spoilt
from benchmarks.market import Market
from benchmarks.server import set_passwords

PASSWORD = "only for a benchmark"

Headers = dict[str, str]


def give_passwords(market: Market, accounts: Iterable[Sender]) -> None:
    set_passwords(market.home, {account.code: PASSWORD for account in accounts})


async def visit(market: Market) -> Headers:
    """Those of someone who has not signed in."""
    async with market.client() as http:
        page = (await http.get("/sign-in")).raise_for_status()
    [token] = re.findall(r'name="csrf-token" content="(\w+)"', page.text)
    return {**_cookies(page), "X-CSRF-Token": token}


async def sign_in(market: Market, account: Sender) -> Headers:
    form = {"name": account.code, "password": PASSWORD}
    async with market.client() as http:
        answer = await http.post("/sign-in", data=form, headers=await visit(market))
    if not answer.is_redirect:
        raise Spoilt(f"{account.code} could not sign in: {answer.status_code}.")
    return _cookies(answer)


def _cookies(answer: httpx.Response) -> Headers:
    return {"Cookie": "; ".join(f"{name}={value}" for name, value in answer.cookies.items())}
