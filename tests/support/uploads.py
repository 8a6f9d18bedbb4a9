"""Files that are sent in two halves, so that something can happen in between."""

import http.client
import json
import socket

from tests.support.command import eventually


class HalfSent:
    """Over `tcp` or `http`. The server has begun to read it by the time it is made."""

    def __init__(self, sender, data, how):
        self._rest, self._how = data[-10:], how
        if how == "tcp":
            self._connection = sender.connect()
            self._connection.write(f"SUBMIT {len(data)}\n".encode() + data[:-10])
            return
        self._connection = http.client.HTTPConnection(
            "127.0.0.1", sender.http.base_url.port, timeout=90
        )
        headers = {"Authorization": f"Bearer {sender.token}", "Content-Length": len(data)}
        self._connection.request("POST", "/v1/offers", None, headers | {"Expect": "100-continue"})
        self._connection.sock.recv(1, socket.MSG_PEEK)  # Peeks at the server's go-ahead.
        self._connection.send(data[:-10])

    def finish(self):
        """The answer: a receipt and a verdict, or an error."""
        if self._how == "tcp":
            with self._connection as connection:
                connection.write(self._rest)
                first = connection.read()
                return first | (connection.read() if "receipt" in first else {})
        self._connection.send(self._rest)
        answer = json.load(self._connection.getresponse())
        self._connection.close()
        return answer if "receipt" in answer else {"error": answer}

    def abandon(self):
        if self._how == "tcp":
            self._connection.__exit__()
        else:
            self._connection.close()


def accepted_at_last(sender, data):
    """Sends again for as long as it is told to, as `submit` does."""

    def attempt():
        answer = sender.post(data).json()
        assert "receipt" in answer or answer["retry"], answer
        return answer.get("receipt")

    return sender.verdict_of(eventually(attempt))["verdict"] == "accepted"
