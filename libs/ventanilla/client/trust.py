"""Checks what the server signed before it is trusted."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from ventanilla import receipts
from ventanilla.client.api import Api
from ventanilla.client.credentials import read_file
from ventanilla.errors import Problem, ServerError, VentanillaError
from ventanilla.files import write_privately

BAD_RECEIPT = Problem(
    "bad-receipt",
    es="El servidor dio el recibo {id}, pero no se pudo comprobar. {cause}",
    en="The server gave receipt {id}, but it could not be verified. {cause}",
    status=502,
)


def verify_given(api: Api, document: Mapping[str, Any], sha256: str) -> None:
    try:
        keys = read_file(api.folder, "receipts.pub")
        if document["key_id"] not in receipts.read_public_keys(keys):
            keys = refresh_keys(api)
        receipts.verify(document, keys)
        receipts.require_names(document, sha256)
    except VentanillaError as error:
        raise ServerError(BAD_RECEIPT, id=document["submission_id"], cause=error.text) from error


def refresh_keys(api: Api) -> bytes:
    """Adds the server's newer keys to `receipts.pub`. No key is ever dropped from it."""
    served, kept = api.call("GET", "/v1/keys").content, read_file(api.folder, "receipts.pub")
    merged = b"".join(block + b"\n" for block in dict.fromkeys(receipts.pem_blocks(served + kept)))
    if merged != kept:
        with suppress(OSError):  # The folder may be read-only.
            write_privately(api.folder / "receipts.pub", merged.decode())
    return merged
