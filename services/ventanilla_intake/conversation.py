"""One TLS connection: files come in, and two lines of JSON go back for each."""

import asyncio
import time
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from ventanilla.answers import Receipt
from ventanilla.errors import INTERNAL, VentanillaError
from ventanilla.language import Language
from ventanilla.receipts import canonical
from ventanilla_intake import refusals
from ventanilla_intake.framing import Frame, Framer
from ventanilla_intake.problems import TOO_MUCH_UNDECIDED
from ventanilla_intake.stamping import Intake, Upload
from ventanilla_platform.db.quotas import OVER_QUOTA
from ventanilla_platform.http.connections import ClientConnection
from ventanilla_platform.http.throttle import TOO_MANY_FILES
from ventanilla_platform.http.uploads import INCOMPLETE, ReadDeadline
from ventanilla_platform.telemetry import log
from ventanilla_platform.work.disk import DISK_FULL
from ventanilla_platform.work.shutdown import STOPPING
from ventanilla_registry import public as registry
from ventanilla_registry.public import Caller

_CHUNK_BYTES = 256 * 1024
_MOST_UNANSWERED = 128
_LINGER_S = 2
_LANGUAGE_WAIT_S = 0.5


class _Owed(NamedTuple):
    outcome: Receipt | VentanillaError
    language: Language
    since: float


class Conversation:
    """Serves one connection.

    Files are stamped as they come and answered in order, so no stamp waits for a verdict.
    """

    def __init__(
        self,
        intake: Intake,
        reader: asyncio.StreamReader,
        writer: asyncio.StreamWriter,
        client: ClientConnection,
    ) -> None:
        self._intake = intake
        self._runtime = intake.runtime
        self._reader = reader
        self._writer = writer
        self._client = client
        self._caller: Caller | None = None
        self._is_admitted = False
        self._has_filed = False
        self._framer = Framer(0, self._runtime.settings.answer_language)
        self._owed: asyncio.Queue[_Owed] = asyncio.Queue(_MOST_UNANSWERED)

    async def run(self) -> None:
        async with asyncio.TaskGroup() as tasks:
            answering = tasks.create_task(self._answer_in_order())
            try:
                await self._take_files()
            except VentanillaError as error:
                self._client.heard()
                if not self._is_admitted:
                    await self._await_language()
                self._framer.discard()
                await self._refuse(error)
                await self._linger()
            except Exception as error:
                log.error("a connection failed", exc_info=error)
                await self._refuse(INTERNAL())
            await self._owed.join()
            answering.cancel()

    async def _take_files(self) -> None:
        certificate = self._writer.get_extra_info("ssl_object").getpeercert(binary_form=True)
        async with self._intake.database.connection() as connection:
            caller = self._caller = await registry.authenticate(connection, certificate=certificate)
        with self._runtime.throttle.connection(caller.name):
            self._is_admitted = True
            self._client.admit(caller.name)
            while await self._awaits_another_file():
                with self._runtime.throttle.buffer(caller.name) as hold:
                    if not await self._take_file(caller, hold):
                        break
            await self._owed.join()

    async def _awaits_another_file(self) -> bool:
        if self._has_filed and self._runtime.shutdown.begun.is_set():
            raise STOPPING()
        if not self._framer.is_between_files:
            return True
        if self._has_filed:
            data = await self._read_after_answers()
        else:
            data = await ReadDeadline(self._runtime.settings).wait_for(self._read())
        self._framer.feed(data)
        return bool(data)

    async def _read_after_answers(self) -> bytes:
        """The next file's first bytes, or none once the sender is silent for too long.

        Silence counts from the last answer: a sender may be waiting for it.
        """
        first_bytes = asyncio.create_task(self._read_unless_stopping())
        answered = asyncio.create_task(self._owed.join())
        try:
            await asyncio.wait([first_bytes, answered], return_when=asyncio.FIRST_COMPLETED)
            data = await ReadDeadline(self._runtime.settings).wait_for(first_bytes)
        except VentanillaError:
            return b""
        finally:
            first_bytes.cancel()
            answered.cancel()
        if data is None:
            raise STOPPING()
        return data

    async def _read_unless_stopping(self) -> bytes | None:
        reading = asyncio.create_task(self._read())
        stopping = asyncio.create_task(self._runtime.shutdown.begun.wait())
        try:
            await asyncio.wait([reading, stopping], return_when=asyncio.FIRST_COMPLETED)
            return reading.result() if reading.done() else None
        finally:
            reading.cancel()
            stopping.cancel()

    async def _take_file(self, caller: Caller, hold: Callable[[int], None]) -> bool:
        """Reads and stamps one file. Returns whether the connection may carry another."""
        profile = await self._intake.current_profile()
        self._framer.limit_bytes = profile.profile.limits.offer_bytes
        frame = await self._read_frame(hold)
        if frame is None:
            return True
        self._has_filed = True
        try:
            upload = Upload(caller, frame.content, idempotency_key=frame.idempotency_key)
            await self._owe(await self._intake.receive(upload, profile))
        except VentanillaError as error:
            if error.problem not in (TOO_MANY_FILES, TOO_MUCH_UNDECIDED, OVER_QUOTA, DISK_FULL):
                raise
            await self._refuse(error)
        return not frame.is_last

    async def _read_frame(self, hold: Callable[[int], None]) -> Frame | None:
        """Reads a whole file, or gives None for the line end that some clients add after one."""
        deadline = ReadDeadline(self._runtime.settings)
        while not (frame := self._framer.next_frame()) and not self._framer.is_between_files:
            if not (data := await deadline.wait_for(self._read())):
                raise INCOMPLETE()
            self._framer.feed(data)
            hold(self._framer.buffered_bytes)
        return frame

    async def _read(self) -> bytes:
        try:
            return await self._reader.read(_CHUNK_BYTES)
        except OSError:
            return b""

    async def _await_language(self) -> None:
        """Gives a sender that is refused at once a moment to say which language it reads."""
        with suppress(TimeoutError):
            async with asyncio.timeout(_LANGUAGE_WAIT_S):
                while not self._framer.settle_language() and (data := await self._read()):
                    self._framer.feed(data)

    async def _refuse(self, error: VentanillaError) -> None:
        sender = self._caller.name if self._caller else None
        if error.problem is not STOPPING:  # An idle connection has been refused nothing.
            await refusals.record(self._runtime.database, error, self._client.address, sender)
        await self._owe(error)

    async def _linger(self) -> None:
        """Reads and drops what still comes, for a moment.

        Closing on a sender that is still writing would reset it before it read our error.
        """
        with suppress(TimeoutError):
            async with asyncio.timeout(_LINGER_S):
                while await self._read():
                    pass

    async def _owe(self, outcome: Receipt | VentanillaError) -> None:
        await self._owed.put(_Owed(outcome, self._framer.language, time.monotonic()))

    async def _answer_in_order(self) -> None:
        while True:
            outcome, language, since = await self._owed.get()
            if isinstance(outcome, VentanillaError):
                error = {"code": outcome.code, "retry": outcome.problem.retry}
                await self._send(error=error | {"message": outcome.message(language)})
            elif await self._send(receipt=outcome):
                left_s = self._runtime.settings.verdict_wait_s - (time.monotonic() - since)
                submission_id = outcome["submission_id"]
                verdict = await self._intake.verdicts.wait_for(submission_id, language, left_s)
                await self._send(verdict=verdict)
            self._owed.task_done()

    async def _send(self, **line: object) -> bool:
        """Writes a line, and returns whether the sender is still there.

        What it filed stands either way.
        """
        if self._writer.is_closing():
            return False
        try:
            self._writer.write(canonical(line) + b"\n")
            async with asyncio.timeout(self._runtime.settings.idle_timeout_s):
                await self._writer.drain()
        except OSError:
            self._writer.transport.abort()
            return False
        return True
