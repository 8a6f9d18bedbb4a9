"""Any stream gives whole files or a refusal, however the network cuts it into pieces.

The first byte is the size of the pieces.
"""

from ventanilla.errors import VentanillaError
from ventanilla_intake.framing import Framer

LIMIT_BYTES = 64
WORDS = [
    b"SUBMIT ",
    b"SUBMIT 3\n",
    b"\n[FIN]\n",
    b"[FIN]",
    b" lang=en",
    b"\r\n",
    b"\x1a",
    b"9" * 19,
]


def seeds():
    streams = (
        b"one file\n[FIN]\n",
        b"one file\r\n[FIN]\r\n[FIN]\n",
        b"SUBMIT 5 key lang=en\r\nfirst\nSUBMIT 0\nSUBMIT 7\n\n[FIN]\n",
        b"SUBMIT 65\n",
    )
    return [bytes([size]) + stream for stream in streams for size in (0, 6)]


def probe(data):
    size, stream = sum(data[:1]) + 1, data[1:]
    frames, refusal = taken(stream, size)
    assert all(len(frame.content) <= LIMIT_BYTES and frame.content in stream for frame in frames)
    at_once = taken(stream, len(stream) + 1)
    # What follows [FIN] is seen only if it came in the same piece.
    if at_once[1] != "text-after-end":
        assert (frames, refusal) == at_once


def taken(stream, size):
    framer, frames = Framer(LIMIT_BYTES, "es"), []
    try:
        for start in range(0, len(stream), size):
            framer.feed(stream[start : start + size])
            while frame := framer.next_frame():
                frames.append(frame)
                if frame.is_last:
                    return frames, None
            assert framer.buffered_bytes <= LIMIT_BYTES + 256
    except VentanillaError as error:
        return frames, error.code
    return frames, None
