"""Finding out whether a TCP port can be listened on, and choosing one that can."""

import errno
import random
import socket
from collections.abc import Container

from ventanilla.errors import Problem

LOOPBACK = "127.0.0.1"

# Outgoing connections take their ports from 32768 up (49152 outside Linux), so they cannot
# take one of these while its program restarts.
QUIET_PORTS = range(15000, 32768)

PORT_BUSY = Problem(
    "port-busy",
    es="El puerto {port} de {host} ya está en uso. Detenga el programa que lo ocupa "
    "o elija otro puerto.",
    en="Port {port} on {host} is already in use. Stop the program that holds it, "
    "or choose another port.",
)
CANNOT_LISTEN = Problem(
    "cannot-listen",
    es="No se puede escuchar en el puerto {port} de {host} ({cause}). Elija una dirección "
    "de este equipo y un puerto entre 1024 y 65535.",
    en="Cannot listen on port {port} of {host} ({cause}). Choose an address of this machine "
    "and a port from 1024 to 65535.",
)


def is_free(host: str, port: int) -> bool:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        # Like the servers, this sets SO_REUSEADDR: connections in TIME_WAIT are no obstacle.
        socket.create_server((host, port), family=family).close()
    except (OSError, OverflowError, TypeError) as error:
        if isinstance(error, OSError) and error.errno == errno.EADDRINUSE:
            return False
        raise CANNOT_LISTEN(host=host, port=port, cause=error) from error
    return True


def pick_free(host: str, avoid: Container[int]) -> int:
    """A free port, at random, so that two homes that start together do not choose alike."""
    while True:
        port = random.choice(QUIET_PORTS)
        if port not in avoid and is_free(host, port):
            return port
