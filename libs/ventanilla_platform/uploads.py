"""How long the intake waits for a sender's bytes."""

import asyncio
import time
from collections.abc import Awaitable
from typing import TypeVar

from ventanilla_intake.problems import IDLE, TOO_SLOW
from ventanilla_platform.settings import Settings

T = TypeVar("T")


class Patience:
    """Times one file from now: neither silence nor a trickle may hold a connection for ever."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._deadline = time.monotonic() + settings.upload_timeout_s

    async def wait_for(self, chunk: Awaitable[T]) -> T:
        idle_s, left_s = self._settings.idle_timeout_s, self._deadline - time.monotonic()
        try:
            async with asyncio.timeout(min(idle_s, left_s)):
                return await chunk
        except TimeoutError:
            if left_s < idle_s:
                raise TOO_SLOW(seconds=f"{self._settings.upload_timeout_s:g}") from None
            raise IDLE(seconds=f"{idle_s:g}") from None
