"""The two framings, however the network cuts the stream."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ventanilla.errors import VentanillaError
from ventanilla_intake.framing import Frame, Framer

PIECES = st.sampled_from([b"\n", b"\r", b"[FIN]", b"[FIN", b"SUBMIT 1\n", b"x", b"\x00"])
FILES = st.lists(PIECES, max_size=8).map(b"".join)
SIZES = st.integers(1, 20)


def frames_in(stream, size=10**6, limit=100):
    framer, frames = Framer(limit, "es"), []
    for at in range(0, len(stream), size):
        framer.feed(stream[at : at + size])
        while frame := framer.next_frame():
            frames.append(frame)
            if frame.is_last:
                return frames
    return frames


@given(st.lists(FILES, max_size=4), SIZES, st.sampled_from([b"", b"\n", b"\r\n"]))
def test_counted_files_come_out_whole_whatever_they_hold(files, size, between):
    stream = b"".join(b"SUBMIT %d\n%b%b" % (len(file), file, between) for file in files)
    assert [frame.content for frame in frames_in(stream, size)] == files


@given(FILES.filter(lambda file: b"[FIN]" not in file), SIZES, st.sampled_from([b"\n", b"\r\n"]))
def test_the_terminator_and_its_line_feed_are_not_part_of_the_file(file, size, end):
    stream = b"x" + file + b"\n[FIN]" + end
    assert frames_in(stream, size) == [Frame(b"x" + file, is_last=True)]
    assert frames_in(stream[:-1], size) == []


@pytest.mark.parametrize(
    ("line", "key", "language"),
    [
        (b"SUBMIT 1", None, "es"),
        (b"SUBMIT 1 a/b=\r", "a/b=", "es"),
        (b"SUBMIT 1 lang=en", None, "en"),
        (b"SUBMIT 1 k lang=en", "k", "en"),
    ],
)
def test_a_command_may_give_a_key_and_a_language(line, key, language):
    framer = Framer(1, "es")
    framer.feed(line + b"\nx")
    assert (framer.next_frame(), framer.language) == (Frame(b"x", key), language)


@pytest.mark.parametrize(
    ("stream", "code"),
    [
        (b"SUBMIT\n", "bad-frame"),
        (b"SUBMIT -1\n", "bad-frame"),
        (b"SUBMIT 1 \x00\n", "bad-frame"),
        (b"SUBMIT " + b"1" * 300, "bad-frame"),
        (b"SUBMIT 1\nxy\n", "bad-frame"),
        (b"SUBMIT 101\n", "file-too-large"),
        (b"x" * 101 + b"\n[FIN]\n", "file-too-large"),
        (b"half\n[FIN]\nother half\n[FIN]\n", "text-after-end"),
    ],
)
def test_anything_else_is_refused_by_name(stream, code):
    with pytest.raises(VentanillaError) as raised:
        frames_in(stream)
    assert raised.value.code == code


def test_a_file_may_end_with_its_own_terminator():
    assert frames_in(b"x\n[FIN]\n\n[FIN]\n") == [Frame(b"x", is_last=True)]
