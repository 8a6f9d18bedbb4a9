"""Accepts mutual-TLS connections (4.1). The client's certificate names the sender."""

import asyncio
import socket
import ssl
from asyncio import sslproto
from contextlib import suppress
from functools import partial

from ventanilla_intake import refusals
from ventanilla_intake.conversation import Conversation
from ventanilla_intake.problems import HANDSHAKE_FAILED
from ventanilla_intake.proxied import note_client
from ventanilla_intake.stamping import Intake
from ventanilla_platform.http.connections import ClientConnection, ConnectionLimiter
from ventanilla_platform.keys import KeyFolder
from ventanilla_platform.telemetry import log

_X509_V_FLAG_NO_CHECK_TIME = 0x200000
_CLOSING_S = 5

# Each connection's buffer is otherwise 256 KiB, and a burst has hundreds that wait for verdicts.
sslproto.SSLProtocol.max_size = 2**16


def tls_context(keys: KeyFolder) -> ssl.SSLContext:
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.minimum_version = ssl.TLSVersion.TLSv1_2
    context.load_cert_chain(keys.server)
    context.load_verify_locations(keys.authority_certificate)
    context.verify_mode = ssl.CERT_REQUIRED
    # The registry checks expiry instead, for every file. A failed handshake could tell neither
    # the participant why nor the operator who.
    context.verify_flags |= _X509_V_FLAG_NO_CHECK_TIME
    context.num_tickets = 0
    return context


async def serve_tcp(intake: Intake, listener: socket.socket) -> None:
    """Serves the TCP intake, until the process is stopping and every connection is answered."""
    runtime, context = intake.runtime, tls_context(intake.runtime.keys)
    async with ConnectionLimiter(runtime.settings).open(
        listener, partial(_serve_one, intake, context)
    ):
        await runtime.shutdown.begun.wait()


async def _serve_one(intake: Intake, context: ssl.SSLContext, client: ClientConnection) -> None:
    try:
        if streams := await _handshake(intake, context, client):
            reader, writer = streams
            try:
                client.heard()
                await Conversation(intake, reader, writer, client).run()
            finally:
                writer.close()
            client.wait(_CLOSING_S)
            with suppress(OSError):
                await writer.wait_closed()
    except Exception as error:
        log.error("a connection failed", exc_info=error)
    finally:
        client.end()


async def _handshake(
    intake: Intake, context: ssl.SSLContext, client: ClientConnection
) -> tuple[asyncio.StreamReader, asyncio.StreamWriter] | None:
    """Starts TLS, or gives None if that fails. asyncio's own server would hide the failure."""
    loop, reader = asyncio.get_running_loop(), asyncio.StreamReader()
    try:
        await note_client(intake.runtime.settings, client)
        transport, protocol = await loop.connect_accepted_socket(
            lambda: asyncio.StreamReaderProtocol(reader),
            client.peer,
            ssl=context,
            ssl_handshake_timeout=intake.runtime.settings.idle_timeout_s,
            ssl_shutdown_timeout=_CLOSING_S,
        )
    except ssl.SSLError as error:
        cause = getattr(error, "verify_message", None) or error.reason
        await refusals.record(
            intake.runtime.database, HANDSHAKE_FAILED(cause=cause), client.address
        )
        return None
    except OSError:
        return None  # A port probe, or a client that left without a word.
    return reader, asyncio.StreamWriter(transport, protocol, reader, loop)
