"""Breaks the cluster, and mends what it broke."""

import asyncio
import shutil
import time
from collections import defaultdict
from collections.abc import AsyncIterator, Callable
from contextlib import AsyncExitStack, asynccontextmanager, suppress

import asyncpg
import psutil

from tools.chaos import brokers
from tools.chaos.brokers import BROKERS
from tools.chaos.history import Fault, History, Topics
from tools.chaos.plan import Planned
from tools.chaos.wire import Wire
from tools.deployment import Deployment
from ventanilla.events import TOPICS

_TOPICS_JOB = "topics"
_START_PATIENCE_S = 300
_HEALTH_PORT = 9000
# Long enough for a sender to be told to retry, and to do so.
_WITHOUT_STANDBY_S = 15
_PORTS = {"postgres": 5432, "standby": 5432, "proxy": 8443, **dict.fromkeys(BROKERS, 9092)}
_END_SESSIONS = """
    SELECT pg_terminate_backend(pid) FROM pg_stat_activity
    WHERE datname = current_database() AND backend_type = 'client backend'
      AND usename <> current_user
"""


class Saboteur:
    """Faults overlap, but each holds the services that it acts on until they are back."""

    def __init__(self, cluster: Deployment, wire: Wire, history: History) -> None:
        self._cluster, self._wire, self._history = cluster, wire, history
        self._locks: dict[str, asyncio.Lock] = defaultdict(asyncio.Lock)

    async def inflict(self, fault: Planned) -> None:
        async with self._holding(*_needs(fault)):
            began = time.time()
            await self._act(fault)
            self._history.faults.append(Fault(fault.kind, fault.target, began, time.time()))

    async def restart_whatever_exits(self) -> None:
        """What compose's restart policy does."""
        while True:
            await asyncio.sleep(0.5)
            for name in self._cluster.services:
                if not self._locks[name].locked() and not self._cluster.is_running(name):
                    async with self._holding(name):
                        self._history.exits.append(name)
                        await self._start(name)

    async def plant_garbage(self, topic: str) -> None:
        subject, planted_at = f"garbage-{len(self._history.bad_events)}", time.time()
        self._history.bad_events[subject] = planted_at
        key = self._history.attempts[-1].paper.key
        await brokers.plant_garbage(self._cluster, TOPICS[f"ventanilla.{topic}.v1"], key, subject)

    async def _act(self, fault: Planned) -> None:
        cluster = self._cluster
        match fault.kind, fault.target:
            case "kill", "leading broker":
                await self._bounce(cluster.kill, fault, await brokers.leading_broker(cluster))
                await brokers.await_replicas(cluster)
            case "restart", "all brokers":
                await self._bounce(cluster.stop, fault, *BROKERS)
                await brokers.await_replicas(cluster)
            case "wipe", _:
                await self._wipe()
            case "promote", standby:
                await asyncio.to_thread(cluster.wait_until_ready, "postgres", "standby")
                if standby == "absent standby":  # Whatever is confirmed meanwhile would be lost.
                    await _for_each(cluster.kill, "standby")
                    await asyncio.sleep(_WITHOUT_STANDBY_S)
                await asyncio.to_thread(cluster.fail_over)
            case "kill", name:
                await self._bounce(cluster.kill, fault, name)
            case "restart", name:
                await self._bounce(cluster.stop, fault, name)
            case "freeze", name:
                await _freeze(cluster.pid(name), fault.hold_s)
            case "cut", "clients":
                self._wire.cut_all()
            case "cut", "sessions":
                await self._end_sessions()
            case "garbage", topic:
                await self.plant_garbage(topic)

    async def _bounce(self, end: Callable[[str], object], fault: Planned, *names: str) -> None:
        await _for_each(end, *names)
        await asyncio.sleep(fault.hold_s)
        await self._start(*names)

    async def _wipe(self) -> None:
        """The ledger is held back first, so that the brokers take undecided events with them."""
        cluster, history = self._cluster, self._history
        records = await brokers.read_topics(cluster, to_the_end=False)
        history.topics.append(Topics(history.wiped_at, records))
        async with self._holding("ledger"), _frozen(cluster.pid("ledger")):
            await asyncio.sleep(2)
            await _for_each(cluster.kill, *BROKERS)
        for name in BROKERS:
            shutil.rmtree(cluster.data_of(name))
            cluster.data_of(name).mkdir()
        history.wiped_at = time.time()
        await self._start(*BROKERS)
        await asyncio.to_thread(cluster.start, _TOPICS_JOB)
        async with self._holding("postgres"):
            await asyncio.to_thread(cluster.wait_until_ready, "postgres")
            await asyncio.to_thread(cluster.admin, "republish")
        await brokers.await_replicas(cluster)

    async def _end_sessions(self) -> None:
        await asyncio.to_thread(self._cluster.wait_until_ready, "postgres")
        connection = await asyncpg.connect(self._cluster.database_url)
        try:
            await connection.execute(_END_SESSIONS)
        finally:
            connection.terminate()

    async def _start(self, *names: str) -> None:
        """Returns once they listen. One that finds no database exits, and is started again."""
        cluster = self._cluster
        await _for_each(cluster.start, *names)
        async with asyncio.timeout(_START_PATIENCE_S):
            for name in names:
                while not await _listens(cluster.addresses[name], _PORTS.get(name, _HEALTH_PORT)):
                    await asyncio.sleep(0.3)
                    if not cluster.is_running(name):
                        await _for_each(cluster.start, name)

    @asynccontextmanager
    async def _holding(self, *names: str) -> AsyncIterator[None]:
        async with AsyncExitStack() as held:
            for name in names:
                await held.enter_async_context(self._locks[name])
            yield


def _needs(fault: Planned) -> tuple[str, ...]:
    if "broker" in fault.target or fault.target in BROKERS or fault.kind == "garbage":
        return BROKERS
    if fault.kind == "promote":
        return ("postgres", "standby")
    return ("postgres",) if fault.target == "sessions" else (fault.target,)


async def _for_each(act: Callable[[str], object], *names: str) -> None:
    await asyncio.gather(*(asyncio.to_thread(act, name) for name in names))


async def _listens(host: str, port: int) -> bool:
    try:
        _, writer = await asyncio.open_connection(host, port)
    except OSError:
        return False
    writer.close()
    return True


async def _freeze(pid: int, hold_s: float) -> None:
    async with _frozen(pid):
        await asyncio.sleep(hold_s)


@asynccontextmanager
async def _frozen(pid: int) -> AsyncIterator[None]:
    """The process and its children, as when a container is paused."""
    frozen = []
    try:
        with suppress(psutil.NoSuchProcess):
            frozen.append(psutil.Process(pid))
            frozen[0].suspend()
            frozen += frozen[0].children(recursive=True)
        for child in frozen[1:]:
            with suppress(psutil.NoSuchProcess):
                child.suspend()
        yield
    finally:
        for process in frozen:
            with suppress(psutil.NoSuchProcess):
                process.resume()
