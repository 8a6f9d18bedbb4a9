"""SICLI table 4 for March 2026, as the peers check it."""

from datetime import datetime

PATTERNS = {
    "company": r"[A-Z0-9]{4}",
    "supply": r"CL[0-9]{4}",
    "bar": r"BARR[0-9]{3}",
    "stamp": r"[0-9]{10}(?:00|15|30|45)",
    "kwh": r"[0-9]{1,10}(?:\.[0-9]{1,4})?",
    "kvarh": r"[0-9]{1,6}(?:\.[0-9]{1,4})?",
}
COLUMNS = list(PATTERNS)
STAMP_FORMAT = "%Y%m%d%H%M"
FIRST, LAST = map(datetime.fromisoformat, ("2026-03-01T00:15", "2026-04-01T00:00"))
SLOTS = 31 * 96
