"""What each service runs. The one place where services meet a transport."""

import asyncio
import gc
import signal
import sys
from collections.abc import Callable, Coroutine, Iterator
from contextlib import suppress
from typing import Any

from fastapi import FastAPI

from ventanilla.errors import Problem
from ventanilla_filings import editions, receiving, worker
from ventanilla_intake import events as intake_events
from ventanilla_intake import gates, standing, sweeper
from ventanilla_intake.stamping import Intake
from ventanilla_intake.tcp import serve_tcp
from ventanilla_ledger import events as ledger_events
from ventanilla_ledger import handlers as ledger
from ventanilla_ledger import reminders, sealing
from ventanilla_ledger.verdicts import Verdicts
from ventanilla_platform.events import kafka
from ventanilla_platform.events.delivery import Subscription
from ventanilla_platform.events.kafka_security import client_options
from ventanilla_platform.events.lag import consumer_lag
from ventanilla_platform.events.relay import hand_over, relay
from ventanilla_platform.http import health
from ventanilla_platform.http.api import provide
from ventanilla_platform.http.connections import allow_more_descriptors
from ventanilla_platform.http.listening import listen, serve_http
from ventanilla_platform.runtime import Runtime, forever
from ventanilla_platform.settings import Settings, load_settings
from ventanilla_platform.telemetry import configure_logs, log
from ventanilla_registry import expiry, feed, mail
from ventanilla_server import setup
from ventanilla_validator import handlers as validator
from ventanilla_validator import public as readings
from ventanilla_web import backlog

Task = Coroutine[Any, Any, None]

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)
SUBSCRIPTIONS = (validator.SUBSCRIPTION, ledger.SUBSCRIPTION)
BULKS = (intake_events.BULK, readings.BULK, *ledger_events.BULKS)

# What each service's pool has imported before its first job.
_POOL_MODULES = {
    "intake": ("ventanilla.siget.outline",),
    "validator": ("ventanilla_validator.tasks",),
    "ledger": ("ventanilla_ledger.tasks", "ventanilla_ledger.seal", "ventanilla_ledger.parts"),
    "web": ("ventanilla.siget.outline", "ventanilla_ledger.contracts"),
}
_STAMPING_CONNECTIONS = 4
WITH_DOORS = ("web", "intake", "all")
_LAST_ANSWERS_S = 2
_LAST_EVENTS_S = 3

NEEDS_KAFKA = Problem(
    "needs-kafka",
    es="El validador solo va aparte con Kafka. Defina VENTANILLA_KAFKA; sin él, va en relay.",
    en="The validator runs apart only with Kafka. Set VENTANILLA_KAFKA; without it, it runs inside "
    "relay.",
)
NO_LOCAL_KAFKA = Problem(
    "no-local-kafka",
    es="Solo «ventanilla up» inicia un Kafka propio. Ponga HOST:PORT en VENTANILLA_KAFKA.",
    en="Only 'ventanilla up' starts a private Kafka. Put HOST:PORT in VENTANILLA_KAFKA.",
)


def _doors(runtime: Runtime, intake: Intake, service: str) -> Iterator[Task]:
    """The servers that take clients' connections. Each ends by itself once the process stops."""
    settings = runtime.settings
    if service in ("intake", "all"):
        yield serve_tcp(intake, listen(settings.listen_address, settings.intake_port))
    if service in ("web", "all"):
        from ventanilla_web.app import create_app  # It would double every other service's start.

        app = create_app(runtime, intake)
        listener = listen(settings.listen_address, settings.http_port)
        identity = None if settings.is_loopback or settings.proxy else runtime.keys.server
        yield serve_http(app, listener, settings, runtime.shutdown.begun, identity)


def _web(runtime: Runtime, _: Intake) -> Iterator[Task]:
    runtime.probes.add("database", lambda: backlog.measure(runtime))
    yield forever("credentials", lambda: feed.warn_of_endings_forever(runtime))
    if runtime.settings.smtp_url:
        yield forever("mail", lambda: mail.mail_forever(runtime))


def _intake(runtime: Runtime, intake: Intake) -> Iterator[Task]:
    yield forever("standing offers", lambda: standing.file_forever(intake))
    yield forever("gates", lambda: gates.close_days_forever(runtime))
    yield forever("sweeper", lambda: sweeper.sweep_forever(runtime))


def _validator(runtime: Runtime, _: Intake) -> Iterator[Task]:
    yield from _consumer(runtime, validator.SUBSCRIPTION)


def _ledger(runtime: Runtime, _: Intake) -> Iterator[Task]:
    yield from _consumer(runtime, ledger.SUBSCRIPTION)
    yield forever("sealing", lambda: sealing.seal_days_forever(runtime))
    yield forever("reminders", lambda: reminders.remind_forever(runtime))


def _filings(runtime: Runtime, _: Intake) -> Iterator[Task]:
    yield forever("abandoned uploads", lambda: receiving.drop_abandoned_uploads(runtime))
    yield forever("older verdicts", lambda: editions.keep_older(runtime))
    for _number in range(runtime.settings.filing_workers):
        yield forever("filings worker", lambda: worker.work_forever(runtime))


def _relay(runtime: Runtime, _: Intake) -> Iterator[Task]:
    runtime.probes.add("lag", lambda: consumer_lag(runtime, SUBSCRIPTIONS))
    if runtime.settings.kafka:
        yield forever("relay", lambda: relay(runtime, kafka.publisher(runtime.settings), BULKS))
    else:
        yield forever("relay", lambda: hand_over(runtime, SUBSCRIPTIONS))


def _consumer(runtime: Runtime, subscription: Subscription) -> Iterator[Task]:
    if runtime.settings.kafka:
        runtime.not_ready.add(subscription.consumer)
        yield forever(subscription.consumer, lambda: kafka.consume(runtime, subscription))


SERVICES: dict[str, Callable[[Runtime, Intake], Iterator[Task]]] = {
    "relay": _relay,
    "ledger": _ledger,
    "validator": _validator,
    "filings": _filings,
    "intake": _intake,
    "web": _web,
}


def serve_from_settings(service: str) -> None:
    settings = load_settings()
    if settings.kafka == "local":
        raise NO_LOCAL_KAFKA()
    if service == "validator" and not settings.kafka:
        raise NEEDS_KAFKA()
    if settings.kafka:
        client_options(settings)  # Fail now, and not in a loop that retries for ever.
    configure_logs(service, settings.log_level, sys.stderr)
    until_signalled(serve(settings, service))


async def serve(
    settings: Settings, service: str, alongside: Callable[[], Task] | None = None
) -> None:
    """Runs one service, or `all`, until cancelled. `alongside` starts once they listen."""
    allow_more_descriptors()
    async with (
        setup.runtime_of(settings) as runtime,
        runtime.database.reserve(_STAMPING_CONNECTIONS) as reserved,
    ):
        await setup.prepare(runtime, signs=service not in ("validator", "relay"))
        if settings.prepare and service in WITH_DOORS:
            await setup.certify(runtime)
        expiry.note_certificates(runtime, listens=service in WITH_DOORS)
        if modules := [
            m for name, of in _POOL_MODULES.items() if service in (name, "all") for m in of
        ]:
            await runtime.pool.keep_ready(*modules)
        tasks = [asyncio.create_task(forever("notifications", runtime.notifications.listen))]
        intake, doors = Intake(runtime, reserved, Verdicts(runtime)), []
        try:
            for door in _doors(runtime, intake, service):
                doors.append(asyncio.create_task(door))
            for task in _tasks(runtime, intake, service):
                tasks.append(asyncio.create_task(task))
            if alongside:
                tasks.append(asyncio.create_task(alongside()))
            gc.freeze()  # Else each full collection walks every imported module, for 100 ms.
            sys.setswitchinterval(0.0005)  # Else a busy thread costs the loop 5 ms at each step.
            log.info("serving")
            done, _ = await asyncio.wait([*doors, *tasks], return_when=asyncio.FIRST_COMPLETED)
            done.pop().result()
        except asyncio.CancelledError:
            await _wind_down(runtime, doors)
            raise
        finally:
            await _end([*doors, *tasks])
            log.info("stopped")


async def _wind_down(runtime: Runtime, doors: list[asyncio.Task[None]]) -> None:
    """Closes the ports, and gives clients and then events a while to finish.

    The loops go on meanwhile, since senders are waiting for their verdicts.
    """
    grace_s = runtime.settings.shutdown_grace_s
    runtime.not_ready.add("shutdown")
    runtime.shutdown.begun.set()
    runtime.notifications.hurry(grace_s)
    log.info("stopping")
    if doors:
        await asyncio.wait(doors, timeout=grace_s + _LAST_ANSWERS_S)
    await runtime.shutdown.finish_work(_LAST_EVENTS_S if doors else grace_s)


def _tasks(runtime: Runtime, intake: Intake, service: str) -> Iterator[Task]:
    for name, tasks_of in SERVICES.items():
        if service in (name, "all"):
            yield from tasks_of(runtime, intake)
    if port := runtime.settings.health_port:
        app = FastAPI(openapi_url=None)
        provide(app, runtime)
        app.include_router(health.router)
        listener, never = listen(runtime.settings.listen_address, port), asyncio.Event()
        yield serve_http(app, listener, runtime.settings, until=never)


async def _end(tasks: list[asyncio.Task[None]]) -> None:
    """Cancels the tasks until they end.

    A library may turn a cancellation into an error that a loop survives.
    """
    while running := [task for task in tasks if not task.done()]:
        for task in running:
            task.cancel()
        await asyncio.wait(running, timeout=3)


def until_signalled(work: Task) -> None:
    async def run() -> None:
        task = asyncio.create_task(work)
        for number in STOP_SIGNALS:
            asyncio.get_running_loop().add_signal_handler(
                number, lambda: task.cancelling() or task.cancel()
            )
        with suppress(asyncio.CancelledError):
            await task

    asyncio.run(run())
    for number in STOP_SIGNALS:  # A second signal must not cut the rest of the stopping short.
        signal.signal(number, signal.SIG_IGN)
