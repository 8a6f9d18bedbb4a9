"""Tells which lines are flags, and what each one names."""

import re
from collections.abc import Iterator
from difflib import get_close_matches

from ventanilla.reading.spelling import bare, folded
from ventanilla.siget.layouts import ABOLISHED_FLAGS, DIRECTION_WORDS, FLAGS, HEADER_FLAG
from ventanilla.siget.offer import Direction, Section


def name_of(text: str) -> str:
    return folded(bare(text))


def _letters(text: str) -> str:
    return re.sub("[^A-Z]+", "", folded(text))


def _section_flags() -> Iterator[tuple[str, tuple[Section, Direction | None]]]:
    for section, flag in FLAGS.items():
        yield name_of(flag), (section, None)
    # 3.5 gives the confirmation a title but no flag, so we accept the title's variants.
    stem = FLAGS["confirmations"].removesuffix("]")
    for informer in ("", "INFORMADA POR EL DISTRIBUIDOR"):
        yield name_of(f"{stem} {informer}]"), ("confirmations", None)
        for direction, word in DIRECTION_WORDS.items():
            yield name_of(f"{stem} DE {word} {informer}]"), ("confirmations", direction)


# The section that a name opens and, if it is for only one, the direction.
SECTION_OF = dict(_section_flags())
ABOLISHED = {name_of(flag) for flag in ABOLISHED_FLAGS}

_USUAL = {name_of(flag): flag for flag in (HEADER_FLAG, *FLAGS.values())}
_LETTERS = {_letters(name) for name in (*SECTION_OF, *ABOLISHED, HEADER_FLAG)}
_FIGURE_AND_MORE = re.compile("[0-9][:.,;\t ]+[0-9]")


def opens_bracket(text: str) -> bool:
    return text.lstrip(' \t;"').startswith("[")


def is_meant_as_flag(text: str) -> bool:
    """Whether a line was meant as a flag, even one with no brackets like `2. Total contratos:`.

    Otherwise the rows under it would be read by the layout of the section above.
    """
    if opens_bracket(text):
        return True
    return not _FIGURE_AND_MORE.search(text) and _letters(text) in _LETTERS


def is_cut_short(name: str) -> bool:
    return name[0] == "[" and "]" not in name and any(flag.startswith(name) for flag in _USUAL)


def nearest(name: str, may_be_header: bool, roughly: bool) -> str:
    """The flag that was probably meant. `roughly` counts the letters in place, much faster."""
    candidates = [flag for flag in _USUAL if may_be_header or flag != HEADER_FLAG]
    if roughly:
        return _USUAL[max(candidates, key=lambda flag: sum(map(str.__eq__, flag, name)))]
    return _USUAL[get_close_matches(name[:60], candidates, n=1, cutoff=0)[0]]
