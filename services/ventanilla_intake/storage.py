"""The intake's named queries, and the names of its locks."""

from datetime import date

from ventanilla.siget.offer import Key
from ventanilla_platform.db.database import load_queries

sql = load_queries(__file__, "submissions")
gates_sql = load_queries(__file__, "gates")
refusals_sql = load_queries(__file__, "refusals")
standing_sql = load_queries(__file__, "standing")

# Lodging a standing offer holds it shared, and closing any day holds it alone.
LODGING_LOCK = "standing offers"


def gate_lock(day: date) -> str:
    """The lock on a day's gate. Stamping holds it shared; closing and extending hold it alone."""
    return f"gate/{day}"


def key_lock(key: Key) -> str:
    """The lock that gives a key's submissions their one order."""
    return f"intake/{key}"
