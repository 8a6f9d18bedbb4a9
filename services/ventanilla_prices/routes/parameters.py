from typing import Any

from fastapi import Depends, Request

from ventanilla_platform import api
from ventanilla_platform.api import SignedIn


def only(*known: str) -> list[Any]:
    """A misspelt `date` or `period` must not answer with another day's figures."""

    async def require(_: SignedIn, request: Request) -> None:
        api.require_known_parameters(request, *known, "lang")

    return [Depends(require)]
