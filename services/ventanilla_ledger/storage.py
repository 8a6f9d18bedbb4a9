"""The ledger's named queries."""

from ventanilla_platform.db.database import load_queries

decisions_sql = load_queries(__file__, "decisions")
seals_sql = load_queries(__file__, "seals")
reads_sql = load_queries(__file__, "reads")
schedules_sql = load_queries(__file__, "schedules")
amendments_sql = load_queries(__file__, "amendments")
