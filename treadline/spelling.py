"""Finds a constant that was meant to be one of ours, and would be ignored in silence."""

import re
from collections.abc import Iterable
from dataclasses import fields
from difflib import SequenceMatcher
from pathlib import Path

from control.errors import InputError
from control.settings import Settings

MAX_EDITS, LONG_NAME = 2, 8  # letters wrong, missing or extra; a shorter name is allowed one
SKIPPED_FOLDERS = "venv", "site-packages", "docs"


def refuse_misspelt_constants(names: Iterable[str], root: Path) -> None:
    """A name that the team's own code reads is theirs, however much it looks like ours."""
    known = [item.name.upper() for item in fields(Settings)]
    for name in names:
        if name in known or name.startswith("__"):
            continue
        edits, nearest = min((_edits(name, one), one) for one in known)
        if edits <= MAX_EDITS - (len(nearest) < LONG_NAME) and _is_only_assigned(name, root):
            raise InputError(
                f"constants.py: nothing reads {name}. The nearest real name is {nearest}. Correct "
                "it, or if it is your own and unused, delete it."
            )


def _edits(name: str, known: str) -> int:
    one, other = (text.upper().replace("_", "") for text in (name, known))
    if abs(len(one) - len(other)) > MAX_EDITS:
        return len(one) + len(other)
    wrong = sum(a != b for a, b in zip(one, other, strict=False))
    if wrong == 2 and sorted(one) == sorted(other):  # two letters exchanged
        return 1
    changes = (
        part for part in SequenceMatcher(None, one, other).get_opcodes() if part[0] != "equal"
    )
    return sum(max(b - a, d - c) for _, a, b, c, d in changes)


def _is_only_assigned(name: str, root: Path) -> bool:
    assignment = re.compile(rf"^{name}\s*(:[^=\n]*)?=(?!=)", re.M)
    if not assignment.search(_code(root / "constants.py")):
        return False  # an import, a class or a function
    folders = (one for one in root.iterdir() if one.is_dir() and one.name[0] != ".")
    files = [f for one in folders if one.name not in SKIPPED_FOLDERS for f in one.rglob("*.py")]
    for file in *root.glob("*.py"), *files:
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
