"""Calls the HTTP API, and checks what the server signed before it is trusted."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import IO, Any
from urllib.parse import quote

import httpx

from ventanilla import receipts
from ventanilla.client.credentials import Credentials, read_file
from ventanilla.client.failures import BAD_PROXY, refusal, unreachable
from ventanilla.errors import Problem, ServerError, VentanillaError
from ventanilla.files import write_privately
from ventanilla.language import Language, preferred_language

_TIMEOUT_S = 45

BAD_RECEIPT = Problem(
    "bad-receipt",
    es="El servidor dio el recibo {id}, pero no se pudo comprobar. {cause}",
    en="The server gave receipt {id}, but it could not be verified. {cause}",
    status=502,
)


class Api:
    def __init__(self, folder: Path, language: Language | None = None) -> None:
        self.folder, self.credentials = folder, Credentials.load(folder)
        self.language = language or preferred_language()

    def call(
        self,
        method: str,
        path: str,
        *,
        params: dict[str, Any] | None = None,
        idempotency_key: str | None = None,
        timeout_s: float = _TIMEOUT_S,
        size: int | None = None,
        into: IO[bytes] | None = None,
        **body: Any,
    ) -> httpx.Response:
        """Raises `ServerError` for anything but a success or a rejected file's answer.

        A success's body goes `into` a file as it comes, if one is given.
        """
        address = self.credentials.http
        headers = {
            "Authorization": f"Bearer {self.credentials.token}",
            "Accept-Language": self.language,
        }
        for name, value in (("Idempotency-Key", idempotency_key), ("Content-Length", size)):
            if value is not None:
                headers[name] = str(value)
        given = {name: value for name, value in (params or {}).items() if value is not None}
        sent: dict[str, Any] = {"params": given, "headers": headers, "timeout": timeout_s, **body}
        try:
            with (
                self._client() as client,
                client.stream(method, address + path, **sent) as response,
            ):
                if into and response.is_success:
                    into.writelines(response.iter_bytes())
                else:
                    response.read()
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            raise unreachable(address, error) from error
        if response.headers.get("content-type") == "application/problem+json":
            problem = response.json()
            raise refusal(
                problem["code"], problem["detail"], problem["retry"], response.status_code
            )
        if not response.is_success and response.status_code != 422:
            raise unreachable(address, ConnectionError(f"HTTP {response.status_code}"))
        return response

    def get(self, path: str, **params: Any) -> Any:
        return self.call("GET", path, params=params).json()

    def items(self, path: str, **params: Any) -> Iterator[Any]:
        """Every item of a list, page after page."""
        page = self.get(path, **params)
        yield from page["items"]
        while page["next"]:
            page = self.get(path, **params | {"cursor": page["next"]})
            yield from page["items"]

    def whole(self, path: str, **params: Any) -> Any:
        """An answer that has more than its `items`, with those of every page."""
        first = self.get(path, **params)
        rest = self.items(path, **params, cursor=first["next"]) if first["next"] else ()
        return first | {"items": [*first["items"], *rest], "next": None}

    def _client(self) -> httpx.Client:
        trusted = self.credentials.http_context()
        # Plain HTTP is for loopback alone, and must never be handed to a proxy.
        may_use_proxy = self.credentials.http.startswith("https:")
        try:
            return httpx.Client(verify=trusted, trust_env=may_use_proxy)
        except (ImportError, ValueError, httpx.InvalidURL) as error:  # SOCKS needs another package.
            raise ServerError(BAD_PROXY, cause=error) from error


def segment(text: object) -> str:
    return quote(str(text).strip(), safe="")


def offer_path(day: object, operator: str, direction: str) -> str:
    return f"/v1/days/{day}/offers/{segment(operator)}/{direction}"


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
