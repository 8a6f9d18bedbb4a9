"""Keeps the signed documents that the server gives."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from uuid import UUID

from ventanilla.files import write_privately
from ventanilla.receipts import canonical
from ventanilla_cli.paths import name_of
from ventanilla_cli.terminal import say, warn, when


@dataclass(frozen=True)
class Keeper:
    folder: Path

    def keep(self, document: Mapping[str, Any]) -> Path:
        """If it cannot be written, it is shown instead."""
        file, text = self._file(document), canonical(document).decode()
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            write_privately(file, text + "\n")
        except OSError as error:
            cause = f"({error.strerror})\n{text}"
            warn(f"No se pudo guardar esto {cause}", f"Could not keep this {cause}")
        return file

    def show(self, receipt: Mapping[str, Any] | None) -> None:
        if receipt is None:
            say("  Fue un ensayo: no se presentó nada.", "  This was a dry run: nothing was filed.")
            return
        at, file = when(receipt["received_at"]), self._file(receipt)
        kept = name_of(file) if file.exists() else receipt["submission_id"]
        say(f"  Recibido el {at}.\n  Recibo: {kept}", f"  Received at {at}.\n  Receipt: {kept}")

    def _file(self, document: Mapping[str, Any]) -> Path:
        prefix = "constancia-" if document["type"] == "constancia" else ""
        return self.folder / f"{prefix}{UUID(document['submission_id'])}.json"
