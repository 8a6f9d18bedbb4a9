"""Accounts that follow their notices, each resuming from the last id that it was given."""

import asyncio
from random import Random

from tools.chaos.history import History
from tools.chaos.papers import DESKS, PARTICIPANTS
from tools.chaos.people import OPERATOR, Api

# The two participants file all the time, so their notices are written while they read.
_ACCOUNTS = (*DESKS, *PARTICIPANTS[:2], OPERATOR)
_WAIT_S = 5
_PAGES = (1, 3, 100)


class Followers:
    def __init__(self, api: Api, history: History, random: Random) -> None:
        self._api, self._history, self._random = api, history, random
        self._is_finishing = False

    async def follow(self) -> None:
        await asyncio.gather(*map(self._follow, _ACCOUNTS))

    def finish(self) -> None:
        """Each reads what is left, and stops."""
        self._is_finishing = True

    async def _follow(self, account: str) -> None:
        heard = self._history.heard.setdefault(account, [])
        while not self._is_finishing:
            after, limit = heard[-1]["id"] if heard else 0, self._random.choice(_PAGES)
            query = {"after": after, "wait": _WAIT_S, "limit": limit}
            response = await self._api.call(account, "/v1/notices", params=query)
            if response and response.is_success:
                heard += response.json()["items"]
            else:
                await asyncio.sleep(1)
        heard += await self._api.items(
            account, "/v1/notices", after=heard[-1]["id"] if heard else 0
        )
