"""Who is behind a connection that a proxy passed through: the PROXY protocol, version 2."""

import asyncio
import socket
import struct
from ipaddress import ip_address

from ventanilla_platform.http.connections import ClientConnection
from ventanilla_platform.settings import Settings

_SIGNATURE = b"\r\n\r\n\x00\r\nQUIT\n"
_HEADER = struct.Struct(">12sBBH")
_RELAYED = 0x21
_ADDRESS_BYTES = {0x11: 4, 0x21: 16}  # TCP over IPv4, and over IPv6.


async def note_client(settings: Settings, client: ClientConnection) -> None:
    """Takes the client's address from the PROXY header, which only the proxy may and must send.

    It reads nothing of the TLS that follows.
    """
    if settings.proxy is None or ip_address(client.address) not in settings.proxy:
        return
    try:
        signature, command, family, size = _HEADER.unpack(await _read(client.peer, _HEADER.size))
        if signature != _SIGNATURE:
            raise ValueError("VENTANILLA_PROXY sent no header of the PROXY protocol, version 2")
        addresses = await _read(client.peer, size)
        if command == _RELAYED and family in _ADDRESS_BYTES:
            client.comes_from(str(ip_address(addresses[: _ADDRESS_BYTES[family]])))
    except BaseException:
        client.peer.close()  # No transport owns it yet.
        raise


async def _read(peer: socket.socket, size: int) -> bytes:
    data = b""
    while len(data) < size:
        if not (more := await asyncio.get_running_loop().sock_recv(peer, size - len(data))):
            raise ConnectionResetError
        data += more
    return data
