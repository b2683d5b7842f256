"""Checks the names in AUTOS."""

import ast
import pathlib
from collections.abc import Iterable

from control.errors import suggest
from control.settings import Settings


def unknown_auto(root: pathlib.Path, settings: Settings, files: Iterable[str]) -> str | None:
    """What is wrong with AUTOS. commands/autos.py is read and not run, as that needs a robot."""
    known = ["do nothing", *files]
    try:
        tree = ast.parse((root / "commands" / "autos.py").read_bytes())
    except (OSError, SyntaxError, ValueError):
        return None  # the pit test says why
    for node in ast.walk(tree):
        match node:
            case ast.FunctionDef(name=name) | ast.alias(name=name):
                known.append(name)
            case ast.Call(func=ast.Name(id="Recipe" | "routine")) if node.args:
                return None  # names that are made as it runs
    for name in set(settings.autos or ()) - {*known}:
        nearest = suggest(name, known)
        return f"constants.py: AUTOS has '{name}', and there is no such autonomous. {nearest}"
    return None
