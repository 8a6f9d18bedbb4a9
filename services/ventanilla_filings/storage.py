"""The service's named queries, and the receipts that it stores as they were signed."""

import json

from ventanilla.osinergmin.answers import FilingReceipt
from ventanilla_platform.db.database import load_queries

receiving_sql = load_queries(__file__, "receiving")
jobs_sql = load_queries(__file__, "jobs")
obligations_sql = load_queries(__file__, "obligations")
reads_sql = load_queries(__file__, "reads")


def as_receipt(stored: str) -> FilingReceipt:
    receipt: FilingReceipt = json.loads(stored)
    return receipt
