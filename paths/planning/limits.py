"""Which limits are in force where, and the limit objects that a team can add.

A team's limit is any object in EXTRA_LIMITS with one or both of these methods:

    def max_speed(self, spot: Spot) -> float | None
    def acceleration_range(self, spot: Spot, speed: float) -> tuple[float, float] | None

Both speak of the robot's centre, along its travel: speed is never negative, even tail first.
"""

import contextlib
import hashlib
import inspect
import math
from dataclasses import astuple, replace
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from control.errors import InputError, require_number
from control.physics.battery import battery_of
from control.settings import Settings
from paths.field.ramps import ramps_of
from paths.path import AnyPath, Limits, Path

NO_LIMIT = 1e6
NO_OVERRIDES = Limits()
_ON_EDGE = 1e-6  # of a place
_ANGULAR = {"turn_rate": "degrees/s", "angular_acceleration": "degrees/s²"}
_METHODS = ("max_speed", "acceleration_range")


def robot_limits(settings: Settings) -> Limits:
    turn_rate = settings.max_turn_rate
    return Limits(
        velocity=settings.max_velocity,
        acceleration=settings.max_acceleration,
        deceleration=settings.max_deceleration,
        voltage=settings.max_voltage,
        centripetal=settings.max_centripetal,
        turn_rate=None if turn_rate is None else math.radians(turn_rate),
        jerk=settings.max_jerk,
    )


class LimitMap:
    """The robot's limits, lowered by the path's and its zones', and replaced by `overrides`."""

    def __init__(self, path: AnyPath | None, settings: Settings, overrides: Limits) -> None:
        self._model, self._overridden = settings.model, overrides.given()
        self.slide = path.slide if path else None
        self.fractions = dict.fromkeys(_ANGULAR, 1.0)  # of these limits that is used
        self._robot = self._values(robot_limits(settings).replaced_by(overrides), "The", {})
        drawn = path if isinstance(path, Path) else Path((), ())
        self._path = self._values(drawn.limits, "The path's", self._overridden)
        self._zones = [
            (zone, self._values(zone.limits, f"Zone {number}'s", self._overridden))
            for number, zone in enumerate(drawn.zones, 1)
        ]

    def has(self, name: str) -> bool:
        return name in self._robot or name in self._path or any(name in z for _, z in self._zones)

    def at(
        self, name: str, places: NDArray[np.float64], lowest_on_edges: bool = False
    ) -> NDArray[np.float64]:
        """One limit's value at each place. On a zone's edge it can be the lower side's."""
        values = np.full(len(places), self._path.get(name, NO_LIMIT))
        for zone, limits in reversed(self._zones):
            if zone.replaces:
                inside = (places >= zone.start - _ON_EDGE) & (places <= zone.end + _ON_EDGE)
                values[inside] = limits.get(name, NO_LIMIT)
        for zone, limits in self._zones:
            if not zone.replaces and name in limits:
                inside = (places >= zone.start - _ON_EDGE) & (places <= zone.end + _ON_EDGE)
                values[inside] = np.minimum(values[inside], limits[name])
        if lowest_on_edges and self._zones:
            for side in (-3 * _ON_EDGE, 3 * _ON_EDGE):
                beside = np.clip(places + side, places[0], places[-1])
                values = np.minimum(values, self.at(name, beside))
        np.minimum(values, self._robot.get(name, NO_LIMIT), out=values)
        values *= self.fractions.get(name, 1.0)
        return values

    def _values(self, limits: Limits, owner: str, dropped: dict[str, float]) -> dict[str, float]:
        if "acceleration" in dropped:
            limits = replace(limits, acceleration=None)
        given = limits.given().items()
        values = {name: one for name, one in given if name.removeprefix("centre_") not in dropped}
        if "acceleration" in values and "deceleration" not in dropped:
            values.setdefault("deceleration", values["acceleration"])
        for name, value in values.items():
            title = f"{owner} {name.removeprefix('centre_').replace('_', ' ')} limit"
            if require_number(title, value) <= self._model.most_friction and name == "voltage":
                turning = " when turning, KS_TURN" if self._model.turning_friction else ""
                raise InputError(
                    f"{title} is {value:g} V, and the wheels do not move until kS "
                    f"({self._model.most_friction:g} V{turning}). Raise the limit."
                )
            if name in _ANGULAR:  # every file gives these in degrees
                require_number(
                    f"{title}, in {_ANGULAR[name]},", round(math.degrees(value), 9), 0.01
                )
            else:
                require_number(title, value, 0.01)
        return {name: min(float(value), NO_LIMIT) for name, value in values.items()}


class Spot(NamedTuple):
    """Where the robot is on its path, as drawn for blue."""

    x: float
    y: float
    heading: float  # radians, where the nose points, not wrapped
    curvature: float  # radians turned to the left for each metre; huge on the spot


class CustomLimit:
    """Asks one of a team's limit objects, and checks its answers."""

    def __init__(self, limit: Any) -> None:
        self._limit = limit
        self.name = type(limit).__name__
        if isinstance(limit, type):
            raise InputError(
                f"constants.py: EXTRA_LIMITS has the class {limit.__name__}, but needs an object "
                f"of it. Write {limit.__name__}()."
            )
        self._methods = {m: getattr(limit, m) for m in _METHODS if callable(getattr(limit, m, 0))}
        if not self._methods:
            raise InputError(
                f"constants.py: the {self.name} in EXTRA_LIMITS has neither a max_speed nor an "
                "acceleration_range method. Add one; docs/paths.md has examples."
            )
        self.limits_acceleration = "acceleration_range" in self._methods

    def max_speed(self, spot: Spot) -> float:
        speed = self._ask("max_speed", spot)
        if speed is None:
            return NO_LIMIT
        if not isinstance(speed, Real) or not float(speed) > 0.0:
            raise self._wrong("max_speed", spot, f"gave {speed!r}", "a speed above zero")
        return min(float(speed), NO_LIMIT)

    def acceleration_range(self, spot: Spot, speed: float) -> tuple[float, float]:
        answer = self._ask("acceleration_range", spot, speed)
        if answer is None:
            return -NO_LIMIT, NO_LIMIT
        with contextlib.suppress(TypeError, ValueError):
            low, high = map(float, answer)
            if low <= 0.0 <= high:
                return max(low, -NO_LIMIT), min(high, NO_LIMIT)
        wanted = "(low, high) with low <= 0 <= high"
        raise self._wrong("acceleration_range", spot, f"gave {answer!r}", wanted)

    def fingerprint(self) -> str:
        """Its code, its values, and some answers, which show the constants that it reads."""
        parts: list[object] = [self.name]
        for method in self._methods.values():
            with contextlib.suppress(OSError, TypeError):
                parts.append(inspect.getsource(method).split())
        for name in dir(self._limit):
            if not name.startswith("__") and _is_plain(value := getattr(self._limit, name, None)):
                parts.append((name, value))
        for n in range(200):
            spot = Spot(
                n * 0.618 % 1 * 17.5, n * 0.04, n * 0.414 % 1 * 6 - 3, n * 0.732 % 1 * 4 - 2
            )
            with contextlib.suppress(InputError):  # no path need go there
                answers = self.max_speed(spot), *self.acceleration_range(spot, n % 7 / 2)
                parts.append([f"{answer:.6g}" for answer in answers])
        return repr(parts)

    def _ask(self, method: str, spot: Spot, *more: float) -> Any:
        try:
            return self._methods[method](spot, *more) if method in self._methods else None
        except Exception as error:
            did = f"raised {type(error).__name__}: {error}"
            raise self._wrong(method, spot, did, "an answer for every spot") from None

    def _wrong(self, method: str, spot: Spot, did: str, wanted: str) -> InputError:
        return InputError(
            f"constants.py: at ({spot.x:.2f}, {spot.y:.2f}), {self.name}.{method} in EXTRA_LIMITS "
            f"{did}. Make it return {wanted}, or None."
        )


def custom_limits(settings: Settings) -> list[CustomLimit]:
    return [CustomLimit(limit) for limit in settings.extra_limits]


def fingerprint(settings: Settings) -> str:
    """Changes when a setting that planning reads does, and is the same on every computer."""
    *first, turning_friction, ks_difference = astuple(settings.model)
    numbers = (*first, *astuple(robot_limits(settings))[:-2])  # a robot has none on its centre
    # Only where they are used, so that release 1.0's profiles stay fresh for its constants.
    if turning_friction or ks_difference or settings.body:
        *body, pivot_offset = astuple(settings.body) if settings.body else (0.0,)
        numbers += (turning_friction, ks_difference, *body, *[pivot_offset] * bool(pivot_offset))
    if settings.body and settings.tolerance is not None:
        numbers += (settings.tolerance,)
    if settings.ramp_speed and (ramps := ramps_of(settings)):
        numbers += (settings.ramp_speed, ramps.reach.real)
        numbers += tuple(n for one in ramps.ramps for n in (*one.centre, *astuple(one)[2:]))
    if battery := battery_of(settings):
        numbers += astuple(battery)
    if settings.corridor is not None:
        numbers += (settings.corridor,)
    parts = [f"{number:.10g}" if number is not None else "-" for number in numbers]
    parts += [limit.fingerprint() for limit in custom_limits(settings)]
    return hashlib.sha256(" ".join(parts).encode()).hexdigest()[:16]


def _is_plain(value: object) -> bool:
    if isinstance(value, tuple | list):
        return all(_is_plain(item) for item in value)
    return isinstance(value, int | float | str)
