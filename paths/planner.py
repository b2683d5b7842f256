"""Times a path as fast as every limit allows, and gives each wheel its profile."""

import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise

import numpy as np

from control.errors import Notify
from control.profile import ROW_PERIOD, WheelProfile
from control.script import EndMarker, Marker
from control.settings import Settings
from paths.path import Limits, Path
from paths.planning.course import Array
from paths.planning.limits import NO_OVERRIDES, LimitMap, robot_limits
from paths.planning.route import pace_legs
from paths.planning.rows import sample

ANGULAR_TOLERANCE, MIN_FRACTION = 1.015, 0.2

Clock = tuple[Array, Array]  # a leg's places, and the time at each


def plan(
    path: Path,
    settings: Settings,
    *,
    overrides: Limits = NO_OVERRIDES,
    notify: Notify | None = None,
) -> WheelProfile:
    """The fastest profile along a path, or an InputError that says why there is none.

    `overrides` replace both the path's limits and the robot's. `notify` hears of anything that
    is driven otherwise than it was drawn.
    """
    settings = settings.with_tolerance(path.tolerance)
    limits = LimitMap(path, settings, overrides)
    notify = notify or _ignore
    profile = _plan_drawn(path, settings, limits, notify)
    # Between nodes, a very low limit on turning can be passed. Lower it by as much.
    while min(limits.fractions.values()) > MIN_FRACTION:
        uses = _angular_use(profile, settings, path, overrides)
        if not (passed := [name for name, use in uses.items() if use > ANGULAR_TOLERANCE]):
            break
        limits.fractions |= {name: limits.fractions[name] / uses[name] for name in passed}
        profile = _plan_drawn(path, settings, limits, _ignore)
    return replace(profile, tolerance=path.tolerance)


def _angular_use(
    profile: WheelProfile, settings: Settings, path: Path, overrides: Limits
) -> dict[str, float]:
    """The greatest share that any row uses of each limit on turning, of those that it is near."""
    given = [robot_limits(settings), path.limits, overrides, *(zone.limits for zone in path.zones)]
    near = []
    for name, column in ("turn_rate", "velocity"), ("angular_acceleration", "acceleration"):
        turning = np.abs(profile.column(f"right_{column}") - profile.column(f"left_{column}"))
        lowest = min(getattr(limits, name) or math.inf for limits in given)
        near += [name] * bool(turning.max() / settings.model.track_width > 0.9 * lowest)
    if not near:
        return {}
    from paths.checker import limit_use  # few robots have such a limit, so few load this

    use = limit_use(profile, settings, path, overrides=overrides)
    return {name: float(use[name.replace("_", " ")].max()) for name in near}


def _plan_drawn(path: Path, settings: Settings, limits: LimitMap, notify: Notify) -> WheelProfile:
    blocks: list[Array] = []
    clocks: list[Clock] = []
    elapsed = 0.0
    for paced in pace_legs(path, settings, limits, notify):
        rows, times = sample(paced)
        first, last = (round(place) for place in paced.course.places[[0, -1]])
        before = _standing(rows[0], path.waypoints[0].wait if not blocks else 0.0)
        after = _standing(rows[-1], path.waypoints[last].wait if last > first else 0.0)
        clocks.append((paced.course.places, times + elapsed + len(before) * ROW_PERIOD))
        blocks.append(np.concatenate((before, rows, after)))
        elapsed += (len(blocks[-1]) - 1) * ROW_PERIOD
    return marked(_join(blocks), path.markers, clocks)


def _ignore(notice: str) -> None:
    pass


def _standing(row: Array, seconds: float) -> Array:
    rows = np.tile(row, (math.ceil(seconds / ROW_PERIOD - 1e-6), 1))
    rows[:, [4, 5, 7, 8]] = 0.0
    return rows


def _join(blocks: list[Array]) -> Array:
    """Each leg starts on the row that the last one ended on, and carries on its counts."""
    for before, block in pairwise(blocks):
        block[:, 2] += math.tau * round((before[-1, 2] - block[0, 2]) / math.tau)
        block[:, 3::3] += before[-1, 3::3]
    return np.concatenate([block[:-1] for block in blocks] + [blocks[-1][-1:]])


def marked(rows: Array, markers: Iterable[Marker], clocks: list[Clock]) -> WheelProfile:
    """The profile, with each marker moved from its places to the times of first getting there."""
    bare = WheelProfile(rows)

    def time(place: float) -> float:
        if place <= clocks[0][0][0]:
            return 0.0
        places, times = next((clock for clock in clocks if place <= clock[0][-1]), clocks[-1])
        return min(round(float(np.interp(place, places, times)), 6), bare.duration)

    timed = (
        bare.timed(marker)
        if isinstance(marker, EndMarker)
        else replace(marker, start=time(marker.start), end=marker.end and time(marker.end))
        for marker in markers
    )
    return WheelProfile(rows, tuple(sorted(timed, key=lambda marker: marker.start)))
