"""`ventanilla verify`: checks a signed document with no server."""

import hashlib
import re
from pathlib import Path
from typing import Any

from ventanilla import siget
from ventanilla.client.outgoing import Outgoing
from ventanilla.errors import VentanillaError
from ventanilla.excel.workbook import is_workbook
from ventanilla.identifying import offer_bytes
from ventanilla_cli import terminal
from ventanilla_cli.commands.options import PATH, argument, command, option
from ventanilla_cli.display import diagnostics
from ventanilla_cli.paths import name_of, opened, read_path
from ventanilla_cli.terminal import Exit, say, when


@command(
    "Comprueba sin conexión un recibo, una constancia o un sello, y que corresponde a FILE.",
    "Verify a receipt, a constancia or a seal offline, and that it belongs to FILE.",
)
@argument("receipt", "El JSON guardado.", "The saved JSON.", type=PATH)
@argument("file", "El archivo enviado.", "The file that was sent.", type=PATH, required=False)
@option(
    "--key",
    "La clave pública: receipts.pub.",
    "The public key: receipts.pub.",
    type=PATH,
    required=True,
)
@option(
    "--previous",
    "El sello anterior, para seguir la cadena.",
    "The seal before, to follow the chain.",
    type=PATH,
)
def verify(receipt: Path, file: Path | None, key: Path, previous: Path | None) -> None:
    from ventanilla import receipts

    saved, keys = read_path(receipt), read_path(key)
    digests, earlier = file and _digests(file), read_path(previous) if previous else None
    try:
        documents = receipts.verified(saved, keys)
        if digests:
            receipts.require_names(documents[-1], *digests)
        if earlier is not None:
            receipts.verify_chain(receipts.read_document(earlier), documents[0])
    except VentanillaError as error:
        terminal.complain(error)
        raise SystemExit(Exit.REJECTED) from None
    for document in documents:
        _describe(document)
    if file:
        say(f"Corresponde a {name_of(file)}.", f"It belongs to {name_of(file)}.")
    if previous:
        say(f"Sigue al sello {name_of(previous)}.", f"It follows the seal {name_of(previous)}.")


def _digests(path: Path) -> list[str]:
    """An offer's workbook was sent as its clean text, and a file's own [FIN] may have ended it."""
    with opened(path) as file:
        file.seek(0)
        own = hashlib.file_digest(file, "sha256").hexdigest()  # type: ignore[call-overload]
        head = offer_bytes(file, siget.Profile())
    sent = [Outgoing.of("", head, siget.Profile()).data] if is_workbook(head) else []
    sent += re.split(rb"\n\[FIN]\r?$", head, maxsplit=1, flags=re.MULTILINE)[:-1]
    return [own, *(hashlib.sha256(data).hexdigest() for data in sent)]


def _describe(document: dict[str, Any]) -> None:
    if document["type"] == "seal":
        day, count, closed = document["day"], len(document["offers"]), when(document["closed_at"])
        say(
            f"Firma válida. Sello del {day}, cerrado el {closed}. Ofertas vigentes: {count}.",
            f"Good signature. Seal of {day}, closed at {closed}. Offers in force: {count}.",
        )
    elif document["type"] == "constancia":
        about = diagnostics.table_text(
            document["form"], document["period"], document["rows"] or None
        )
        what, issuer = f"{document['company']}, {about}, v{document['version']}", document["issuer"]
        say(
            f"Firma válida. Constancia de {issuer}: {what}.",
            f"Good signature. Constancia from {issuer}: {what}.",
        )
    else:
        number, sender, at = document["submission_id"], document["sender"], document["received_at"]
        say(
            f"Firma válida. Recibo {number}, de {sender}, recibido el {when(at)}.",
            f"Good signature. Receipt {number}, from {sender}, received at {when(at)}.",
        )
