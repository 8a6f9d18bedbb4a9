"""Times the operator's page of a large market in Chromium, against a page that reads nothing."""

import argparse
import random
import shutil
import sys
import tempfile
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from decimal import Decimal
from operator import itemgetter
from pathlib import Path
from statistics import median

from playwright.sync_api import Page, sync_playwright

from benchmarks.inputs import SEED
from benchmarks.measure import machine, milliseconds, print_table
from benchmarks.offers import figures, file_offers, generated_row
from benchmarks.server import running_server
from ventanilla import siget
from ventanilla.siget.gate import MARKET_ZONE
from ventanilla.siget.offer import HOURS
from ventanilla_registry import passwords
from ventanilla_server.administration import AdminSession, administer

MEDIAN_TARGET_S, FIRST_TARGET_S = 0.15, 0.3

_TIMES = """() => {
    const [{ responseEnd, loadEventEnd }] = performance.getEntriesByType("navigation");
    return [responseEnd / 1000, loadEventEnd / 1000];
}"""


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.console", description=__doc__)
    parser.add_argument("--participants", type=int, default=500)
    parser.add_argument("--runs", type=int, default=21)
    given, password = parser.parse_args(), passwords.invent()
    if not (program := shutil.which("chromium") or shutil.which("chromium-headless-shell")):
        sys.exit("This benchmark needs chromium on PATH.")
    day = datetime.now(MARKET_ZONE).date() + timedelta(days=3)
    print(f"## Console\n\n{machine()}\n", flush=True)

    async def add_operator(session: AdminSession) -> None:
        name = await session.registrar.add_user("ut", "operator")
        await session.issuer.files(name)
        await session.registrar.set_password(name, password)

    with (
        tempfile.TemporaryDirectory() as scratch,
        running_server(home := Path(scratch, "home")) as at,
    ):
        file_offers(list(market(given.participants, day)), home)
        administer(home, add_operator, None)
        with sync_playwright() as playwright:
            page = playwright.chromium.launch(executable_path=program).new_page(base_url=at)
            page.goto("/sign-in?next=/verify")
            page.fill("[name=name]", "ut")
            page.fill("[name=password]", password)
            with page.expect_navigation():
                page.keyboard.press("Enter")
            report(page, day, given.runs)


def market(size: int, day: date) -> Iterator[siget.Offer]:
    """Each seller has contracts with two buyers, which vary by the hour. One in ten differs."""
    chance, half = random.Random(SEED), size // 2
    for number in range(half):
        for side, direction, sign in (("G", "injection", 1), ("D", "withdrawal", -1)):
            code, contracts = f"{side}{number:03}", []
            for other in (number, (number + sign) % half):
                seller, buyer = (number, other)[::sign]
                slip = side == "D" and seller % 10 == 0
                contracts += (
                    siget.Contract(
                        f"G{seller:03}", f"D{buyer:03}", h, h + 1, Decimal(10 + h + slip)
                    )
                    for h in HOURS
                )
            units = (f"{code}-U1", f"{code}-U2") if side == "G" else ()
            rows = tuple(generated_row(chance, unit, hour) for unit in units for hour in HOURS)
            yield siget.Offer(direction, code, day, contracts=tuple(contracts), offers=rows)


def report(page: Page, day: date, runs: int) -> None:
    def load(path: str) -> list[float]:
        page.goto(path)
        page.wait_for_function("() => performance.getEntriesByType('navigation')[0].loadEventEnd")
        return page.evaluate(_TIMES)

    paths = ("/verify", f"/days/{day}", f"/days/{day}?all=1")
    first, *rounds = [list(map(load, paths)) for _ in range(runs + 1)]
    floor, board, whole = (
        [median(part) for part in zip(*loads, strict=True)] for loads in zip(*rounds, strict=True)
    )
    rows = (
        ("`/verify`", floor, None),
        ("The day, first load", first[1], FIRST_TARGET_S),
        ("The day, median", board, MEDIAN_TARGET_S),
        ("The day, slowest", max((loads[1] for loads in rounds), key=itemgetter(1)), None),
        (f"The day, with all {page.locator('tbody tr').count()} rows shown", whole, None),
    )
    print_table(
        ("Page", "HTML received", "Loaded", "Times the floor", "Target"),
        [
            (label, milliseconds(sent_s), *figures(loaded_s, floor[1], target_s))
            for label, (sent_s, loaded_s), target_s in rows
        ],
    )


if __name__ == "__main__":
    main()
