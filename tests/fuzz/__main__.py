"""Fuzzes one of our parsers with atheris. It exits with an error at a crash or a hang."""

import argparse
import sys
import tempfile
from importlib import import_module
from pathlib import Path

import atheris

TARGETS = ("offers", "tables", "framing")
HANG_S, MEMORY_MIB = 20, 1024


def main():
    parser = argparse.ArgumentParser("python -m tests.fuzz", description=__doc__)
    parser.add_argument("target", choices=TARGETS)
    parser.add_argument("--seconds", type=int, default=600)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--replay", type=Path, metavar="FILE", help="only try a saved input")
    given = parser.parse_args()

    with atheris.instrument_imports(include=["ventanilla", "ventanilla_intake"]):
        target = import_module(f"tests.fuzz.{given.target}")
        target.probe(target.seeds()[0])  # Some modules are imported only when they are used.
    if given.replay:
        target.probe(given.replay.read_bytes())
        return

    folder = Path(tempfile.mkdtemp(prefix="ventanilla-fuzz-"))
    (corpus := folder / "corpus").mkdir()
    for number, seed in enumerate(target.seeds()):
        (corpus / str(number)).write_bytes(seed)
    words = ("".join(f"\\x{byte:02x}" for byte in word) for word in target.WORDS)
    (folder / "words").write_text("".join(f'"{word}"\n' for word in words))
    options = {
        "max_total_time": given.seconds,
        "seed": given.seed,
        "timeout": HANG_S,
        "rss_limit_mb": MEMORY_MIB,
        "max_len": 8192,
        "dict": folder / "words",
        "artifact_prefix": f"{folder}/",
    }
    flags = (f"-{name}={value}" for name, value in options.items())
    atheris.Setup([sys.argv[0], str(corpus), *flags], target.probe)
    atheris.Fuzz()


main()
