"""The entry point: picks the language, builds the command, and turns errors into exit codes."""

import codecs
import gc
import io
import os
import sys

from ventanilla.language import preferred_language
from ventanilla_cli import spanish

_IN_ASCII = {
    "→": "->",
    "…": "...",
    "\N{EN DASH}": "-",
    "\N{MINUS SIGN}": "-",
    "·": "-",
    "«": "'",
    "»": "'",
}


def main() -> None:
    # Imports make many objects and no garbage, and NumPy's idle threads would spin.
    gc.set_threshold(50_000)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Click expands `*.txt` on Windows, but only in arguments that it reads from here itself.
    sys.argv[1:] = _take_language(sys.argv[1:])
    codecs.register_error("in-ascii", _in_ascii)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="in-ascii")

    if preferred_language() == "es":
        spanish.translate_click()

    # Help texts are chosen as the commands are defined, so the language had to come first.
    from ventanilla.errors import VentanillaError
    from ventanilla_cli.commands import app
    from ventanilla_cli.paths import SYSTEM_FAILED, cause_of
    from ventanilla_cli.terminal import complain, exit_code

    try:
        app(prog_name="ventanilla")
    except VentanillaError as error:
        complain(error)
        sys.exit(exit_code(error))
    except OSError as error:  # Such as a full disk under standard output or a temporary file.
        complain(SYSTEM_FAILED(cause=cause_of(error)))
        os._exit(2)  # Flushing standard output would only fail again.
    finally:
        gc.freeze()  # Python would look through every object of every module before it ends.


def _in_ascii(error: UnicodeError) -> tuple[str, int]:
    """What to print for signs that the console's code page lacks."""
    assert isinstance(error, UnicodeEncodeError)
    signs = error.object[error.start : error.end]
    return "".join(_IN_ASCII.get(sign, "?") for sign in signs), error.end


def _take_language(arguments: list[str]) -> list[str]:
    """`--lang` may stand anywhere. It goes into the environment, where child processes see it."""
    rest: list[str] = []
    words = iter(arguments)
    for word in words:
        if word == "--":
            return [*rest, word, *words]
        if word.partition("=")[0] != "--lang":
            rest.append(word)
        elif (language := word.partition("=")[2] or next(words, "")) in ("es", "en"):
            os.environ["VENTANILLA_LANG"] = language
        else:
            print("error: --lang es | --lang en", file=sys.stderr)
            sys.exit(2)
    return rest
