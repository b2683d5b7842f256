"""How bad input is refused."""

import difflib
import math
import sys
import traceback
from collections.abc import Callable, Iterable

Notify = Callable[[str], None]  # hears of input that is used, but not quite as it was given
LIBRARIES = sys.stdlib_module_names | {"commands2", "wpilib", "wpimath", "numpy"}


class InputError(ValueError):
    """Input that cannot be used. The message names the place, the cause and the fix."""


def describe_exception(error: Exception) -> str:
    """With the last line outside the libraries that it came through."""
    if isinstance(error, InputError):
        return str(error)
    places = [
        (frame.f_globals.get("__name__", ""), line)
        for frame, line in traceback.walk_tb(error.__traceback__)
        if frame.f_globals.get("__name__", "").partition(".")[0] not in LIBRARIES
    ]
    where = f" ({places[-1][0].replace('.', '/')}.py, line {places[-1][1]})" if places else ""
    return f"{type(error).__name__}: {error}{where}."


def suggest(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the known name nearest to a wrong one."""
    by_folded = {option.casefold(): option for option in known}
    nearest = difflib.get_close_matches(name.casefold(), by_folded, n=1, cutoff=0.0)
    return f"The nearest is '{by_folded[nearest[0]]}'." if nearest else "There are none."


def require_number(
    name: str, value: object, low: float = -math.inf, high: float = math.inf
) -> float:
    """The value as a float, if it is a finite number from `low` to `high`."""
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < 1e300:
        quotes = ", without quotes" * isinstance(value, str)
        raise InputError(f"{name} is {value!r}, but must be a finite number{quotes}.")
    if not low <= value <= high:
        wanted = f"at least {low:g}" if high == math.inf else f"from {low:g} to {high:g}"
        raise InputError(f"{name} is {value!r}, but must be {wanted}.")
    return float(value)


def shown(value: object) -> str:
    """A value from a file, short enough to quote."""
    if isinstance(value, dict):
        return "a table"
    if isinstance(value, list):
        return f"a list of {len(value)}"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int) and abs(value) > 1e60:
        return "a huge number"
    text = repr(value) if isinstance(value, str) else str(value)
    return text if len(text) <= 70 else f"{text[:60]}..."


def printable(text: str) -> str:
    """The text with its control characters spelled out, so that it cannot drive a terminal."""
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)
