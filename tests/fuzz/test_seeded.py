"""The fuzzers' probes, on damaged copies of their seeds. `make fuzz` runs them under atheris."""

from random import Random

import pytest

from tests.fuzz import framing, offers, tables


def damaged(random, seeds, words):
    data = random.choice(seeds)
    for _ in range(random.randint(1, 4)):
        other, start = random.choice(seeds), random.randrange(len(data) + 1)
        splice = other[random.randrange(len(other)) :][: random.randrange(60)]
        piece = random.choice([random.choice(words), random.randbytes(1), splice, b""])
        data = data[:start] + piece + data[start + random.choice([0, 0, 1, 2, 12]) :]
    return data


@pytest.mark.parametrize(
    ("target", "count"),
    [(offers, 1500), (tables, 300), (framing, 10_000)],
    ids=["offers", "tables", "framing"],
)
def test_a_parser_gives_content_or_a_refusal_for_any_bytes(target, count):
    random, seeds = Random(1), target.seeds()
    for data in [*seeds, *(damaged(random, seeds, target.WORDS) for _ in range(count))]:
        try:
            target.probe(data)
        except Exception as error:
            error.add_note(f"The input was {data!r}")
            raise
