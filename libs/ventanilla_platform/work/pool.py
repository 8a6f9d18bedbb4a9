"""The process pool, which runs everything whose cost depends on what a user sent.

Its processes have low priority, and one that passes its time or its memory is killed. So a server's
own process neither waits for such work nor dies with it.
"""

import asyncio
import pickle
import sys
from asyncio.subprocess import PIPE, Process
from collections.abc import AsyncIterator, Callable, Mapping
from contextlib import asynccontextmanager, suppress
from itertools import count
from typing import Any, Literal, NamedTuple, TypeVar, TypeVarTuple
from weakref import WeakValueDictionary

import psutil

from ventanilla.errors import Problem
from ventanilla_platform.work import worker

Arguments = TypeVarTuple("Arguments")
T = TypeVar("T")

# What work is for. Each purpose has its own places, so that none waits for another's.
Purpose = Literal["stamp", "verdict", "filing", "request", "visitor"]

TOO_COSTLY = Problem(
    "too-costly",
    es="El trabajo pasó del límite de {limit} y se detuvo. Pida o envíe menos de una vez, o avise "
    "al operador.",
    en="The work passed the limit of {limit}, and was stopped. Ask for less or send less at once, "
    "or tell the operator.",
    status=413,
)

_LOOK_EVERY_S = 0.25
# Python seldom gives memory back, so a process that has grown past this is not used again. After
# a long job, beside which a new start is nothing, it may keep less.
_KEPT_BYTES, _KEPT_AFTER_LONG_BYTES, _LONG_S = 192 * 2**20, 48 * 2**20, 1


class WorkerDied(Exception):
    """Something else killed a process of the pool, perhaps for want of memory."""


class Share(NamedTuple):
    """How many jobs of one purpose run at once, and for how long each may."""

    places: int
    deadline_s: float


class ProcessPool:
    def __init__(self, shares: Mapping[Purpose, Share], memory_bytes: int) -> None:
        self._shares, self._memory_bytes = shares, memory_bytes
        self._places = {name: asyncio.Semaphore(share.places) for name, share in shares.items()}
        self._callers = WeakValueDictionary[tuple[Purpose, str], asyncio.Lock]()
        self._idle: list[Process] = []
        self._modules: tuple[str, ...] = ()

    async def run(
        self,
        function: Callable[[*Arguments], T],
        *arguments: *Arguments,
        caller: str,
        purpose: Purpose = "request",
    ) -> T:
        """Calls a function in another process. It, its arguments and its result must pickle."""
        async with self.turn(caller, purpose) as turn:
            return await turn.run(function, *arguments)

    @asynccontextmanager
    async def turn(self, caller: str, purpose: Purpose = "request") -> AsyncIterator["Turn"]:
        """Waits for a place. Fetch large inputs inside it, so that those who wait hold none.

        A caller has one place at a time, and then queues behind the others. So never ask for a
        second turn inside the first, nor for any while you hold a database connection.
        """
        own = self._callers.setdefault((purpose, caller), asyncio.Lock())
        async with own, self._places[purpose]:
            yield Turn(self, self._shares[purpose].deadline_s)

    async def keep_ready(self, *modules: str) -> None:
        """From now on there is always an idle process, which has imported these."""
        self._modules = modules
        self._idle.append(await self._start())

    async def close(self) -> None:
        while self._idle:
            await _end(self._idle.pop())

    async def call(self, job: object, deadline_s: float) -> Any:
        process = await self._take()
        before_s = _work_s_of(process)
        answer = asyncio.create_task(_exchange(process, job))
        try:
            await self._watch(process, answer, deadline_s)
            result, error = answer.result()
        except BaseException as failure:
            answer.cancel()
            await asyncio.wait([answer])
            await _end(process)
            if isinstance(failure, ConnectionError | asyncio.IncompleteReadError):
                raise WorkerDied(f"exit status {process.returncode}") from None
            raise
        was_long = _work_s_of(process) - before_s > _LONG_S
        if _memory_of(process) > (_KEPT_AFTER_LONG_BYTES if was_long else _KEPT_BYTES):
            await _end(process)
        else:
            self._idle.append(process)
        if error:
            raise error
        return result

    async def _watch(self, process: Process, answer: asyncio.Task[Any], deadline_s: float) -> None:
        """Waits for a job's answer, and raises if it passes its time or its memory.

        It counts its looks and not the clock, so a server that was frozen blames no job.
        """
        for looks in count(1):
            if (await asyncio.wait([answer], timeout=_LOOK_EVERY_S))[0]:
                return
            if looks * _LOOK_EVERY_S >= deadline_s:
                raise TOO_COSTLY(limit=f"{deadline_s:g} s")
            if _memory_of(process) > self._memory_bytes:
                raise TOO_COSTLY(limit=f"{self._memory_bytes // 2**20} MiB")

    async def _take(self) -> Process:
        self._idle = [process for process in self._idle if process.returncode is None]
        while len(self._idle) < (2 if self._modules else 1):
            started = await self._start()
            self._idle.insert(0, started)
        return self._idle.pop()

    async def _start(self) -> Process:
        command = (sys.executable, "-P", "-m", worker.__name__, *self._modules)
        return await asyncio.create_subprocess_exec(*command, stdin=PIPE, stdout=PIPE, limit=2**20)


class Turn(NamedTuple):
    """A place in the pool."""

    pool: ProcessPool
    deadline_s: float

    async def run(self, function: Callable[[*Arguments], T], *arguments: *Arguments) -> T:
        result: T = await self.pool.call((function, arguments), self.deadline_s)
        return result


async def _exchange(process: Process, job: object) -> Any:
    assert process.stdin and process.stdout
    process.stdin.write(worker.framed(job))
    await process.stdin.drain()
    (size,) = worker.LENGTH.unpack(await process.stdout.readexactly(worker.LENGTH.size))
    return pickle.loads(await process.stdout.readexactly(size))


def _memory_of(process: Process) -> int:
    try:
        return psutil.Process(process.pid).memory_info().rss
    except psutil.Error:
        return 0


def _work_s_of(process: Process) -> float:
    try:
        return psutil.Process(process.pid).cpu_times().user
    except psutil.Error:
        return 0


async def _end(process: Process) -> None:
    with suppress(ProcessLookupError):
        process.kill()
    await process.communicate()  # Only once its output is read does it count as ended.
