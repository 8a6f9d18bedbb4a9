"""One file over the TCP intake."""

import json
import socket
import ssl
from contextlib import suppress
from typing import Any

from ventanilla.client.failures import refusal, unreachable
from ventanilla.language import Language

_CONNECT_TIMEOUT_S = 10
# The server waits 30 s for a verdict before it says that there is none yet.
_ANSWER_TIMEOUT_S = 45


class Exchange:
    """Sends the file at once. Then read `receipt` and `verdict`, in that order, and close."""

    def __init__(
        self, address: str, context: ssl.SSLContext, data: bytes, key: str, language: Language
    ) -> None:
        self._address = address
        host, _, port = address.rpartition(":")
        host = host.strip("[]")
        try:
            with socket.create_connection((host, int(port)), _CONNECT_TIMEOUT_S) as plain:
                plain.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                self._socket = context.wrap_socket(plain, server_hostname=host)
        except OSError as error:
            raise unreachable(address, error) from error
        self._socket.settimeout(_ANSWER_TIMEOUT_S)
        self._lines = self._socket.makefile("rb")
        with suppress(OSError):  # If the server stopped reading, its answer says why.
            self._socket.sendall(f"SUBMIT {len(data)} {key} lang={language}\n".encode() + data)

    def read(self, member: str) -> Any:
        try:
            if not (text := self._lines.readline()):
                raise ConnectionError("EOF")
            line = json.loads(text)
        except (OSError, ValueError) as error:
            self.close()
            raise unreachable(self._address, error) from error
        if "error" in line:
            self.close()
            raise refusal(line["error"]["code"], line["error"]["message"], line["error"]["retry"])
        return line[member]

    def close(self) -> None:
        self._lines.close()
        self._socket.close()
