"""Checks for one value of constants.py. Each returns the value or says what it must be."""

from collections.abc import Callable
from dataclasses import MISSING, field
from itertools import pairwise
from typing import Any

from control.errors import InputError, require_number

MAX_CORRECTION = 0.3, 10.0  # metres and degrees; for more, draw the path again
MAX_CORRIDOR = 1.5  # metres; more was surely meant in centimetres
MAX_TOLERANCE = 0.5  # metres; more is surely centimetres or inches

OTHER_UNITS = {
    "m": {"inches": 0.0254, "cm": 0.01, "mm": 0.001},
    "kg": {"pounds": 0.4536},
    "m/s": {"ft/s": 0.3048},
    "m/s²": {"ft/s²": 0.3048},
    "s": {"ms": 0.001},
}

Check = Callable[[str, object], Any]


def rule(check: Check, default: object = MISSING) -> Any:
    """A field of Settings. One with a default may be left out of constants.py."""
    return field(default=default, metadata={"check": check})


def optional(check: Check, default: object) -> Any:
    """A field that release 1.0 lacked. A team's own constant may resemble it, and be no typo."""
    return field(default=default, metadata={"check": check, "optional": True})


def number(low: float, high: float) -> Check:
    return lambda name, value: require_number(name, value, low, high)


def quantity(low: float, high: float, unit: str) -> Check:
    """One that is out of range was most likely typed in another unit."""

    def check(name: str, value: object) -> float:
        typed = require_number(name, value)
        if low <= typed <= high:
            return typed
        guesses = (
            f" {typed:g} {other} is {typed * size:.4g}."
            for other, size in OTHER_UNITS.get(unit, {}).items()
            if low <= typed * size <= high
        )
        raise InputError(
            f"{name} is {value!r}, but must be from {low:g} to {high:g} {unit}.{next(guesses, '')}"
        )

    return check


def whole(low: int, high: int) -> Check:
    def check(name: str, value: object) -> int:
        checked = require_number(name, value, low, high)
        if not checked.is_integer():
            raise InputError(f"{name} is {value!r}, but must be a whole number.")
        return int(checked)

    return check


def flag(name: str, value: object) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{name} is {value!r}, but must be True or False.")
    return value


def text(name: str, value: object) -> str:
    if not isinstance(value, str) or not value.strip():
        raise InputError(f"{name} is {value!r}, but must be a name in quotes.")
    return value


def one_of(*options: str | None) -> Check:
    def check(name: str, value: object) -> object:
        if value not in options:
            raise InputError(f"{name} is {value!r}, but must be {' or '.join(map(repr, options))}.")
        return value

    return check


def or_none(check: Check) -> Check:
    return lambda name, value: None if value is None else check(name, value)


def or_word(word: str, check: Check) -> Check:
    return lambda name, value: word if value == word else check(name, value)


def one_or_two(check: Check) -> Check:
    """For a side's followers: one value, or a tuple with one for each."""

    def check_each(name: str, value: object) -> object:
        if not isinstance(value, tuple | list):
            return check(name, value)
        if len(value) > 2:
            raise InputError(f"{name} is {value!r}, but a side has at most two followers.")
        return tuple(check(name, item) for item in value)

    return check_each


def list_of(check: Check, count: int | None = None) -> Check:
    def check_all(name: str, value: object) -> tuple[object, ...]:
        if not isinstance(value, tuple | list) or count not in (None, len(value)):
            raise InputError(
                f"{name} is {value!r}, but must be {count or 'a list of'} items in brackets."
            )
        return tuple(check(name, item) for item in value)

    return check_all


def names(name: str, value: object) -> tuple[object, ...]:
    """One name alone is taken as meant, since `("tower")` lacks only its comma."""
    return tuple(list_of(text)(name, (value,) if isinstance(value, str) else value))


def numbers(count: int, low: float, high: float) -> Check:
    def check(name: str, value: object) -> tuple[float, ...]:
        if not isinstance(value, tuple | list) or len(value) != count:
            raise InputError(f"{name} has {value!r}, but needs {count} numbers in brackets.")
        return tuple(require_number(f"A number in {name}", item, low, high) for item in value)

    return check


def points(low: float, high: float) -> Check:
    def check(name: str, value: object) -> tuple[tuple[float, ...], ...]:
        if not isinstance(value, tuple | list) or len(value) < 2:
            raise InputError(f"{name} is {value!r}, but needs two or more (input, output) points.")
        pairs = tuple(numbers(2, low, high)(name, item) for item in value)
        for (before, _), (after, _) in pairwise(pairs):
            if after <= before:
                raise InputError(
                    f"{name}'s inputs must increase, but {after:g} follows {before:g}."
                )
        return pairs

    return check


def require_tolerance(name: str, value: object) -> float:
    metres = require_number(name, value)
    if not 0.0 < metres <= MAX_TOLERANCE:
        raise _not_metres(name, metres, f"above 0, and at most {MAX_TOLERANCE:g}")
    return metres


def require_corridor(name: str, value: object) -> float:
    metres = require_number(name, value)
    if not 0.0 <= metres <= MAX_CORRIDOR:
        raise _not_metres(name, metres, f"from 0 to {MAX_CORRIDOR:g}")
    return metres


def corrections(name: str, value: object) -> tuple[tuple[object, tuple[float, ...]], ...]:
    """A dict, or its items as a log has them."""
    example = 'as in {"collect": (0.03, -0.02), (2.5, 4.5): (0.0, 0.04, 2.0)}'
    items = list(value.items()) if isinstance(value, dict) else () if value is None else value
    if not isinstance(items, list | tuple) or not all(_is_pair(one) for one in items):
        raise InputError(f"{name} must give each path or place its offset, {example}.")
    checked = []
    for key, offset in items:
        where = f"{name}[{key!r}]"
        size = 3 if isinstance(offset, list | tuple) and len(offset) == 3 else 2
        x, y, degrees = [*numbers(size, -1e3, 1e3)(where, offset), 0.0][:3]
        if max(abs(x), abs(y)) > MAX_CORRECTION[0]:
            raise _not_metres(where, max(abs(x), abs(y)), f"at most {MAX_CORRECTION[0]:g} each way")
        require_number(f"The degrees of {where}", degrees, -MAX_CORRECTION[1], MAX_CORRECTION[1])
        place = key if isinstance(key, str) else numbers(2, -1e3, 1e3)(f"A place in {name}", key)
        checked.append((place, (x, y, degrees)))
    return tuple(checked)


def _is_pair(value: object) -> bool:
    return isinstance(value, list | tuple) and len(value) == 2


def _not_metres(name: str, typed: float, allowed: str) -> InputError:
    guess = f" {typed:g} cm is {typed / 100:g}, and {typed:g} inches {typed * 0.0254:.3g}."
    return InputError(
        f"{name} is {typed:g}, but must be in metres: {allowed}.{guess * (typed >= 1)}"
    )


def rate(name: str, value: object) -> object:
    if not isinstance(value, tuple | list):
        return require_number(name, value, 0.05, 1000.0)
    table = points(0.0, 1000.0)(name, value)
    for speed, limit in table:
        require_number(f"A speed in {name}", speed, 0.0, 1.0)
        require_number(f"A rate in {name}", limit, 0.05, 1000.0)
    return table
