"""The record of the public surface, and what would break a program written against it."""

import json
from pathlib import Path

RECORD = Path(__file__).with_name("surface.json")


def recorded():
    return json.loads(RECORD.read_text("utf-8")) if RECORD.exists() else {}


def record(surface):
    """A subject to a line, so that a change is easy to review."""
    lines = (f"{json.dumps(name)}: {json.dumps(surface[name])}" for name in sorted(surface))
    RECORD.write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")


def breaks(old, new):
    for subject, was in old.items():
        if (now := new.get(subject)) is None:
            yield f"{subject} is gone"
            continue
        yield from (f"{subject} has lost {name}" for name in was["has"] if name not in now["has"])
        yield from (f"{subject} now needs {n}" for n in now["needs"] if n not in was["needs"])
