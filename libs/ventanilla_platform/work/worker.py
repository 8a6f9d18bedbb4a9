"""One process of the pool. It ends with its input, so it outlives its server by one job at most."""

import gc
import os
import pickle
import signal
import struct
import sys
from importlib import import_module

LENGTH = struct.Struct(">Q")

_NICENESS = 10


def framed(content: object) -> bytes:
    data = pickle.dumps(content)
    return LENGTH.pack(len(data)) + data


def _serve(modules: list[str]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the server, which then ends us.
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    jobs, answers = sys.stdin.buffer, os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Nothing that a library prints may pass for an answer.
    for module in modules:
        import_module(module)
    os.nice(max(0, _NICENESS - os.nice(0)))
    gc.freeze()
    gc.set_threshold(50_000)  # Jobs make many small objects, and hardly any cycles.
    while header := jobs.read(LENGTH.size):
        answers.write(_answer(jobs.read(*LENGTH.unpack(header))))
        answers.flush()


def _answer(job: bytes) -> bytes:
    try:
        function, arguments = pickle.loads(job)
        return framed((function(*arguments), None))
    except Exception as error:
        return framed((None, error))


if __name__ == "__main__":
    _serve(sys.argv[1:])
