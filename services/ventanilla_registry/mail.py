"""Sends each notice by email too, to an account that has an address. One may be sent twice."""

import asyncio
import smtplib
import ssl
from datetime import timedelta
from email.message import EmailMessage
from email.utils import format_datetime
from urllib.parse import unquote, urlsplit

from ventanilla_platform.db.database import Row, all_of
from ventanilla_platform.runtime import Runtime
from ventanilla_platform.settings import Settings
from ventanilla_platform.telemetry import log
from ventanilla_registry.feed import sql

_GIVE_UP_AFTER = timedelta(days=1)
_AT_ONCE, _TIMEOUT_S = 20, 20
_PORTS = {"smtp": 25, "smtps": 465}


async def mail_forever(runtime: Runtime) -> None:
    async def claim() -> list[Row]:
        async with runtime.database.connection() as connection:
            due = sql.claim_mail(connection, give_up_after=_GIVE_UP_AFTER, limit=_AT_ONCE)
            return await all_of(due)

    while True:
        rows = await runtime.notifications.until("mail", claim)
        done = await asyncio.to_thread(_send, runtime.settings, rows)
        async with runtime.database.connection() as connection:
            await sql.mailed(connection, ids=done)


def _send(settings: Settings, rows: list[Row]) -> list[int]:
    """Emails some notices, and returns the ids of those that need no other try."""
    done = []
    try:
        with _connected(settings) as server:
            for row in sorted(rows, key=lambda row: row["id"]):
                try:
                    if row["email"] and row["is_fresh"]:
                        server.send_message(_message(settings, row))
                    done.append(row["id"])
                except (smtplib.SMTPRecipientsRefused, smtplib.SMTPDataError) as error:
                    log.warning("a notice's email was refused", error=type(error).__name__)
    except OSError as error:
        log.warning("notices could not be emailed", error=type(error).__name__)
    return done


def _connected(settings: Settings) -> smtplib.SMTP:
    """Connects to the mail server: with TLS, unless it is on loopback and needs no password."""
    assert settings.smtp_url, "there is no mail without it"
    url, trust = urlsplit(settings.smtp_url.get_secret_value()), ssl.create_default_context()
    host, port, name = url.hostname or "", url.port or _PORTS[url.scheme], settings.public_host
    server: smtplib.SMTP
    if url.scheme == "smtps":
        server = smtplib.SMTP_SSL(host, port, name, timeout=_TIMEOUT_S, context=trust)
    else:
        server = smtplib.SMTP(host, port, name, timeout=_TIMEOUT_S)
    try:
        if url.scheme == "smtp" and (url.username or host not in ("localhost", "127.0.0.1", "::1")):
            server.starttls(context=trust)
        if url.username:
            server.login(unquote(url.username), unquote(url.password or ""))
    except OSError:
        server.close()
        raise
    return server


def _message(settings: Settings, row: Row) -> EmailMessage:
    message = EmailMessage()
    message["From"] = settings.smtp_from or f"ventanilla@{settings.public_host}"
    message["To"], message["Date"] = row["email"], format_datetime(row["at"])
    message["Subject"] = f"Ventanilla: {row['kind']} {row['day'] or ''}".strip()
    message["Message-ID"] = f"<notice-{row['id']}@{settings.public_host}>"
    message.set_content(f"{row['es']}\n\n{row['en']}\n\n{settings.http_url}/notices\n")
    return message
