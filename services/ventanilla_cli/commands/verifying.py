"""`ventanilla verify`: checks a signed document with no server."""

import hashlib
import re
from pathlib import Path
from typing import Any

from ventanilla import siget
from ventanilla.errors import VentanillaError
from ventanilla.excel.workbook import is_workbook
from ventanilla.identifying import offer_bytes
from ventanilla_cli import terminal
from ventanilla_cli.commands.options import PATH, argument, command, option
from ventanilla_cli.display import diagnostics
from ventanilla_cli.paths import name_of, opened, read_path
from ventanilla_cli.terminal import Exit, say, status_word, warn, when


@command(
    "Comprueba sin conexión un documento firmado, y que corresponde a FILE; o un .zip de pruebas.",
    "Verify a signed document offline, and that it belongs to FILE; or a .zip of evidence.",
)
@argument(
    "receipt",
    "Un recibo, una respuesta, una constancia, un sello, una enmienda, o el .zip.",
    "A receipt, an answer, a constancia, a seal, an amendment, or the .zip.",
    type=PATH,
)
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
    if saved.startswith(b"PK"):
        raise SystemExit(_verify_evidence(receipt, keys, file))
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
    if receipts.has_unsigned_verdict(saved):
        warn(
            "Su veredicto no está firmado: nada lo avala.",
            "Its verdict is not signed: nothing vouches for it.",
        )
    if file:
        say(f"Corresponde a {name_of(file)}.", f"It belongs to {name_of(file)}.")
    if previous:
        say(f"Sigue al sello {name_of(previous)}.", f"It follows the seal {name_of(previous)}.")


def _verify_evidence(path: Path, keys: bytes, file: Path | None) -> Exit:
    from ventanilla.siget import evidence

    try:
        with opened(path) as bundle:
            found = evidence.check(bundle, keys)
    except VentanillaError as error:
        terminal.complain(error)
        return Exit.REJECTED
    if file and set(_digests(file)).isdisjoint(found.manifest["entries"].values()):
        found.faults.append(evidence.MISSING(name=name_of(file)))
    for fault in found.faults:
        terminal.complain(fault)
    if found.faults:
        return Exit.REJECTED
    day, reader, count = found.manifest["day"], found.manifest["made_for"], found.submissions
    day += f" ({', '.join(pair)})" if (pair := found.manifest["operators"]) else ""
    say(
        f"Firmas válidas. Pruebas del {day}, emitidas a {reader}, completas. Envíos: {count}.",
        f"Good signatures. Evidence of {day}, issued to {reader}, intact. Submissions: {count}.",
    )
    if found.schedules:
        more = found.schedules - 1
        say(
            "El programa, recalculado de los archivos, es el sellado."
            + f" También tras cada enmienda ({more})." * bool(more),
            "The schedule, worked out again from the files, is the one that was sealed."
            + f" So it is after each amendment ({more})." * bool(more),
        )
    else:
        say(
            "No se recalculó el programa: hace falta el paquete de todo un día sellado.",
            "The schedule was not worked out again: that takes the bundle of a whole sealed day.",
        )
    return Exit.OK


def _digests(path: Path) -> list[str]:
    """The hashes that a receipt may give for a file.

    A workbook or JSON was sent as text, and a file's own [FIN] may have ended it.
    """
    from ventanilla.client.outgoing import Outgoing

    with opened(path) as file:
        own = hashlib.file_digest(file, "sha256").hexdigest()  # type: ignore[call-overload]
        head = offer_bytes(file, siget.Profile())
    sent = [Outgoing.of("", head, siget.Profile()).data] if is_workbook(head) else [head]
    sent += re.split(rb"\n\[FIN]\r?$", head, maxsplit=1, flags=re.MULTILINE)[:-1]
    return [own, *(hashlib.sha256(data).hexdigest() for data in sent)]


def _describe(document: dict[str, Any]) -> None:
    if document["type"] == "seal":
        day, count, closed = document["day"], len(document["offers"]), when(document["closed_at"])
        say(
            f"Firma válida. Sello del {day}, cerrado el {closed}. Ofertas vigentes: {count}.",
            f"Good signature. Seal of {day}, closed at {closed}. Offers in force: {count}.",
        )
    elif document["type"] == "verdict":
        verdict = status_word(document["verdict"])
        say(f"Firma válida. Veredicto: {verdict}.", f"Good signature. Verdict: {verdict}.")
    elif document["type"] == "amendment":
        number, day, operator = document["number"], document["day"], document["operator"]
        at = when(document["approved_at"])
        say(
            f"Firma válida. Enmienda {number} del {day}, de {operator}, aprobada el {at}.",
            f"Good signature. Amendment {number} of {day}, by {operator}, approved at {at}.",
        )
    elif document["type"] == "evidence":
        say(
            "Firma válida. Es el índice de un .zip de pruebas: compruebe el .zip entero.",
            "Good signature. It is the index of a .zip of evidence: verify the whole .zip.",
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
