"""What stops a batch before any of it is sent."""

from collections.abc import Iterable

from ventanilla.errors import Problem
from ventanilla.findings import FindingJson, Rule
from ventanilla_cli.terminal import warn

SAME_KEY = Problem(
    "same-key",
    es="{first} y {second} son el mismo envío ({key}), y uno reemplazaría al otro. "
    "No se envió nada: júntelos en un archivo o envíe solo uno.",
    en="{first} and {second} are the same filing ({key}), and one would replace the other. "
    "Nothing was sent: join them in one file, or send only one.",
)
WOULD_DROP = Problem(
    "would-drop",
    es="No se envió nada: {name} quitaría equipos o suministros de la versión vigente. "
    "Inclúyalos o, si es lo que quiere, repita con --allow-drop.",
    en="Nothing was sent: {name} would drop equipment or supplies from the version in force. "
    "Include them or, if that is what you want, repeat with --allow-drop.",
)


def require_no_drop(name: str, findings: Iterable[FindingJson], rule: Rule) -> None:
    if drops := [finding for finding in findings if finding["code"] == rule.code]:
        for finding in drops:
            warn(finding["message"], finding["message"])
        raise WOULD_DROP(name=name)


def require_distinct(names_and_keys: Iterable[tuple[str, object]]) -> None:
    first_with: dict[object, str] = {}
    for name, key in names_and_keys:
        if key and key in first_with:
            raise SAME_KEY(first=first_with[key], second=name, key=key)
        first_with[key] = name
