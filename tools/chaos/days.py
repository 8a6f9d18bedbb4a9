"""The operator, who closes one day after another while their files are still arriving."""

import asyncio
import time
from datetime import datetime, timedelta
from random import Random

from tools.chaos.history import Closing, History
from tools.chaos.people import OPERATOR, Api
from ventanilla.siget.gate import MARKET_ZONE

_FIRST_GATE_AFTER = timedelta(seconds=15)
_GATE_DAYS_BEFORE = 3
# So standing offers are filed at once for the first days, and for the rest only when they close.
_STANDING_HOURS_BEFORE = 4 * 24
_DAYS, _KEPT_OPEN = 360, 4
_PAUSE_S = (4, 20)


class Calendar:
    """Two days are open at a time. The first closes by the clock, and the rest by the operator."""

    def __init__(self) -> None:
        self.first_gate = (datetime.now(MARKET_ZONE) + _FIRST_GATE_AFTER).replace(microsecond=0)
        first = self.first_gate.date() + timedelta(days=_GATE_DAYS_BEFORE)
        self.days = [str(first + timedelta(days=number)) for number in range(_DAYS)]
        self.closed = 0

    @property
    def profile(self) -> str:
        return (
            f"gate_time = {self.first_gate:%H:%M:%S}\n"
            f"gate_days_before = {_GATE_DAYS_BEFORE}\n"
            f"standing_hours_before = {_STANDING_HOURS_BEFORE}\n"
            "days_ahead = 366\n"
        )

    @property
    def open_days(self) -> list[str]:
        return self.days[self.closed : self.closed + 2]

    @property
    def never_closed(self) -> str:
        return self.days[-1]

    @property
    def last_closed(self) -> str:
        return self.days[max(self.closed - 1, 0)]


class Operator:
    def __init__(self, api: Api, calendar: Calendar, history: History) -> None:
        self._api, self._calendar, self._history = api, calendar, history

    async def close_days(self, random: Random, done: asyncio.Event) -> None:
        """Closes at least one day after the first."""
        calendar, gate = self._calendar, self._calendar.first_gate.timestamp()
        self._history.closings.append(Closing(calendar.days[0], gate, gate))
        await asyncio.sleep(gate + 1 - time.time())
        calendar.closed = 1
        while calendar.closed < _DAYS - _KEPT_OPEN:
            rest_until = time.time() + random.uniform(*_PAUSE_S)
            while time.time() < rest_until and not done.is_set():
                await self.note_seals()
                await asyncio.sleep(1)
            await self.close_a_day()
            if done.is_set():
                return

    async def note_seals(self) -> bool:
        """Returns whether every closed day has been seen sealed."""
        for closing in self._history.closings:
            if closing.seal is None:
                response = await self._api.call(OPERATOR, f"/v1/days/{closing.day}/seal")
                if not (response and response.is_success):
                    return False
                closing.seal = response.json()
        return True

    async def close_a_day(self) -> None:
        """The call waits for the seal, so the operator hangs up and looks at the day instead."""
        day = self._calendar.open_days[0]
        closing, path = Closing(day, time.time()), f"/v1/days/{day}"
        self._history.closings.append(closing)
        while closing.latest is None:
            await self._api.call(
                OPERATOR, f"{path}/close", "POST", json={"reason": "chaos"}, timeout=2
            )
            response = await self._api.call(OPERATOR, path)
            if response and response.raise_for_status().json()["state"] != "open":
                closing.latest = time.time()
            await asyncio.sleep(0.3)
        self._calendar.closed += 1
