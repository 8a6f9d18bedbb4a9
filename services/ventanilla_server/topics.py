"""Brings Kafka's topics in line with the database."""

from aiokafka.errors import KafkaError

from ventanilla.errors import Problem
from ventanilla_ledger.republishing import republish
from ventanilla_platform.events import kafka
from ventanilla_platform.runtime import Runtime
from ventanilla_platform.settings import Settings

NO_KAFKA = Problem(
    "no-kafka",
    es="Esta instalación no usa Kafka, así que no tiene tópicos. Iníciela con --kafka.",
    en="This installation does not use Kafka, so it has no topics. Start it with --kafka.",
)
UNREACHABLE = Problem(
    "kafka-unreachable",
    es="No se pudieron crear los tópicos en {address} ({cause}). Revise que es el HOST:PORT de un "
    "Kafka en marcha.",
    en="Could not create the topics at {address} ({cause}). Check that it is the HOST:PORT of a "
    "running Kafka.",
)


async def create_topics(settings: Settings) -> None:
    if not settings.kafka:
        raise NO_KAFKA()
    try:
        await kafka.create_topics(settings)
    except (KafkaError, OSError, ValueError) as error:
        raise UNREACHABLE(address=settings.kafka, cause=type(error).__name__) from None


async def rebuild_topics(runtime: Runtime) -> tuple[int, int]:
    await create_topics(runtime.settings)
    return await republish(runtime)
