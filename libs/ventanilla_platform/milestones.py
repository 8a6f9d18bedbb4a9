"""A submission's receipt and its verdict, each counted and logged once it is committed."""

import time
from datetime import datetime
from typing import Literal, get_args

from prometheus_client import Counter, Histogram

from ventanilla_platform.telemetry import log

Kind = Literal["offer", "filing"]

_RECEIPTS = Counter("ventanilla_receipts", "Receipts given, resends included", ["kind"])
_VERDICTS = Counter("ventanilla_verdicts", "Verdicts given", ["kind", "verdict"])
_LATENCY = Histogram(
    "ventanilla_verdict_latency_seconds",
    "From a receipt's stamp to its verdict",
    ["kind"],
    buckets=(0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 300, 1800),
)

# Prometheus sees no increase in a series that first appears at 1.
for _kind in get_args(Kind):
    _RECEIPTS.labels(_kind)
    _LATENCY.labels(_kind)
    _VERDICTS.labels(_kind, "accepted")
    _VERDICTS.labels(_kind, "rejected")


def receipt_given(kind: Kind, submission_id: str) -> None:
    _RECEIPTS.labels(kind).inc()
    log.info("receipt given", submission_id=submission_id, kind=kind)


def verdict_given(kind: Kind, submission_id: str, verdict: str, received_at: datetime) -> None:
    _VERDICTS.labels(kind, verdict).inc()
    _LATENCY.labels(kind).observe(max(0, time.time() - received_at.timestamp()))
    log.info("verdict given", submission_id=submission_id, kind=kind, verdict=verdict)
