"""Whether one name is a slip for another."""

from collections.abc import Iterable
from difflib import SequenceMatcher

MAX_EDITS, LONG_NAME = 2, 8  # letters wrong, missing or extra; a shorter name is allowed one


def meant_for(name: str, known: Iterable[str]) -> str | None:
    """Letter case and underscores do not count."""
    edits, nearest = min((_edits(name, one), one) for one in known)
    return nearest if edits <= MAX_EDITS - (len(nearest) < LONG_NAME) else None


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
