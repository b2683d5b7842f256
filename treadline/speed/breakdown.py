"""Names what the robot was doing in each loop of a run, and which limit held it back."""

import math
from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from control.following.sideslip import shuffling_acceleration
from control.moves.straight import spin_constraints, straight_constraints
from control.physics.grip import Slide, grip_use, largest, usual_slide
from control.physics.model import sliding_fraction
from control.physics.tyres import tyres_of
from control.profile import Reference, WheelProfile
from control.settings import Settings
from paths.checker import limit_use
from paths.field.ramps import ramps_of
from paths.path import AnyPath, Path
from treadline.logs.timeline import Timed

Array = NDArray[np.float64]
BINDING = 0.88  # of a limit; the planner keeps a little of some in hand
# It keeps more of these: planned quickly, the tyres'; and of the battery's, the room for steering.
TYRES_BINDING, BATTERY_BINDING = 0.6, 0.8
SLOWED = 0.93  # of the plan's pace
MIN_STRETCH = 3  # loops; a shorter one goes to its neighbour
WAITING, BEHIND, STEERING = "waits and mechanisms", "the battery, or a push", "steering to a point"
OWN_LIMITS = "the path's or the move's own limits"
BATTERY = "the battery's sag"
_CONSTANTS = {
    "battery": BATTERY,
    "current": "PEAK_CURRENT_LIMIT",
    "velocity": "MAX_VELOCITY",
    "acceleration": "MAX_ACCELERATION",
    "deceleration": "MAX_DECELERATION",
    "voltage": "MAX_VOLTAGE",
    "centripetal": "MAX_CENTRIPETAL",
    "turn rate": "MAX_TURN_RATE",
}


class Loop(NamedTuple):
    """What the drive command said of itself."""

    time: float
    command: str
    purpose: str  # "" while nothing drives
    pace: float
    reference: Reference | None
    settings: Settings  # with that step's tolerance


def breakdown(
    loops: Sequence[Loop], profiles: Mapping[str, WheelProfile], paths: Mapping[str, AnyPath]
) -> Timed:
    """Stretches of time, each with its cause."""
    causes: list[str] = []
    for (command, purpose, timed, settings, _), some in groupby(
        loops[:-1],
        lambda loop: (
            loop.command,
            loop.purpose,
            loop.reference is not None,
            loop.settings,
            _is_steered(loop),
        ),
    ):
        group = list(some)
        if purpose == "driving" and timed:
            planned = np.array([loop.reference for loop in group])
            slide = profiles[command].slide if command in profiles else None
            limits = _binding_limits(planned, settings, slide, _has_own_limits(paths.get(command)))
            causes += [
                BEHIND if one.pace < SLOWED else name
                for one, name in zip(group, limits, strict=True)
            ]
        else:
            causes += [purpose or WAITING] * len(group)
    stretches: list[tuple[float, float, str]] = []
    for cause, same in groupby(range(len(causes)), causes.__getitem__):
        rows = list(same)
        start, end = (loops[row].time - loops[0].time for row in (rows[0], rows[-1] + 1))
        brief = len(rows) < MIN_STRETCH and loops[rows[0]].purpose == "driving"
        if stretches and (brief or stretches[-1][2] == cause):
            start, _, cause = stretches.pop()
        elif len(stretches) == 1 and rows[0] < MIN_STRETCH and loops[0].purpose == "driving":
            start = stretches.pop()[0]  # before the plan has begun
        stretches.append((start, end, cause))
    return stretches


def _is_steered(loop: Loop) -> bool:
    return loop.reference is not None and math.isnan(loop.reference.x)


def _has_own_limits(path: AnyPath | None) -> bool:
    """A move may have, and a trajectory's timing is one."""
    if not isinstance(path, Path):
        return True
    capped = any(waypoint.max_speed is not None for waypoint in path.waypoints)
    return bool(path.limits.given() or path.zones or capped)


def _binding_limits(
    rows: Array, settings: Settings, slide: Slide | None, has_own: bool
) -> list[str]:
    profile = WheelProfile(np.nan_to_num(np.vstack([rows, rows[-1]])))
    use = limit_use(profile, settings, by_differences=False)
    named = {_CONSTANTS.get(name, name): values[:-1] for name, values in use.items()}
    named.pop("jerk", None)
    if settings.max_deceleration is None:
        named["MAX_ACCELERATION"] = np.maximum(
            named["MAX_ACCELERATION"], named.pop("MAX_DECELERATION")
        )
    speed, turning = (rows[:, 7] + rows[:, 4]) / 2, (rows[:, 7] - rows[:, 4]) / 2
    forward, spinning_up = (rows[:, 8] + rows[:, 5]) / 2, (rows[:, 8] - rows[:, 5]) / 2
    # A move cruises at the speed that leaves it the volts to get there.
    for size, limits in (
        (speed, straight_constraints(settings)),
        (turning, spin_constraints(settings)),
    ):
        if limits.speed < settings.max_velocity and settings.max_turn_rate is None:
            cruising = np.isclose(np.abs(size), limits.speed)
            named["MAX_VOLTAGE"] = np.maximum(named["MAX_VOLTAGE"], cruising)
    if tyres := tyres_of(settings):
        per_metre = 2 / settings.model.track_width
        motion = speed, turning * per_metre, forward, spinning_up * per_metre
        fraction = sliding_fraction(speed, turning)
        named["tipping"], named["grip"], sliding = map(
            largest,
            grip_use(tyres.body, *motion, fraction, slide or usual_slide(settings.tolerance)),
        )
        on_the_spot = np.abs(spinning_up) * (np.abs(speed) < 1e-5)
        shuffle = on_the_spot / shuffling_acceleration(tyres, settings.tolerance)
        named["TOLERANCE"] = np.maximum(sliding, shuffle)
    if (ramps := ramps_of(settings)) and settings.ramp_speed:
        fastest = np.abs(rows[:, 4::3]).max(axis=1)
        named["RAMP_SPEED"] = fastest / ramps.speed_limits(
            np.nan_to_num(rows[:, 0] + 1j * rows[:, 1])
        )
    for name in named.keys() & {"tipping", "grip", "TOLERANCE", BATTERY, "PEAK_CURRENT_LIMIT"}:
        least = TYRES_BINDING if name in ("tipping", "grip", "TOLERANCE") else BATTERY_BINDING
        named[name] = np.maximum(named[name], (BINDING + 1e-3) * (named[name] > least))
    otherwise = "MAX_JERK" if settings.max_jerk else OWN_LIMITS
    otherwise = STEERING if np.isnan(rows[:, 0]).all() else otherwise
    least = BINDING if has_own or settings.max_jerk else 0.0
    names, table = [otherwise, *named], np.array([np.full(len(rows), least), *named.values()])
    return [names[index] for index in table.argmax(axis=0)]
