"""What a dispatch system reads from a real broker, and the two example consumers."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime
from subprocess import run

import pytest
from aiokafka import AIOKafkaProducer
from aiokafka.admin import AIOKafkaAdminClient
from aiokafka.admin.config_resource import ConfigResource, ConfigResourceType
from jsonschema import Draft7Validator

from tests.support.command import eventually
from tests.support.consumers import PYTHON_EXAMPLE, java_example
from tests.support.desks import amended
from tests.support.kafka import require_kafka
from tests.support.market import Market
from tests.support.offers import (
    BILATERALS,
    CONTRACTS,
    OFFERS,
    contract_file,
    offer_file,
    simple_offer,
)
from tests.support.tables import row, table
from tests.test_asyncapi import CHANNELS, operations
from ventanilla import siget
from ventanilla.events import DAYS_CLOSED, DIRECTIONS, OFFERS_IN_FORCE, TOPICS
from ventanilla.receipts import canonical, sha256
from ventanilla.siget.profile import Profile
from ventanilla.siget.schedule_json import name_of, schedule_sha256
from ventanilla.v1.dispatch_pb2 import (
    AmendmentApproved,
    DayClosed,
    FinalOffer,
    OfferInForce,
    ScheduleSealed,
)
from ventanilla.v1.filings_pb2 import FilingDecided
from ventanilla_registry.installation import load_profile
from ventanilla_server.local.java import JAVA_ENV

IN_FORCE, CLOSED = OFFERS_IN_FORCE.name, DAYS_CLOSED.name
SCHEDULES, DECIDED = "ventanilla.schedules.v1", "ventanilla.filings.decided.v1"
AMENDMENTS = "ventanilla.amendments.v1"


@pytest.fixture
def lenient_market(kafka_market):
    """Its one-sided contracts stand."""

    def load(one_sided):
        profile = f'days_ahead = 366\none_sided = "{one_sided}"'
        kafka_market.administer(lambda admin: load_profile(admin.registrar, profile))

    load("stands")
    yield kafka_market
    load(Profile().one_sided)


@pytest.fixture(params=["python", "java"])
def example(request, tmp_path_factory):
    """Runs an example against a market, and gives the finished process."""
    command = java_example(tmp_path_factory) if request.param == "java" else PYTHON_EXAMPLE

    def call(market, day, wait_s=120):
        arguments = [*command, market.endpoints["kafka"], str(day), str(wait_s)]
        env = market.env | JAVA_ENV
        return run(arguments, capture_output=True, text=True, timeout=180, env=env)

    return call


def accepted(participant, data):
    """Files it, and returns the submission's id."""
    response = participant.post(data)
    assert response.status_code == 200, response.text
    return response.json()["receipt"]["submission_id"]


def withdrawn(participant, day):
    response = participant.http.delete(f"/v1/days/{day}/offers/{participant.code}/injection")
    assert response.status_code == 200, response.text
    return response.json()["receipt"]["submission_id"]


def close(market, day):
    assert market.act(day, "close").is_success
    eventually(lambda: market.dispatch.http.get(f"/v1/days/{day}/seal").is_success)


def headers(record):
    return {name: value.decode() for name, value in record.headers}


def events(market, topic, key):
    """The key's records, less the copies that delivery at least once allows."""
    return list({headers(r)["ce_id"]: r for r in market.records(topic, key)}.values())


def in_force(market, day, participant):
    records = events(market, IN_FORCE, f"{day}/{participant.code}/injection")
    return [record.value and OfferInForce.FromString(record.value) for record in records]


def closure(market, day):
    [record] = events(market, CLOSED, str(day))
    return DayClosed.FromString(record.value)


def ask_broker(market, question):
    async def ask():
        admin = AIOKafkaAdminClient(bootstrap_servers=market.endpoints["kafka"])
        try:
            await admin.start()
            return await question(admin)
        finally:
            await admin.close()

    return asyncio.run(ask())


def test_an_in_force_record_holds_the_offer_with_its_decimals_exact(kafka_market):
    seller, day = kafka_market.participant(), kafka_market.new_day()
    row = "U1 06:00 24:00 0.001 20.50 -1.02 1234 70.8"
    data = offer_file(OFFERS, row, operator=seller.code, day=day)

    receipt, _ = seller.send(data)

    [event] = in_force(kafka_market, day, seller)
    assert (event.submission_id, event.sha256) == (receipt["submission_id"], sha256(data))
    assert event.received_at.ToDatetime(UTC) == datetime.fromisoformat(receipt["received_at"])
    assert (event.offer.operator, event.offer.day) == (seller.code, str(day))
    [unit] = event.offer.offers
    assert (unit.equipment, unit.start, unit.end, unit.inflexible_mw) == ("U1", 6, 24, "0.001")
    assert [(b.mw, b.price) for b in unit.blocks] == [("20.5", "-1.02"), ("1234", "70.80")]


def test_a_withdrawal_is_a_tombstone_that_takes_a_revision_but_no_version(kafka_market):
    seller, day = kafka_market.participant(), kafka_market.new_day()
    ids = [
        accepted(seller, simple_offer(seller.code, day, "10")),
        accepted(seller, simple_offer(seller.code, day, "20")),
        withdrawn(seller, day),
        accepted(seller, simple_offer(seller.code, day, "30")),
    ]

    found = map(headers, events(kafka_market, IN_FORCE, f"{day}/{seller.code}/injection"))
    assert [(h["ce_revision"], h["ce_subject"]) for h in found] == [*zip("1234", ids, strict=True)]
    assert [
        event and (event.revision, event.version, event.offer.offers[0].blocks[0].price)
        for event in in_force(kafka_market, day, seller)
    ] == [(1, 1, "10.00"), (2, 2, "20.00"), None, (4, 3, "30.00")]


def test_a_rejected_file_and_the_other_direction_leave_a_key_alone(kafka_market):
    seller, day = kafka_market.participant(), kafka_market.new_day()
    first = accepted(seller, simple_offer(seller.code, day))
    assert seller.post(simple_offer(seller.code, day, "1,250")).status_code == 422
    other = accepted(seller, simple_offer(seller.code, day, kind="RETIRO"))

    assert [event.submission_id for event in in_force(kafka_market, day, seller)] == [first]
    [record] = events(kafka_market, IN_FORCE, f"{day}/{seller.code}/withdrawal")
    assert OfferInForce.FromString(record.value).submission_id == other


def test_an_offer_too_large_for_kafka_is_announced_and_fetched_by_its_id(kafka_market):
    units = [f"U{n}" for n in range(440)]
    seller, day = kafka_market.participant(units), kafka_market.new_day()
    blocks = " ".join(f"10.25 {price}.75" for price in range(100, 111))
    rows = [f"{u} {h}:00 {h + 1}:00 0 {blocks}" for u in units for h in range(24)]
    data = offer_file(OFFERS, *rows, operator=seller.code, day=day)
    assert len(data) > 3 * 2**20

    receipt = seller.hand_in(data)

    assert seller.verdict_of(receipt)["verdict"] == "accepted"
    [event] = in_force(kafka_market, day, seller)
    assert (event.submission_id, event.sha256) == (receipt["submission_id"], sha256(data))
    assert not event.HasField("offer")
    fetched = kafka_market.dispatch.get(f"/v1/submissions/{event.submission_id}/offer")
    assert fetched["sha256"] == event.sha256
    assert fetched.items() >= siget.to_json(siget.read(data)).items()


@pytest.fixture(scope="session")
def traded_day(shared_market):
    """A closed day with a correction, a withdrawal and every kind of match. Gives the final ids."""
    market = shared_market("kafka")
    day = market.new_day()
    seller, buyer, small, leaver = (
        market.participant(code=code) for code in ("DSP-G1", "DSP-D1", "DSP-D2", "DSP-G2")
    )
    sold = ["0:00 6:00 50 DSP-D1", "6:00 9:00 70.80 DSP-D1", "22:00 24:00 0.001 DSP-D2"]
    bought = ["0:00 2:00 50 DSP-G1", "3:00 7:00 60.5 DSP-G1", "0:00 24:00 9 DSP-G2"]
    accepted(seller, contract_file("DSP-G1", day, "0:00 24:00 1 DSP-D1"))
    accepted(leaver, contract_file("DSP-G2", day, "0:00 24:00 9 DSP-D1"))
    withdrawn(leaver, day)
    bid = BILATERALS, "U1 22:00 24:00 3", CONTRACTS, "DSP-D2 0:00 24:00 3 DSP-G1"
    bid += OFFERS, "U1 22:00 23:00 2 4.5 70.8"
    ids = [
        accepted(buyer, contract_file("DSP-D1", day, *bought, kind="RETIRO")),
        accepted(small, offer_file(*bid, operator="DSP-D2", day=day, kind="RETIRO")),
        accepted(seller, contract_file("DSP-G1", day, *sold)),
    ]
    close(market, day)
    return day, ids


def test_days_closed_lists_what_the_seal_lists_and_gives_its_hash(kafka_market, traded_day):
    day, ids = traded_day
    event, seal = closure(kafka_market, day), kafka_market.dispatch.get(f"/v1/days/{day}/seal")

    assert [offer.submission_id for offer in event.offers] == ids
    assert [
        (o.operator, o.direction, o.submission_id, o.version, o.sha256) for o in event.offers
    ] == [
        (
            o["operator"],
            DIRECTIONS[o["direction"]],
            o["submission_id"],
            o["version"],
            o["sha256"],
        )
        for o in seal["offers"]
    ]
    assert event.closed_at.ToDatetime(UTC) == datetime.fromisoformat(seal["closed_at"])
    assert (event.day, event.seal_sha256) == (str(day), sha256(canonical(seal)))


def test_days_closed_lists_only_hours_with_something_to_schedule(kafka_market, traded_day):
    event = closure(kafka_market, traded_day[0])
    assert not event.bilaterals_omitted
    assert [(b.seller, b.buyer, b.hour, b.scheduled_mw) for b in event.bilaterals] == [
        *[("DSP-G1", "DSP-D1", hour, "50") for hour in (0, 1, 3, 4, 5)],
        ("DSP-G1", "DSP-D1", 6, "60.5"),
        *[("DSP-G1", "DSP-D2", hour, "0.001") for hour in (22, 23)],
    ]


def test_the_bilaterals_over_http_are_those_that_the_seal_signed(kafka_market, traded_day):
    path = f"/v1/days/{traded_day[0]}"
    items = kafka_market.dispatch.items(f"{path}/bilaterals", limit=20)
    rows = [[i["seller"], i["buyer"], i["hour"], i["scheduled_mw"]] for i in items]
    seal = kafka_market.dispatch.get(f"{path}/seal")
    assert sha256(canonical(rows)) == seal["bilaterals_sha256"]


def test_the_schedule_on_its_topic_is_the_one_that_the_seal_signed(kafka_market, traded_day):
    day = traded_day[0]
    records = {r.key: r.value for r in kafka_market.records(SCHEDULES)}
    parts = [
        part for part in map(ScheduleSealed.FromString, records.values()) if part.day == str(day)
    ]
    event, seal = closure(kafka_market, day), kafka_market.dispatch.get(f"/v1/days/{day}/seal")
    names = [name_of(sealed.part) for sealed in parts]
    assert [sealed.sha256 for sealed in parts] == [digest for *_, digest in names]
    assert event.schedule_parts == len(parts) == 3
    assert schedule_sha256(names) == event.schedule_sha256 == seal["schedule_sha256"]


def empty_schedule(day):
    return f"Schedule for {day}\n\nFinal offers\n  none\n\nScheduled bilaterals\n  none\n"


def test_an_example_prints_the_final_set_and_the_schedule(example, kafka_market, traded_day):
    day, ids = traded_day
    done = example(kafka_market, day)
    assert done.returncode == 0, done.stderr
    assert done.stdout.splitlines()[:14] == [
        f"Schedule for {day}",
        "",
        "Final offers",
        f"  DSP-D1       withdrawal   v1   {ids[0]}",
        f"  DSP-D2       withdrawal   v1   {ids[1]}",
        f"  DSP-G1       injection    v2   {ids[2]}",
        "",
        "Scheduled bilaterals",
        "  DSP-G1       DSP-D1       00:00-02:00 50 MW",
        "  DSP-G1       DSP-D1       03:00-06:00 50 MW",
        "  DSP-G1       DSP-D1       06:00-07:00 60.5 MW",
        "  DSP-G1       DSP-D2       22:00-24:00 0.001 MW",
        "",
        "By equipment",
    ]
    assert [line[15:] for line in done.stdout.splitlines()[14:] if "DSP-D2" in line] == [
        "withdrawal   -            00:00-22:00 0 of 3 MW, contract-one-sided",
        "withdrawal   U1           22:00-23:00 0.001 of 3 MW, inflexible 2, 4.5 at 70.80, "
        "contract-differs",
        "withdrawal   U1           23:00-24:00 0.001 of 3 MW, contract-differs",
    ]


def test_an_example_waits_for_an_open_day_as_long_as_it_is_told(example, kafka_market):
    day = kafka_market.new_day()
    with ThreadPoolExecutor() as pool:
        patient = pool.submit(example, kafka_market, day)
        hasty = example(kafka_market, day, wait_s=2)
        close(kafka_market, day)
    assert (hasty.returncode, hasty.stdout) == (1, "")
    assert f"No schedule for {day} came within 2 s." in hasty.stderr
    assert (patient.result().returncode, patient.result().stdout) == (0, empty_schedule(day))


def test_an_example_refuses_what_is_not_a_day(example, kafka_market):
    done = example(kafka_market, "2026-02-30")
    assert (done.returncode, done.stdout) == (2, "")
    assert "BOOTSTRAP DAY [WAIT_SECONDS]" in done.stderr


def test_an_example_ignores_an_aborted_record_and_a_repeated_one(example, kafka_market):
    day = kafka_market.new_day()
    aborted = DayClosed(day=str(day), offers=[FinalOffer(operator="ABORTED")])

    async def send_and_abort():
        brokers = kafka_market.endpoints["kafka"]
        async with AIOKafkaProducer(bootstrap_servers=brokers, transactional_id="t") as producer:
            await producer.begin_transaction()
            await producer.send_and_wait(CLOSED, aborted.SerializeToString(), str(day).encode())
            await producer.abort_transaction()

    asyncio.run(send_and_abort())
    close(kafka_market, day)
    kafka_market.admin("republish")
    assert len(kafka_market.records(CLOSED, str(day))) >= 2

    done = example(kafka_market, day)
    assert (done.returncode, done.stdout) == (0, empty_schedule(day))


def test_an_example_says_where_bilaterals_too_many_for_kafka_are(example, lenient_market):
    seller, day = lenient_market.participant(), lenient_market.new_day()
    rows = [f"0:00 24:00 10.25 BUYER-{n:06}" for n in range(1400)]
    submission_id = accepted(seller, contract_file(seller.code, day, *rows))
    close(lenient_market, day)

    done = example(lenient_market, day)

    assert done.returncode == 3, done.stderr
    assert done.stdout.splitlines()[3:7] == [
        f"  {seller.code}         injection    v1   {submission_id}",
        "",
        "Scheduled bilaterals",
        f"  too many for Kafka: GET /v1/days/{day}/bilaterals",
    ]
    last = lenient_market.dispatch.items(f"/v1/days/{day}/bilaterals", operator="BUYER-001399")
    assert [item["scheduled_mw"] for item in last] == ["10.25"] * 24


REBUILT = [IN_FORCE, CLOSED, SCHEDULES, AMENDMENTS, DECIDED]


def last_records(market):
    """What compaction leaves of what others read. A copy differs only in its time."""
    return {
        record.key.decode() + " schedule" * (topic == SCHEDULES): (
            record.value,
            headers(record) | {"ce_time": None},
        )
        for topic in REBUILT
        for record in market.records(topic)
    }


@pytest.mark.usefixtures("lenient_market")
def test_republish_restores_deleted_topics_with_the_same_events(kafka_market):
    seller, leaver = kafka_market.participant(), kafka_market.participant()
    closed_day, open_day = kafka_market.new_day(), kafka_market.new_day()
    accepted(seller, simple_offer(seller.code, open_day))
    accepted(seller, simple_offer(seller.code, closed_day))
    accepted(seller, contract_file(seller.code, closed_day, f"0:00 2:00 5.5 {leaver.code}"))
    accepted(leaver, simple_offer(leaver.code, closed_day))
    withdrawn(leaver, closed_day)
    close(kafka_market, closed_day)
    amendment = amended(kafka_market, leaver, closed_day, simple_offer(leaver.code, closed_day))
    filer = kafka_market.user("filer")
    filer.file(table(row("sein-hlag")), "sein-hlag")
    before = last_records(kafka_market)
    assert FilingDecided.FromString(before[filer.company][0]).version == 1
    assert before[f"{closed_day}/{leaver.code}/injection"][0] is None
    event = AmendmentApproved.FromString(before[f"{closed_day}/1"][0])
    assert event.amendment_sha256 == sha256(canonical(amendment["document"]))
    assert [(part.operator, len(part.items)) for part in event.parts] == [(leaver.code, 24)]
    assert len(DayClosed.FromString(before[str(closed_day)][0]).bilaterals) == 2

    ask_broker(kafka_market, lambda admin: admin.delete_topics(REBUILT))
    eventually(lambda: not set(REBUILT) & topics_of(kafka_market))
    kafka_market.admin("republish")

    assert last_records(kafka_market) == before
    assert [cleanup_policy(kafka_market, name) for name in (IN_FORCE, CLOSED)] == ["compact"] * 2
    latest = accepted(seller, simple_offer(seller.code, open_day, "99"))
    close(kafka_market, open_day)
    assert [event.revision for event in in_force(kafka_market, open_day, seller)] == [1, 2]
    assert [offer.submission_id for offer in closure(kafka_market, open_day).offers] == [latest]


def test_what_was_decided_without_a_broker_reaches_the_topics_once_there_is_one(tmp_path):
    require_kafka()
    with Market(tmp_path) as market:
        seller, day = market.participant(), market.new_day()
        accepted(seller, simple_offer(seller.code, day, "10"))
        latest = accepted(seller, simple_offer(seller.code, day, "20"))
        close(market, day)

        market.stop()
        market.command += ["--kafka", "local"]
        market.start()

        [event] = in_force(market, day, seller)
        assert (event.submission_id, event.version) == (latest, 2)
        assert event.offer.offers[0].blocks[0].price == "20.00"
        assert [offer.submission_id for offer in closure(market, day).offers] == [latest]


def topics_of(market):
    names = ask_broker(market, lambda admin: admin.list_topics())
    return {name for name in names if not name.startswith("__")}


def cleanup_policy(market, topic):
    wanted = ConfigResource(ConfigResourceType.TOPIC, topic, {"cleanup.policy": None})
    [response] = ask_broker(market, lambda admin: admin.describe_configs([wanted]))
    [resource] = response.to_object()["resources"]
    [entry] = resource["config_entries"]
    return entry["config_value"]


def test_the_broker_has_the_documented_topics_with_their_settings(kafka_market):
    assert topics_of(kafka_market) == CHANNELS.keys()
    for topic in ask_broker(kafka_market, lambda admin: admin.describe_topics([*CHANNELS])):
        binding = CHANNELS[topic["topic"]]["bindings"]["kafka"]
        policy = cleanup_policy(kafka_market, topic["topic"])
        assert len(topic["partitions"]) == binding["partitions"]
        assert [policy] == binding["topicConfiguration"]["cleanup.policy"]


def test_each_documented_group_reads_its_topic(kafka_market, traded_day):
    kafka_market.user("filer").file(b"", "sein-hlag")

    def topics_read_by(group):
        offsets = ask_broker(kafka_market, lambda a: a.list_consumer_group_offsets(group))
        return {partition.topic for partition in offsets}

    for operation in operations("receive"):
        group = operation["bindings"]["kafka"]["groupId"]["const"]
        found = eventually(lambda group=group: topics_read_by(group))
        assert found == {operation["channel"]["address"]}


@pytest.mark.parametrize("topic", CHANNELS)
def test_real_records_have_the_documented_keys_and_headers(kafka_market, topic):
    seller, day = kafka_market.participant(), kafka_market.new_day()
    seller.send(b"no header, so its key is its id")
    accepted(seller, simple_offer(seller.code, day))
    withdrawn(seller, day)
    accepted(seller, simple_offer(seller.code, day))
    close(kafka_market, day)
    kafka_market.user("filer").file(b"", "sein-hlag")
    by_has_value = {"payload" in m: m for m in CHANNELS[topic]["messages"].values()}

    records = kafka_market.records(topic)

    assert {record.value is not None for record in records} == by_has_value.keys()
    for record in records:
        message = by_has_value[record.value is not None]
        Draft7Validator(message["bindings"]["kafka"]["key"]).validate(record.key.decode())
        formats = Draft7Validator.FORMAT_CHECKER
        Draft7Validator(message["headers"], format_checker=formats).validate(headers(record))
        documented = {name for part in message["headers"]["allOf"] for name in part["properties"]}
        assert headers(record).keys() == documented
        assert datetime.fromisoformat(headers(record)["ce_time"]).tzinfo
        assert record.value is None or TOPICS[topic].message.FromString(record.value).ListFields()
