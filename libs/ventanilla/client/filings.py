"""Uploads a table or a document, and waits for its constancia."""

import hashlib
import io
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import IO, Any
from uuid import UUID, uuid4

from ventanilla.client.api import Api, verify_given
from ventanilla.client.failures import retrying
from ventanilla.errors import ServerError
from ventanilla.osinergmin.answers import Constancia, FilingReceipt, FilingVerdict

Progress = Callable[[float], object]

_PIECE_BYTES = 2**20
_VERDICT_WAIT_S = 600


@dataclass(frozen=True)
class FilingAnswer:
    """`receipt` is None for a dry run, `verdict` until it comes, `constancia` unless accepted."""

    receipt: FilingReceipt | None
    verdict: FilingVerdict | None
    constancia: Constancia | None

    @classmethod
    def of(cls, body: Any) -> "FilingAnswer":
        return cls(body["receipt"], body["verdict"], body["constancia"])

    @property
    def accepted(self) -> bool:
        return self.verdict is not None and self.verdict["verdict"] == "accepted"


@dataclass(frozen=True)
class Filer:
    api: Api
    patience_s: float = 20

    def upload(
        self, file: IO[bytes] | None, stated: dict[str, Any], progress: Progress | None = None
    ) -> FilingAnswer:
        """Returns as soon as there is a receipt. No `file` is a nil filing."""
        params, key = stated | {"nil": file is None, "wait": 0}, str(uuid4())
        attempt = partial(self._attempt, file or io.BytesIO(), params, key, progress)
        return retrying(attempt, self.patience_s)

    def answer_to(self, receipt: FilingReceipt) -> FilingAnswer:
        """Waits for a filing's verdict. It has none if time runs out, or the server is lost."""
        answer, deadline = FilingAnswer(receipt, None, None), time.monotonic() + _VERDICT_WAIT_S
        ask = partial(self.api.get, filing_path(receipt["submission_id"]), wait=30)
        with suppress(ServerError):
            while not answer.verdict and time.monotonic() < deadline:
                answer = FilingAnswer.of(retrying(ask, self.patience_s))
        if answer.constancia:
            verify_given(self.api, answer.constancia, receipt["sha256"])
        return answer

    def _attempt(
        self, file: IO[bytes], params: dict[str, Any], key: str, progress: Progress | None
    ) -> FilingAnswer:
        size, digest = file.seek(0, io.SEEK_END), hashlib.sha256()

        def pieces() -> Iterator[bytes]:
            file.seek(0)
            while piece := file.read(min(_PIECE_BYTES, size - file.tell())):
                digest.update(piece)
                yield piece
                if progress:
                    progress(file.tell() / size)

        response = self.api.call(
            "POST",
            "/v1/filings",
            params=params,
            idempotency_key=key,
            timeout_s=_VERDICT_WAIT_S,
            size=size,
            content=pieces(),
        )
        answer = FilingAnswer.of(response.json())
        if answer.receipt:
            verify_given(self.api, answer.receipt, digest.hexdigest())
        return answer


def filing_path(submission_id: str) -> str:
    return f"/v1/filings/{UUID(submission_id)}"
