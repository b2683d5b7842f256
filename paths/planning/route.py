"""Paces each leg of a drawn path, and holds the path to its start and end speeds."""

import math

import numpy as np

from control.errors import InputError, Notify
from control.settings import Settings
from paths.path import Path
from paths.planning import custom_limits as team
from paths.planning.bounds import Cap, speed_cap
from paths.planning.course import Course, changes, middles
from paths.planning.grid import STEP, Grid
from paths.planning.legs import Leg, split
from paths.planning.limits import LimitMap
from paths.planning.pacing import (
    MAX_TICK,
    Paced,
    find_pace,
    refuse_if_endless,
    smooth,
    tick_count,
)
from paths.planning.validate import MAX_DURATION, validate

NEARLY_A_SPIN = 0.2  # of the wheels' speed at the centre: a radius of about 7 cm
NOTABLE_SPIN = 20.0  # degrees


def pace_legs(path: Path, settings: Settings, limits: LimitMap, notify: Notify) -> list[Paced]:
    validate(path)
    legs = split(path, notify)
    start, end = path.waypoints[0], path.waypoints[-1]
    total = sum(waypoint.wait for waypoint in path.waypoints)
    paced_legs = []
    for leg in legs:
        start_speed = path.start_speed if leg is legs[0] and not (start.stop or start.wait) else 0.0
        end_speed = path.end_speed if leg is legs[-1] and not (end.stop or end.wait) else 0.0
        paced_legs.append(_pace_leg(path, leg, settings, limits, (start_speed, end_speed)))
        _announce_spins(paced_legs[-1].course, notify)
        total += paced_legs[-1].duration
        if total > MAX_DURATION:
            raise InputError(
                f"The path lasts over {MAX_DURATION:.0f} s by "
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
        for _ in range(3):  # again if the S-curve is far slower than its nodes were laid for
            paced = smooth(pace_on(grid.course_by_time(*tick_count(paced))))
            if paced.course.durations(paced.pace).max() < MAX_TICK:
                break
        return paced
    for _ in range(2):
        if not (coarse := paced.coarse_steps(limits)).any():
            break
        paced = pace_on(grid.finer_course(coarse))
    return paced


def _announce_spins(course: Course, notify: Notify) -> None:
    """A curve can be so tight that the robot all but turns on the spot, which nobody drew."""
    if not course.forward.any():
        return
    tight = np.flatnonzero(np.abs(middles(course.forward)) < NEARLY_A_SPIN)
    for steps in np.split(tight, np.flatnonzero(np.diff(tight) > 1) + 1):
        degrees = math.degrees(np.abs(changes(course.headings)[steps]).sum())
        if degrees > NOTABLE_SPIN:
            place = course.points[steps[0]]
            notify(
                f"The curve is so tight at ({place.real:.2f}, {place.imag:.2f}) that the robot "
                f"turns {degrees:.0f} degrees almost on the spot. If that is not meant, change the "
                "handles."
            )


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
        f"{math.floor(reached * 100 + 1e-6) / 100:g} m/s"
    )
    if not path.flexible_speeds:
        raise InputError(f"{shortfall}. Lower the speed, or give the robot more room.")
    notify(f"{shortfall}, which is used instead.")
