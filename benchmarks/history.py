"""Times the ledger's reads with five years of history, against the same reads with one month."""

import argparse
import asyncio
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median

import asyncpg
import httpx

from benchmarks import crowd, inputs
from benchmarks.market import Market, running_market
from benchmarks.measure import machine, milliseconds, print_table, time_call
from benchmarks.server import database_url

PARTICIPANTS, MONTH_DAYS, TARGET = 100, 31, 1.5

Reads = dict[str, Callable[[], object]]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.history", description=__doc__)
    inputs.add_files_option(parser, "instead of")
    parser.add_argument("--days", type=int, default=1826)
    parser.add_argument("--runs", type=int, default=15)
    given = parser.parse_args()
    print(f"## History\n\n{machine()}\n", flush=True)
    # One unit each: five years of whole files would take gigabytes, and hide the lookups.
    small = inputs.real_or_generated(given.files, rows=24)
    with aged(small, MONTH_DAYS) as young, aged(small, given.days) as old:
        rows = []
        for name in young:
            rounds = [[time_call(reads[name]) for reads in (young, old)] for _ in range(given.runs)]
            month_s, years_s = map(median, zip(*rounds, strict=True))
            verdict = "" if years_s <= TARGET * month_s else " MISSED"
            ratio = f"{years_s / month_s:.2f}{verdict}"
            rows.append((name, milliseconds(month_s), milliseconds(years_s), ratio))
    print_table(("Read", "One month", f"{given.days} days", f"Ratio, at most {TARGET}"), rows)


@contextmanager
def aged(offers: inputs.Input, days: int) -> Iterator[Reads]:
    """One day is filed and sealed, and its rows are copied to each day of the past."""
    with running_market("embedded", PARTICIPANTS, offers.units) as market:
        day, files = market.next_files(offers, market.senders)
        sent, _ = asyncio.run(crowd.send_all(files, market.intake))
        with (
            client(market, market.operator_token) as operator,
            client(market, market.senders[0].token) as own,
        ):
            asyncio.run(market.close(day))
            asyncio.run(copy_to_the_past(database_url(market.home), days))
            [receipt] = [one.receipt for one in sent if one.receipt["sender"] == "P000"]
            at, tomorrow = f"/v1/days/{day}", market.senders[0].file_for(next(market.days), offers)
            paths = {
                "The day": (operator, at),
                "Its offers in force": (operator, f"{at}/offers"),
                "Its contracts": (operator, f"{at}/bilaterals"),
                "An hour's merit order": (operator, f"{at}/merit-order?hour=12"),
                "Its seal": (operator, f"{at}/seal"),
                "Its submissions": (operator, f"/v1/submissions?day={day}"),
                "One participant's submissions": (
                    operator,
                    "/v1/submissions?operator=P099&limit=25",
                ),
                "Submissions with no verdict": (operator, "/v1/submissions?verdict=pending"),
                "Rejected submissions": (operator, "/v1/submissions?verdict=rejected"),
                "The pipeline's lag": (operator, "/v1/pipeline"),
                "A participant's own day": (own, at),
                "Its own submissions": (own, "/v1/submissions?limit=25"),
                "One submission": (own, f"/v1/submissions/{receipt['submission_id']}"),
                "An offer's versions": (own, f"{at}/offers/P000/injection/versions"),
            }
            yield {
                **{name: lambda get=get: get[0].get(get[1]) for name, get in paths.items()},
                "A dry run": lambda: own.post("/v1/offers?dry_run=true", content=tomorrow),
            }


def client(market: Market, token: str) -> httpx.Client:
    return httpx.Client(
        base_url=market.http,
        headers={"Authorization": f"Bearer {token}"},
        event_hooks={"response": [httpx.Response.raise_for_status]},
        trust_env=False,
        timeout=120,
    )


async def copy_to_the_past(url: str, days: int) -> None:
    connection = await asyncpg.connect(url)
    script = Path(__file__).with_suffix(".sql").read_text()
    await connection.execute(script.replace(":days", str(days)))
    await connection.execute("VACUUM ANALYZE")
    await connection.close()


if __name__ == "__main__":
    main()
