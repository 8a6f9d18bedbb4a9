"""Prints a closed day's final offers and scheduled bilaterals, waiting for it to close.

For TLS, name PEM files in KAFKA_CA and KAFKA_CERTIFICATE, or set KAFKA_TLS to trust the system's
authorities. For SASL, set KAFKA_SASL (the mechanism), KAFKA_USER and KAFKA_PASSWORD.

Exit status: 0 printed, 1 no schedule came, 2 wrong call, 3 printed without the bilaterals.
"""

import argparse
import asyncio
import os
import ssl
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from aiokafka import AIOKafkaConsumer
from aiokafka.errors import KafkaError

from ventanilla.v1.dispatch_pb2 import DayClosed, ScheduledBilateral
from ventanilla.v1.offer_pb2 import Direction

TOPIC = "ventanilla.days.closed.v1"
DEFAULT_WAIT_S = 600

PRINTED, NO_SCHEDULE, INCOMPLETE = 0, 1, 3


@dataclass
class Run:
    """Consecutive hours of one contract at the same MW. `end` is excluded."""

    seller: str
    buyer: str
    start: int
    end: int
    mw: Decimal


def security() -> dict[str, Any]:
    given, options = os.environ.get, {"security_protocol": "PLAINTEXT"}
    if given("KAFKA_TLS") or given("KAFKA_CA") or given("KAFKA_CERTIFICATE"):
        context = ssl.create_default_context(cafile=given("KAFKA_CA"))
        context.verify_flags &= ~ssl.VERIFY_X509_STRICT  # As before Python 3.13, and as in Java.
        if certificate := given("KAFKA_CERTIFICATE"):
            context.load_cert_chain(certificate)
        options = {"security_protocol": "SSL", "ssl_context": context}
    if given("KAFKA_SASL"):
        options |= {
            "security_protocol": f"SASL_{options['security_protocol']}",
            "sasl_mechanism": given("KAFKA_SASL"),
            "sasl_plain_username": given("KAFKA_USER"),
            "sasl_plain_password": given("KAFKA_PASSWORD"),
        }
    return options


async def closure_of(bootstrap: str, day: date) -> DayClosed:
    """A day closes once. Later records with its key are copies, so the first one is enough."""
    # With no group there are no offsets to keep: every run reads the topic from its start.
    consumer = AIOKafkaConsumer(
        TOPIC,
        bootstrap_servers=bootstrap,
        auto_offset_reset="earliest",
        isolation_level="read_committed",
        **security(),
    )
    try:
        await consumer.start()
        while True:
            record = await consumer.getone()
            if record.key == day.isoformat().encode():
                return DayClosed.FromString(record.value)
    finally:
        await consumer.stop()


def runs_of(bilaterals: Iterable[ScheduledBilateral]) -> list[Run]:
    """The event lists them by seller, buyer and hour."""
    runs: list[Run] = []
    for b in bilaterals:
        mw, last = Decimal(b.scheduled_mw), runs[-1] if runs else None
        if last and (last.seller, last.buyer, last.end, last.mw) == (b.seller, b.buyer, b.hour, mw):
            last.end += 1
        else:
            runs.append(Run(b.seller, b.buyer, b.hour, b.hour + 1, mw))
    return runs


def show(closed: DayClosed) -> None:
    print(f"Schedule for {closed.day}")
    print("\nFinal offers")
    for offer in closed.offers:
        direction = Direction.Name(offer.direction).removeprefix("DIRECTION_").lower()
        print(f"  {offer.operator:12} {direction:12} v{offer.version:<3} {offer.submission_id}")
    if closed.offers_omitted:
        print(f"  too many for Kafka: GET /v1/days/{closed.day}/seal")
    elif not closed.offers:
        print("  none")

    print("\nScheduled bilaterals")
    if closed.bilaterals_omitted:
        print(f"  too many for Kafka: GET /v1/days/{closed.day}/bilaterals")
    elif not closed.bilaterals:
        print("  none")
    for run in runs_of(closed.bilaterals):
        print(f"  {run.seller:12} {run.buyer:12} {run.start:02}:00-{run.end:02}:00 {run.mw:f} MW")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bootstrap", metavar="BOOTSTRAP", help="HOST:PORT of Kafka")
    parser.add_argument("day", metavar="DAY", type=date.fromisoformat, help="YYYY-MM-DD")
    parser.add_argument("wait", metavar="WAIT_SECONDS", type=int, nargs="?", default=DEFAULT_WAIT_S)
    given = parser.parse_args()
    try:
        closed = asyncio.run(asyncio.wait_for(closure_of(given.bootstrap, given.day), given.wait))
    except TimeoutError:
        print(f"No schedule for {given.day} came within {given.wait} s.", file=sys.stderr)
        return NO_SCHEDULE
    except (KafkaError, OSError, ValueError) as error:
        print(f"Cannot read {TOPIC} at {given.bootstrap}: {error}", file=sys.stderr)
        return NO_SCHEDULE
    show(closed)
    return INCOMPLETE if closed.offers_omitted or closed.bilaterals_omitted else PRINTED


if __name__ == "__main__":
    sys.exit(main())
