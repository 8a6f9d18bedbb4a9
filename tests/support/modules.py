"""The source, as files and as what its modules declare."""

import ast
from functools import cache
from importlib import import_module

from tests.support.command import ROOT


def sources(pattern):
    return sorted(path for top in ("libs", "services") for path in (ROOT / top).rglob(pattern))


@cache
def declared_values():
    """The value of every name in every module. Importing them all also fills `RULES`."""
    modules = (
        ".".join(path.relative_to(ROOT).with_suffix("").parts[1:]).removesuffix(".__init__")
        for path in sources("*.py")
        if path.stem != "__main__"
    )
    values = (value for name in modules for value in vars(import_module(name)).values())
    return list({id(value): value for value in values}.values())


@cache
def strings_in(path):
    nodes = ast.walk(ast.parse(path.read_bytes()))
    constants = (node.value for node in nodes if isinstance(node, ast.Constant))
    return {value for value in constants if isinstance(value, str)}
