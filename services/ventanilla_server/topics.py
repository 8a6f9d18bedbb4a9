"""Brings Kafka's topics in line with the database."""

from aiokafka.errors import BrokerResponseError, KafkaError

from ventanilla.errors import Problem
from ventanilla_filings import events as filing_events
from ventanilla_ledger import republishing
from ventanilla_platform.events import kafka
from ventanilla_platform.events.kafka_topics import TooFewBrokers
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
TOO_FEW_BROKERS = Problem(
    "too-few-brokers",
    es="Se piden {wanted} copias de cada tópico, pero los brókeres en marcha son {brokers}. Inicie "
    "los demás, o baje VENTANILLA_KAFKA_REPLICAS (con Compose, KAFKA_REPLICAS).",
    en="Each topic is to have {wanted} copies, but the brokers that run are {brokers}. Start the "
    "others, or lower VENTANILLA_KAFKA_REPLICAS (with Compose, KAFKA_REPLICAS).",
)
REFUSED = Problem(
    "topics-refused",
    es="Kafka respondió en {address}, pero no creó los tópicos ({cause}). Revise los permisos de "
    "este usuario y lo que el proveedor admite en un tópico.",
    en="Kafka answered at {address}, but did not create the topics ({cause}). Check this user's "
    "rights, and what the provider allows in a topic.",
)


async def create_topics(settings: Settings) -> None:
    if not settings.kafka:
        raise NO_KAFKA()
    try:
        await kafka.create_topics(settings)
    except TooFewBrokers as error:
        raise TOO_FEW_BROKERS(wanted=settings.kafka_replicas, brokers=error.args[0]) from None
    except BrokerResponseError as error:
        raise REFUSED(address=settings.kafka, cause=error.message) from None
    except (KafkaError, OSError, ValueError) as error:
        raise UNREACHABLE(address=settings.kafka, cause=type(error).__name__) from None


async def republish(runtime: Runtime) -> tuple[int, int, int]:
    """Queues what others read again. Returns how many offers, closed days and filings."""
    return *await republishing.republish(runtime), await filing_events.republish(runtime.database)
