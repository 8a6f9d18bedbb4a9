"""Signed documents: receipts, verdicts, seals, amendments and constancias.

Each is a plain JSON object. Its Ed25519 `signature` covers every other member, written as
canonical JSON: keys sorted, no spaces, UTF-8. A verdict's `file` is left out, since it is the name
that its reader gives the file.
"""

import base64
import hashlib
import json
import re
from collections.abc import Mapping
from typing import Any

from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey
from cryptography.hazmat.primitives.serialization import load_pem_public_key

from ventanilla.errors import Problem
from ventanilla.language import Text

NOT_A_KEY = Problem(
    "not-a-public-key",
    es="La clave no es una clave pública Ed25519 en formato PEM. "
    "Use el archivo receipts.pub de su carpeta de credenciales.",
    en="The key is not an Ed25519 public key in PEM format. "
    "Use the file receipts.pub in your credentials folder.",
)
NOT_SIGNED = Problem(
    "not-a-signed-document",
    es="Esto no es un recibo, un sello ni una constancia: se esperaba un objeto JSON con "
    "«signature» y «key_id», en UTF-8 y sin nada alrededor.",
    en="This is no receipt, seal or constancia: a JSON object with 'signature' and 'key_id' was "
    "expected, in UTF-8 and with nothing around it.",
)
SEVERAL_DOCUMENTS = Problem(
    "several-signed-documents",
    es="Hay algo más tras el primer objeto JSON. Guarde cada recibo o sello solo, en su archivo.",
    en="More follows the first JSON object here. Save each receipt or seal alone, in its own file.",
)
UNKNOWN_KEY = Problem(
    "unknown-signing-key",
    es="Lo firmó la clave {key_id}, que no está entre las conocidas.",
    en="It was signed by key {key_id}, which is not among those that are known.",
    hint=Text(
        "Si hubo cambio de clave, «ventanilla status» actualiza receipts.pub.",
        "If the key was changed, 'ventanilla status' updates receipts.pub.",
    ),
)
BAD_SIGNATURE = Problem(
    "bad-signature",
    es="La firma no corresponde: el documento cambió después de firmarse.",
    en="The signature does not match: the document was changed after it was signed.",
)
OTHER_FILE = Problem(
    "other-file",
    es="La firma es válida, pero el documento no es de este archivo (SHA-256 {sha256}). Use el "
    "archivo tal como se envió: guardarlo de nuevo puede cambiar sus bytes.",
    en="The signature is good, but the document is not for this file (SHA-256 {sha256}). Use the "
    "file just as it was sent: saving it again may change its bytes.",
)
NOT_FINAL = Problem(
    "not-in-final-set",
    es="La firma es válida, pero este archivo (SHA-256 {sha256}) no está en el conjunto final del "
    "día: fue reemplazado, anulado o rechazado, o no es el que se envió. Un sello no nombra "
    "enmiendas, y de una oferta permanente nombra el archivo de ese día.",
    en="The signature is good, but this file (SHA-256 {sha256}) is not in the final set of the "
    "day: it was replaced, withdrawn or rejected, or is not the one that was sent. A seal names "
    "no amendment, and of a standing offer it names that day's own file.",
)
NOT_ONE_ANSWER = Problem(
    "not-one-answer",
    es="Las firmas son válidas, pero el recibo y el veredicto son de envíos distintos.",
    en="The signatures are good, but the receipt and the verdict are of different submissions.",
)
NOT_CHAINED = Problem(
    "not-chained",
    es="La firma es válida, pero el sello no sigue al que usted dio como anterior.",
    en="The signature is good, but the seal does not follow the one you gave as its predecessor.",
)

_VERDICT_LINE = re.compile(rb'}\r?\n{"verdict"')
_PEM = re.compile(b"-----BEGIN PUBLIC KEY-----[^-]+-----END PUBLIC KEY-----")


def canonical(document: object) -> bytes:
    return json.dumps(document, sort_keys=True, separators=(",", ":"), ensure_ascii=False).encode()


def sha256(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def key_id(key: Ed25519PublicKey) -> str:
    return sha256(key.public_bytes_raw())[:16]


def sign(content: Mapping[str, Any], key: Ed25519PrivateKey) -> dict[str, Any]:
    document = {**content, "key_id": key_id(key.public_key())}
    document["signature"] = base64.b64encode(key.sign(_signed_part(document))).decode()
    return dict(sorted(document.items()))


def verify(document: Mapping[str, Any], public_keys: bytes, file: bytes | None = None) -> None:
    """Raises `VentanillaError` unless one of these PEM keys signed it, and it names `file`."""
    keys = read_public_keys(public_keys)
    if not all(isinstance(document.get(member), str) for member in ("signature", "key_id")):
        raise NOT_SIGNED()
    if document["key_id"] not in keys:
        raise UNKNOWN_KEY(key_id=document["key_id"])
    try:
        signature = base64.b64decode(document["signature"], validate=True)
        keys[document["key_id"]].verify(signature, _signed_part(document))
    except (InvalidSignature, ValueError):
        raise BAD_SIGNATURE() from None
    if file is not None:
        require_names(document, sha256(file))


def _signed_part(document: Mapping[str, Any]) -> bytes:
    left_out = ("signature", "file") if document.get("type") == "verdict" else ("signature",)
    return canonical({name: value for name, value in document.items() if name not in left_out})


def verified(saved: bytes, public_keys: bytes) -> list[dict[str, Any]]:
    """The signed documents in a saved file, each of them verified, and all of one submission."""
    for document in (documents := read_documents(saved)):
        verify(document, public_keys)
    if len({document.get("submission_id") for document in documents}) > 1:
        raise NOT_ONE_ANSWER()
    return documents


def has_unsigned_verdict(saved: bytes) -> bool:
    """Whether a saved answer has a verdict that nobody signed, as those of 0.1.0 do."""
    verdict = _read_object(saved).get("verdict")
    return isinstance(verdict, dict) and not _claims_a_signature(verdict)


def _claims_a_signature(verdict: object) -> bool:
    return isinstance(verdict, dict) and not verdict.keys().isdisjoint(("signature", "key_id"))


def require_names(document: Mapping[str, Any], *digests: str) -> None:
    """Raises unless a document names one of these hashes.

    A receipt names its file, a seal its offers, and a constancia the clean text too.
    """
    parts = (document, *document.get("offers", ()))
    named = {part.get(member) for part in parts for member in ("sha256", "clean_sha256")}
    if named.isdisjoint(digests):
        raise (NOT_FINAL if document.get("type") == "seal" else OTHER_FILE)(sha256=digests[0])


def verify_chain(earlier: Mapping[str, Any], seal: Mapping[str, Any]) -> None:
    """Raises unless a verified seal follows `earlier`, whose hash it has signed."""
    if seal.get("previous") != sha256(canonical(earlier)):
        raise NOT_CHAINED()


def pem_blocks(pem: bytes) -> list[bytes]:
    return _PEM.findall(pem)


def read_public_keys(pem: bytes) -> dict[str, Ed25519PublicKey]:
    try:
        keys = [load_pem_public_key(block) for block in pem_blocks(pem)]
    except (ValueError, UnsupportedAlgorithm):
        raise NOT_A_KEY() from None
    if found := {key_id(key): key for key in keys if isinstance(key, Ed25519PublicKey)}:
        return found
    raise NOT_A_KEY()


def read_document(saved: bytes) -> dict[str, Any]:
    return read_documents(saved)[0]


def read_documents(saved: bytes) -> list[dict[str, Any]]:
    """The signed document in a file, or those in the answer that the file holds."""
    found = _read_object(saved)
    if "signature" in found:
        return [found]
    members = {name: found.get(name) for name in ("receipt", "verdict", "constancia")}
    if not _claims_a_signature(members["verdict"]):
        del members["verdict"]
    if documents := [member for member in members.values() if isinstance(member, dict)]:
        return documents
    raise NOT_SIGNED()


def _read_object(saved: bytes) -> dict[str, Any]:
    """The JSON object in a file. The two lines of an answer over TCP are read as one."""
    try:
        found = json.loads(
            _VERDICT_LINE.sub(b',"verdict"', saved), object_pairs_hook=_without_repeats
        )
    except (ValueError, RecursionError) as error:
        has_more = getattr(error, "msg", "") == "Extra data"
        raise (SEVERAL_DOCUMENTS if has_more else NOT_SIGNED)() from None
    if not isinstance(found, dict):
        raise NOT_SIGNED()
    return found


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Refuses a member given twice: a person could read one value while we verify the other."""
    if len(members := dict(pairs)) != len(pairs):
        raise BAD_SIGNATURE()
    return members
