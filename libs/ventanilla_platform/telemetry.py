"""Structured logs. They carry ids and codes, and never anything that a file says."""

import io
import logging
import os
import traceback
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, TextIO, cast

import structlog
from prometheus_client import Counter
from structlog.typing import EventDict

from ventanilla.errors import VentanillaError

log: structlog.stdlib.BoundLogger = structlog.get_logger()

_LOST = Counter("ventanilla_log_lines_lost", "Log lines that could not be written")


class _Lenient(io.TextIOBase):
    """Drops what it cannot write: a full disk must not fail the work that a line tells of."""

    def __init__(self, stream: IO[Any]) -> None:
        self._stream = stream
        self._is_torn = False

    def write(self, text: str) -> int:
        line = b"\n" * self._is_torn + text.encode(errors="replace")
        written = 0
        with suppress(OSError, ValueError):
            written = os.write(self._stream.fileno(), line)
            self._is_torn = written < len(line)
        if written < len(line):
            _LOST.inc()
        return len(text)


def configure_logs(service: str, level: str, destination: IO[Any]) -> None:
    """JSON lines, for our own records and those of libraries."""
    stream = cast(TextIO, _Lenient(destination))

    def add_service(_logger: Any, _method: str, record: EventDict) -> EventDict:
        return {"service": service, **record}

    shared: list[Any] = [
        structlog.processors.TimeStamper(fmt="iso", key="time"),
        structlog.processors.add_log_level,
        add_service,
        _describe_exception,
    ]
    structlog.configure(
        processors=[*shared, structlog.processors.JSONRenderer()],
        wrapper_class=structlog.make_filtering_bound_logger(level),
        logger_factory=structlog.WriteLoggerFactory(stream),
    )
    handler = logging.StreamHandler(stream)
    handler.setFormatter(
        structlog.stdlib.ProcessorFormatter(
            processor=structlog.processors.JSONRenderer(), foreign_pre_chain=shared
        )
    )
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    # While a broker is down aiokafka logs every attempt; we log the outage once a retry.
    logging.getLogger("aiokafka").setLevel(logging.DEBUG if level == "debug" else logging.CRITICAL)


def _describe_exception(_logger: Any, _method: str, record: EventDict) -> EventDict:
    """Logs an exception's type and stack, but not its text, which may quote a sealed price."""
    error = record.pop("exc_info", None)
    if isinstance(error, tuple):
        error = error[1]
    if isinstance(error, VentanillaError):
        record["error"] = error.code
        record["cause"] = type(error.__cause__).__name__
    elif isinstance(error, BaseException):
        record["error"] = type(error).__name__
        frames = traceback.extract_tb(error.__traceback__)[-12:]
        record["stack"] = [f"{Path(f.filename).name}:{f.lineno} {f.name}" for f in frames]
    return record
