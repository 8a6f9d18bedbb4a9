"""Structured logs. They carry ids and codes, and never anything that a file says."""

import logging
import traceback
from pathlib import Path
from typing import Any, TextIO

import structlog
from structlog.typing import EventDict

from ventanilla.errors import VentanillaError

log: structlog.stdlib.BoundLogger = structlog.get_logger()


def configure_logs(service: str, level: str, stream: TextIO) -> None:
    """JSON lines, for our own records and those of libraries."""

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
    """An exception's own text may quote a sealed price, so only its type and its way are logged."""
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
