"""How bad input is refused."""

import difflib
import math
import re
import sys
import traceback
from collections.abc import Callable, Iterable

Notify = Callable[[str], None]  # hears of input that is used, but not quite as it was given
LIBRARIES = sys.stdlib_module_names | {"commands2", "wpilib", "wpimath", "numpy"}
ALIKE = 0.5  # of two names' letters, for one to be offered for the other
TEAM_MODULES = "robot", "commands.autos", "commands.bindings"
# For words in an exception's text, what a student most likely did.
FIXES = {
    "is not defined": "Check its spelling, or import it.",
    "compose a command twice": "Call its function again, to make a second command.",
    "have been composed": "A command can be in only one place. Call its function again.",
    "cannot require the same": "Two commands that use one subsystem cannot run at the same time.",
    "must require their subsystem": "Make it with that subsystem's own `run`.",
    "'NoneType' object is not callable": "Pass the function itself, with no (), or a lambda.",
    "'bool' object is not callable": "Pass the function itself, with no (), or a lambda.",
    "WaitUntilCommand(): incompatible": "Pass the function itself, with no (), or a lambda.",
    "incompatible function arguments": "Check that no number is in quotes.",
    "'Kit' object has no attribute 'settings'": "A move takes kit.drivetrain first.",
    "takes 0 positional arguments": "A routine takes `kit`, and a method takes `self`.",
    "isinstance() arg 2": "Give the class itself, as in kit.subsystem(Grabber).",
    "'function' object has no attribute": "Add () after the function's name, to call it.",
    "'NoneType' object has no attribute": "Check that the function before it has a `return`.",
}
# What commands2 and WPILib add to a message, and a student cannot use.
_DETAILS = re.compile(
    r" \((command=|common=|originally composed).*|\. The following argument.*", re.S
)


class InputError(ValueError):
    """Input that cannot be used. The message names the place, the cause and the fix."""


def describe_exception(error: BaseException, *also: tuple[str, int]) -> str:
    """With the lines that it came through, and a likely fix. `also` is a module and a line to name
    if none of them is in the team's files."""
    places = [
        (module, line)
        for frame, line in traceback.walk_tb(error.__traceback__)
        if (module := frame.f_globals.get("__name__", "")).partition(".")[0] not in LIBRARIES
    ]
    theirs = [place for place in (*also, *places) if place[0] in TEAM_MODULES][-1:]
    # Our own refusals are about the team's line. Any other exception may be about its own.
    shown = theirs if isinstance(error, InputError) else [*dict.fromkeys(places[-1:] + theirs)]
    where = ", from ".join(f"{_file_of(name)}, line {line}" for name, line in shown)
    if isinstance(error, InputError):
        return f"{error} See {where}." if where else str(error)
    fix = next((fix for words, fix in FIXES.items() if words in str(error)), "")
    if isinstance(error, AttributeError) and error.name and not fix:
        fix = suggest(error.name, [name for name in dir(error.obj) if name[0] != "_"])
    text = _DETAILS.sub("", str(error)).strip()
    return f"{type(error).__name__}: {text}{f' ({where})' * bool(where)}. {fix}".strip()


def _file_of(module: str) -> str:
    is_package = hasattr(sys.modules.get(module), "__path__")
    return f"{module.replace('.', '/')}{'/__init__' * is_package}.py"


def suggest(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the known name nearest to a wrong one."""
    by_folded = {option.casefold(): option for option in known}
    if nearest := difflib.get_close_matches(name.casefold(), by_folded, n=1, cutoff=ALIKE):
        return f"The nearest is '{by_folded[nearest[0]]}'."
    return "No name is like it." if by_folded else "There are none."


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
