"""The whole installation into one file, and back."""

import signal
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from ventanilla_cli.commands import options
from ventanilla_cli.commands.options import PATH, argument, command, option
from ventanilla_cli.commands.running import require_posix
from ventanilla_cli.terminal import say, when

if TYPE_CHECKING:
    from ventanilla_server.backups.archive import Manifest


@command(
    "Guarda la base de datos y las claves en un archivo, aun con el servidor en marcha.",
    "Save the database and the keys in one file, even while the server runs.",
)
@argument("file", "El archivo nuevo, un zip.", "The new file, a zip.", type=PATH)
@options.home
def backup(file: Path, home: Path | None) -> None:
    _begin()
    from ventanilla_server.backups.saving import back_up

    _describe(file, back_up(home, file))
    say(
        "Contiene las claves privadas y las ofertas selladas: guárdelo como un secreto.",
        "It holds the private keys and the sealed offers: keep it as a secret.",
    )


@command(
    "Restaura una copia en una carpeta y una base de datos vacías.",
    "Restore a backup into an empty home and an empty database.",
)
@argument("file", "Un archivo de «admin backup».", "A file from 'admin backup'.", type=PATH)
@option(
    "--check",
    "Solo comprueba que está entero y que esta versión puede restaurarlo.",
    "Only check that it is whole, and that this version can restore it.",
    is_flag=True,
)
@options.home
def restore(file: Path, check: bool, home: Path | None) -> None:
    _begin()
    from ventanilla_platform.settings import load_settings
    from ventanilla_server.backups import restoring

    if check:
        _describe(file, restoring.check(file))
        say("Está entero. No se restauró nada.", "It is whole. Nothing was restored.")
        return
    _describe(file, restoring.restore(load_settings(home=home), file))
    say(
        "Restaurado. Inicie el servidor, con los tópicos de Kafka vacíos, y ejecute «admin audit».",
        "Restored. Start the server, with Kafka's topics empty, and run 'admin audit'.",
    )


def _begin() -> None:
    require_posix()
    from ventanilla_platform.telemetry import configure_logs

    configure_logs("admin", "error", sys.stderr)
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # So that half-done work is undone.


def _describe(file: Path, manifest: "Manifest") -> None:
    at, rows = when(manifest.taken_at.isoformat()), sum(manifest.tables.values())
    say(
        f"{file}: Ventanilla {manifest.ventanilla}, al {at}. Filas: {rows}.",
        f"{file}: Ventanilla {manifest.ventanilla}, as of {at}. Rows: {rows}.",
    )
