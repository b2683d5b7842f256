"""Times a path as fast as every limit allows, and gives each wheel its profile."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

import numpy as np

from control.errors import InputError
from control.profile import ROW_PERIOD, WheelProfile
from control.script import Marker
from control.settings import Settings
from paths.limits import NO_OVERRIDES, LimitMap
from paths.path import AnyPath, Limits, Path, TimedPath
from paths.planning import team
from paths.planning.bounds import Cap, speed_cap
from paths.planning.course import Array, Course
from paths.planning.grid import STEP, Grid
from paths.planning.legs import Leg, split
from paths.planning.pacing import Paced, find_pace, refuse_if_endless, smooth
from paths.planning.rows import sample
from paths.planning.s_curve import tick_count
from paths.planning.timed import timed_course
from paths.planning.validate import LONGEST_DURATION, validate

Notify = Callable[[str], None]


def plan(
    path: AnyPath,
    settings: Settings,
    *,
    overrides: Limits = NO_OVERRIDES,
    notify: Notify | None = None,
) -> WheelProfile:
    """The fastest profile along a path, or an InputError that says why there is none.

    `overrides` replace both the path's limits and the robot's. `notify` hears of anything that
    is driven otherwise than it was drawn.
    """
    limits = LimitMap(path, settings, overrides)
    notify = notify or _ignore
    if isinstance(path, TimedPath):
        return _plan_timed(path, settings, limits, notify)
    blocks: list[Array] = []
    clocks: list[tuple[Array, Array]] = []
    elapsed = 0.0
    for paced in _pace_legs(path, settings, limits, notify):
        rows, times = sample(paced)
        first, last = (round(place) for place in paced.course.places[[0, -1]])
        before = _standing(rows[0], path.waypoints[0].wait if not blocks else 0.0)
        after = _standing(rows[-1], path.waypoints[last].wait if last > first else 0.0)
        clocks.append((paced.course.places, times + elapsed + len(before) * ROW_PERIOD))
        blocks.append(np.concatenate((before, rows, after)))
        elapsed += (len(blocks[-1]) - 1) * ROW_PERIOD
    markers = (
        Marker(m.name, _time(m.start, clocks), m.end and _time(m.end, clocks), m.step)
        for m in path.markers
    )
    return WheelProfile(_join(blocks), tuple(sorted(markers, key=lambda marker: marker.start)))


def fastest_time(path: Path, settings: Settings) -> float:
    """Seconds of driving, not rounded up to whole rows, for comparing one shape with another."""
    limits = LimitMap(path, settings, NO_OVERRIDES)
    return sum(paced.duration for paced in _pace_legs(path, settings, limits, _ignore))


def _ignore(notice: str) -> None:
    pass


def _pace_legs(path: Path, settings: Settings, limits: LimitMap, notify: Notify) -> list[Paced]:
    validate(path)
    legs = split(path, notify)
    start, end = path.waypoints[0], path.waypoints[-1]
    total = sum(waypoint.wait for waypoint in path.waypoints)
    paced_legs = []
    for leg in legs:
        start_speed = path.start_speed if leg is legs[0] and not (start.stop or start.wait) else 0.0
        end_speed = path.end_speed if leg is legs[-1] and not (end.stop or end.wait) else 0.0
        paced_legs.append(_pace_leg(path, leg, settings, limits, (start_speed, end_speed)))
        total += paced_legs[-1].duration
        if total > LONGEST_DURATION:
            raise InputError(
                f"The path lasts over {LONGEST_DURATION:.0f} s by "
                f"{path.describe(round(leg.places[-1]))}. Shorten it, or raise its limits."
            )
    _require_speed(path, paced_legs[0], 0, notify)
    _require_speed(path, paced_legs[-1], -1, notify)
    return paced_legs


def _pace_leg(
    path: Path, leg: Leg, settings: Settings, limits: LimitMap, speeds: tuple[float, float]
) -> Paced:
    def pace_on(course: Course) -> Paced:
        forward = np.abs(course.forward[[0, -1]])
        end_paces = np.where(forward > 0.0, speeds, 0.0) / np.maximum(forward, 1e-9)
        if path.flexible_speeds:  # a tiny control handle would have it start or end in a spin
            end_paces[course.gearing[:, [0, -1]].prod(axis=0) < 0.0] = 0.0
        paced = find_pace(course, settings, limits, _waypoint_caps(path, course), end_paces)
        refuse_if_endless(paced, f"after {path.describe(round(leg.places[0]))}")
        return paced

    grid = Grid(path, leg, settings.model.track_width, team.STEP if settings.extra_limits else STEP)
    paced = pace_on(grid.course())
    if paced.jerk is not None:
        paced = pace_on(grid.course_by_time(*tick_count(paced.course, paced.pace, paced.jerk)))
        return smooth(paced)
    for _ in range(2):
        if not (coarse := paced.coarse_steps(limits)).any():
            break
        paced = pace_on(grid.finer_course(coarse))
    return paced


def _waypoint_caps(path: Path, course: Course) -> list[Cap]:
    caps = []
    for index in range(round(course.places[0]), round(course.places[-1]) + 1):
        if (speed := path.waypoints[index].max_speed) is not None:
            limit = np.full(len(course.places), np.inf)
            limit[np.abs(course.places - index).argmin()] = speed
            caps.append(speed_cap(f"top speed (waypoint {index + 1})", course.forward, limit))
    return caps


def _require_speed(path: Path, paced: Paced, end: int, notify: Notify) -> None:
    """Refuses a start speed (`end` is 0) or an end speed (-1) that was not reached."""
    asked = path.end_speed if end else path.start_speed
    reached = abs(float(paced.course.forward[end] * paced.pace[end])) if asked else 0.0
    if reached >= 0.997 * asked - 1e-4:
        return
    cause = f"the {paced.tightest_limit(end)} limit" if reached else "standing or turning there"
    shortfall = (
        f"The {'end' if end else 'start'} speed of {asked:g} m/s at "
        f"{path.describe(end % len(path.waypoints))} cannot be met: {cause} allows "
        f"{math.floor(reached * 100) / 100:g} m/s"
    )
    if not path.flexible_speeds:
        raise InputError(f"{shortfall}. Lower the speed, or give the robot more room.")
    notify(f"{shortfall}, which is used instead.")


def _plan_timed(
    path: TimedPath, settings: Settings, limits: LimitMap, notify: Notify
) -> WheelProfile:
    course = timed_course(path, settings.model.track_width)
    own_timing = Cap("own timing", np.ones(len(course.places)))
    paced = find_pace(course, settings, limits, [own_timing], np.ones(2))
    refuse_if_endless(paced, "on this robot")
    paced = smooth(paced)
    refuse_if_endless(paced, "on this robot")
    rows, times = sample(paced)
    profile = WheelProfile(rows)
    if paced.duration > (own := course.steps.sum()) + ROW_PERIOD:
        slowest = int(np.argmax((1 - paced.pace) * np.abs(course.gearing).max(axis=0)))
        notify(
            f"This robot cannot keep the trajectory's timing, so it takes {profile.duration:.2f} s "
            f"instead of {own:.2f} s. The {paced.tightest_limit(slowest)} limit slows it most, at "
            f"{course.places[slowest]:.2f} s."
        )
    clocks = [(course.places, times)]
    markers = (
        replace(m, start=_time(m.start, clocks), end=m.end and _time(m.end, clocks))
        for m in path.markers
    )
    return replace(profile, markers=tuple(markers))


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


def _time(place: float, clocks: list[tuple[Array, Array]]) -> float:
    """When the robot first gets to a place."""
    if place <= clocks[0][0][0]:
        return 0.0
    places, times = next((clock for clock in clocks if place <= clock[0][-1]), clocks[-1])
    return round(float(np.interp(place, places, times)), 6)
