"""Finds a constant that was meant to be one of ours, and would be ignored in silence."""

import re
from collections.abc import Iterable
from dataclasses import fields
from pathlib import Path

from control.errors import InputError
from control.settings import Settings
from treadline.mistakes.source import python_files
from treadline.mistakes.spelling import meant_for


def refuse_misspelt_constants(names: Iterable[str], root: Path) -> None:
    """A name that the team's own code reads is theirs, however much it looks like ours."""
    known = [item.name.upper() for item in fields(Settings)]
    for name in names:
        if name in known or name.startswith("__"):
            continue
        if (nearest := meant_for(name, known)) and _is_only_assigned(name, root):
            raise InputError(
                f"constants.py: nothing reads {name}. The nearest real name is {nearest}. Correct "
                "it, or if it is your own and unused, delete it."
            )


def _is_only_assigned(name: str, root: Path) -> bool:
    assignment = re.compile(rf"^{name}\s*(:[^=\n]*)?=(?!=)", re.M)
    if not assignment.search(_code(root / "constants.py")):
        return False  # an import, a class or a function
    for file in python_files(root):
        code = _code(file)
        if file == root / "constants.py":
            code = assignment.sub("", code)
        elif not re.search(r"^\s*(import|from) .*\bconstants\b", code, re.M):
            continue
        if re.search(rf"\b{name}\b", code):
            return False
    return True


def _code(file: Path) -> str:
    return re.sub("#.*", "", file.read_text(encoding="utf-8", errors="replace"))
