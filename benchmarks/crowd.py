"""Participants who file, each with its own certificate, and what they are told."""

import asyncio
import json
import ssl
import time
from collections.abc import Iterable
from datetime import date, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:  # It imports the server, which a bystander's process has no use for.
    from benchmarks.inputs import Input

AT_ONCE = 16

_LONGEST_ANSWER_BYTES = 2**24


class Spoilt(Exception):
    """The server did not do what was to be measured, so a figure would mean nothing."""


class Refused(Spoilt):
    def __init__(self, error: dict[str, Any]) -> None:
        super().__init__(f"A file got no receipt: {error}")
        self.code, self.retry = error["code"], error["retry"]


class Sent(NamedTuple):
    """Instants are by the wall clock, which the server shares.

    `sent_at` is when the whole file was handed to the socket, so no later than its last byte left.
    """

    receipt: Any
    verdict: Any
    began_at: float
    sent_at: float
    answered_at: float

    @property
    def stamped_at(self) -> float:
        return datetime.fromisoformat(self.receipt["received_at"]).timestamp()

    @property
    def stamp_wait_s(self) -> float:
        return self.stamped_at - self.sent_at

    @property
    def whole_wait_s(self) -> float:
        """To the stamp, from before connecting: a server that stalls may do so in the handshake."""
        return self.stamped_at - self.began_at

    @property
    def is_accepted(self) -> bool:
        return bool(self.verdict and self.verdict["version"])


class Sender:
    """Each file goes on a new connection."""

    def __init__(self, credentials: Path) -> None:
        self.code, self.credentials = credentials.name, credentials
        self.token = (credentials / "token").read_text().strip()
        self._context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        self._context.load_verify_locations(credentials / "ca.pem")
        self._context.load_cert_chain(credentials / "cert.pem", credentials / "key.pem")

    def header(self, day: date) -> bytes:
        return f"[IDENTIFICACION]\nINYECCION\n{self.code}\n{day:%d%n%m%n%y}\n".encode()

    def file_for(self, day: date, offers: "Input", variant: int = 0) -> bytes:
        return self.header(day) + offers.rows(self.code, day.toordinal() + variant)

    async def send(self, address: str, content: bytes, awaits_verdict: bool) -> Sent:
        """Over TCP."""
        began_at = time.time()
        reader, writer = await _connect(address, self._context)
        try:
            sent_at = time.time()
            writer.write(b"SUBMIT %d\n%b" % (len(content), content))
            first = json.loads(await reader.readline())
            if "error" in first:
                raise Refused(first["error"])
            verdict = json.loads(await reader.readline())["verdict"] if awaits_verdict else None
            return Sent(first["receipt"], verdict, began_at, sent_at, time.time())
        finally:
            writer.close()

    async def post(self, url: str, content: bytes) -> Sent:
        """Over HTTP, with no client library, which would not say when the body left."""
        began_at, address = time.time(), url.removeprefix("http://")
        head = (
            f"POST /v1/offers HTTP/1.1\r\nHost: {address}\r\nConnection: close\r\n"
            f"Authorization: Bearer {self.token}\r\nContent-Length: {len(content)}\r\n\r\n"
        )
        reader, writer = await _connect(address, None)
        try:
            sent_at = time.time()
            writer.write(head.encode() + content)
            answer = json.loads((await reader.read()).partition(b"\r\n\r\n")[2])
            if "receipt" not in answer:
                raise Refused(answer)
            return Sent(answer["receipt"], answer["verdict"], began_at, sent_at, time.time())
        finally:
            writer.close()


File = tuple[Sender, bytes]


async def send_all(
    files: Iterable[File], address: str, at_once: int = AT_ONCE, awaits_verdict: bool = True
) -> tuple[list[Sent], float]:
    """What each was told, and the seconds that it all took."""
    queue, found = iter(files), []

    async def keep_sending() -> None:
        for sender, content in queue:
            found.append(await sender.send(address, content, awaits_verdict))

    start = time.perf_counter()
    await asyncio.gather(*(keep_sending() for _ in range(at_once)))
    if awaits_verdict and (bad := [sent for sent in found if not sent.is_accepted]):
        raise Spoilt(f"{len(bad)} files were not accepted in time. The first: {bad[0]}")
    return found, time.perf_counter() - start


async def _connect(
    address: str, context: ssl.SSLContext | None
) -> tuple[asyncio.StreamReader, asyncio.StreamWriter]:
    host, port = address.split(":")
    return await asyncio.open_connection(host, int(port), ssl=context, limit=_LONGEST_ANSWER_BYTES)
