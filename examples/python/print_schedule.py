"""Prints a day's final offers, bilaterals and schedule by equipment, waiting for it to close.

For TLS, name PEM files in KAFKA_CA and KAFKA_CERTIFICATE, or set KAFKA_TLS to trust the system's
authorities. For SASL, set KAFKA_SASL (the mechanism), KAFKA_USER and KAFKA_PASSWORD.

Exit status: 0 printed, 1 no schedule came, 2 wrong call, 3 printed without something too large.
"""

import argparse
import asyncio
import os
import ssl
import sys
from collections.abc import Iterable
from datetime import date
from typing import Any

from aiokafka import AIOKafkaConsumer
from aiokafka.errors import KafkaError

from ventanilla.v1.dispatch_pb2 import DayClosed, ScheduleItem, ScheduleSealed
from ventanilla.v1.offer_pb2 import Direction

CLOSED, SCHEDULES = "ventanilla.days.closed.v1", "ventanilla.schedules.v1"
DEFAULT_WAIT_S = 600

PRINTED, NO_SCHEDULE, INCOMPLETE = 0, 1, 3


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


async def sealed_day(bootstrap: str, day: date) -> tuple[DayClosed, list[ScheduleSealed]]:
    """The closure says how many parts there are. Later records with a key are only copies."""
    # With no group there are no offsets to keep: every run reads the topics from their start.
    consumer = AIOKafkaConsumer(
        CLOSED,
        SCHEDULES,
        bootstrap_servers=bootstrap,
        auto_offset_reset="earliest",
        isolation_level="read_committed",
        **security(),
    )
    closed, parts = None, {}
    try:
        await consumer.start()
        while closed is None or len(parts) < closed.schedule_parts:
            record = await consumer.getone()
            if record.key.startswith(day.isoformat().encode()):
                if record.topic == CLOSED:
                    closed = DayClosed.FromString(record.value)
                else:
                    parts[record.key] = ScheduleSealed.FromString(record.value)
    finally:
        await consumer.stop()
    return closed, sorted(parts.values(), key=lambda part: (part.operator, part.direction))


def print_runs(hours: Iterable[tuple[str, int, str]]) -> None:
    """Prints each subject, hour and figures. Consecutive hours that say the same share a line."""
    runs: list[tuple[str, int, int, str]] = []
    for subject, hour, figures in hours:
        start = hour
        if runs and (runs[-1][0], *runs[-1][2:]) == (subject, hour, figures):
            start = runs.pop()[1]
        runs.append((subject, start, hour + 1, figures))
    for subject, start, end, figures in runs:
        print(f"  {subject} {start:02}:00-{end:02}:00 {figures}")


def name_of(direction: int) -> str:
    return Direction.Name(direction).removeprefix("DIRECTION_").lower()


def figures_of(item: ScheduleItem) -> str:
    said = [f"{item.scheduled_mw} of {item.declared_mw} MW"]
    if item.HasField("offer"):
        said.append(f"inflexible {item.offer.inflexible_mw}")
        said += [f"{block.mw} at {block.price}" for block in item.offer.blocks]
    return ", ".join([*said, *item.cuts])


def show_parts(parts: list[ScheduleSealed]) -> None:
    print("\nBy equipment")
    for sealed in parts:
        side = f"{sealed.operator:12} {name_of(sealed.direction):12}"
        if not sealed.HasField("part"):
            path = f"/v1/days/{sealed.day}/schedule?operator={sealed.operator}"
            print(f"  {side} too many for Kafka: GET {path}")
        items = sealed.part.items
        print_runs((f"{side} {i.equipment or '-':12}", i.hour, figures_of(i)) for i in items)


def show(closed: DayClosed) -> None:
    print(f"Schedule for {closed.day}")
    print("\nFinal offers")
    for offer in closed.offers:
        direction = name_of(offer.direction)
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
    bilaterals = closed.bilaterals
    print_runs((f"{b.seller:12} {b.buyer:12}", b.hour, f"{b.scheduled_mw} MW") for b in bilaterals)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bootstrap", metavar="BOOTSTRAP", help="HOST:PORT of Kafka")
    parser.add_argument("day", metavar="DAY", type=date.fromisoformat, help="YYYY-MM-DD")
    parser.add_argument("wait", metavar="WAIT_SECONDS", type=int, nargs="?", default=DEFAULT_WAIT_S)
    given = parser.parse_args()
    try:
        reading = sealed_day(given.bootstrap, given.day)
        closed, parts = asyncio.run(asyncio.wait_for(reading, given.wait))
    except TimeoutError:
        print(f"No schedule for {given.day} came within {given.wait} s.", file=sys.stderr)
        return NO_SCHEDULE
    except (KafkaError, OSError, ValueError) as error:
        print(f"Cannot read the topics at {given.bootstrap}: {error}", file=sys.stderr)
        return NO_SCHEDULE
    show(closed)
    if parts:
        show_parts(parts)
    is_cut = closed.offers_omitted or closed.bilaterals_omitted
    return INCOMPLETE if is_cut or not all(part.HasField("part") for part in parts) else PRINTED


if __name__ == "__main__":
    sys.exit(main())
