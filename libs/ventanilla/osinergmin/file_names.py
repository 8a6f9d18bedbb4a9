"""What a file's name says of its form, its edition and its period."""

import re
from typing import NamedTuple

from ventanilla.osinergmin.editions import SHIPPED, Editions
from ventanilla.osinergmin.months import Month
from ventanilla.reading.spelling import original_name

_PERIOD = "(?P<year>[0-9]{2})(?P<month>0[1-9]|1[0-2])(?P<revision>-?r)?"
_ENDING = r"(?:\.[a-z]+)*"
_ANNEX_D = re.compile(f"(?P<prefix>[a-z]{{2}}[a-z0-9]{{2}}){_PERIOD}{_ENDING}")


class Named(NamedTuple):
    """What a file's name says. `editions` are those whose own way to name a file this is."""

    form_id: str
    period: Month | None
    is_revision: bool = False
    editions: tuple[str, ...] = ()


def by_name(*names: str, editions: Editions = SHIPPED) -> Named | None:
    """The first name that says anything. A .zip's may leave the period to the file inside it."""
    found = [named for name in names if (named := _named(original_name(name).lower(), editions))]
    if not found:
        return None
    dated = next((n for n in found if n.period and n.form_id == found[0].form_id), found[0])
    return dated._replace(editions=found[0].editions or dated.editions)


def _named(name: str, editions: Editions) -> Named | None:
    """Reads one name, in lower case.

    Annex D has `PROD0412.TXT`, and `PROD0412R.TXT` or `PROD0412-R.TXT` for a revision.
    """
    if found := _ANNEX_D.fullmatch(name):
        form_id = f"sein-{found['prefix']}"
        return _from(found, form_id) if form_id in editions.form_ids("sein") else None
    matches = [
        _from(found, form_id)._replace(editions=(edition.id,))
        for edition in editions.every()
        if not edition.is_printed
        for form_id in edition.form_ids
        if form_id.partition("-")[2] in name
        for pattern in edition.form(form_id).file_names
        if (found := re.fullmatch(_as_regex(pattern), name))
    ]
    same = (match.editions[0] for match in matches if match.form_id == matches[0].form_id)
    return matches[0]._replace(editions=tuple(same)) if matches else None


def _as_regex(pattern: str) -> str:
    """The regular expression for an edition's file name.

    `{period}` stands for a year and month, and `{id}` for any number.
    """
    text = re.escape(pattern.lower()).replace(re.escape("{period}"), _PERIOD, 1)
    return text.replace(re.escape("{id}"), "[0-9]{1,12}+") + _ENDING


def _from(found: re.Match[str], form_id: str) -> Named:
    parts = found.groupdict()
    period = Month(2000 + int(parts["year"]), int(parts["month"])) if "year" in parts else None
    return Named(form_id, period, bool(parts.get("revision")))
