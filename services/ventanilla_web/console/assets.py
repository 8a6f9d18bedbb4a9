"""Scripts and styles. Their address changes with their content, so browsers may keep them."""

from pathlib import Path

from ventanilla.receipts import sha256

FOLDER = Path(__file__).with_name("static")
ADDRESS = "/static/" + sha256(b"".join(map(Path.read_bytes, sorted(FOLDER.rglob("*.*")))))[:12]
