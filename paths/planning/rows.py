"""Turns a course and its pace into a profile's evenly spaced rows."""

import math
from typing import NamedTuple

import numpy as np

from control.profile import ROW_PERIOD
from paths.planning.course import Array, Course, changes, middles, roll, running_sum
from paths.planning.pacing import Paced
from paths.planning.pausing import pause_point

_WINDOW = np.hanning(42)[1:-1]  # over which a sliver of lost distance is made up
_FADE_IN = np.hanning(41)[:20]  # keeps that away from a moving end, whose speed is given
_AT_REST = 1e-6  # m/s


class TimedRows(NamedTuple):
    rows: Array
    node_times: Array


def sample(paced: Paced) -> TimedRows:
    """With a jerk limit, the corners of the speed graph are rounded."""
    pause_point()
    course, pace, jerk = paced.course, paced.pace, paced.jerk
    moving = np.abs(course.gearing[:, [0, -1]]).max(axis=0) * pace[[0, -1]] > _AT_REST
    radii = _corner_radii(course, pace, jerk, moving.tolist())
    lead = float(radii[0] + radii[-1])
    fastest = float(course.durations(pace).sum()) + lead
    if fastest < 0.3 and not moving.any():  # so few rows cut corners that they need more room
        fastest += 2 * ROW_PERIOD * min(ROW_PERIOD / fastest, 1.0)
    count = max(math.ceil(fastest / ROW_PERIOD - 1e-6), 2)
    if moving.any():
        pace = _absorb_spare_time(paced, count * ROW_PERIOD - fastest, moving.tolist())
    durations = course.durations(pace)
    stretch = count * ROW_PERIOD / (durations.sum() + lead)
    durations, radii = durations * stretch, radii * stretch
    times = running_sum(durations) + radii[0]
    speeds = course.gearing * (pace / stretch)

    pause_point()
    clock = np.arange(count + 1, dtype=np.float64) * ROW_PERIOD
    step = times[1:-1].searchsorted(clock, side="right")
    since = np.minimum(np.maximum(clock - times[step], 0.0), durations[step])
    rates = changes(speeds) / durations
    acceleration, start_speed = rates.take(step, axis=1), speeds.take(step, axis=1)
    velocity = start_speed + acceleration * since
    missing = (changes(course.positions) / durations - middles(speeds)).take(step, axis=1)
    exact = course.positions.take(step, axis=1) + ((start_speed + velocity) / 2 + missing) * since
    if jerk is not None:
        pause_point()
        acceleration[:, (clock < times[0]) | (clock > times[-1] + 1e-9)] = 0.0
        corners = np.diff(rates, prepend=0.0, append=0.0)
        for node, passed in ((step, clock >= times[0]), (step + 1, clock > times[-1] + 1e-9)):
            depth = np.maximum(radii[node] - np.abs(clock - times[node]), 0.0)
            ramp = corners[:, node] * (depth / (2 * radii[node] + 1e-30))
            velocity += ramp * depth / 2
            acceleration += np.where(passed, -ramp, ramp)
    if not moving[0]:
        velocity[:, 0] = 0.0
    if not moving[1]:
        velocity[:, -1] = acceleration[:, -1] = 0.0
    velocity += _drift_correction(velocity, changes(exact) / ROW_PERIOD - middles(velocity))
    return TimedRows(_assemble(course, velocity, acceleration), times)


def _corner_radii(course: Course, pace: Array, jerk: Array | None, moving: list[bool]) -> Array:
    """For how long before and after each node the acceleration ramps."""
    if jerk is None:
        return np.zeros(len(pace))
    durations = course.durations(pace)
    rates = changes(np.vstack((course.along, course.gearing)) * pace) / durations
    corners = np.abs(np.diff(rates, prepend=0.0, append=0.0))
    needed = corners[0] / (2 * jerk)
    harmless = 0.004 / (corners.max(axis=0) + 1e-9)  # moves no speed by more than 1 mm/s
    room = np.minimum(np.append(durations[0], durations), np.append(durations, durations[-1])) / 2
    radii: Array = np.minimum(room, np.maximum(needed, harmless))
    radii[[0, -1]] = np.where(moving, 0.0, needed[[0, -1]])
    return radii


def _absorb_spare_time(paced: Paced, spare: float, moving: list[bool]) -> Array:
    """Slows the middle of a course by `spare` seconds, leaving its moving ends at their speeds.

    The slowing grows while the robot is not braking and fades while it is not speeding up, where
    the limits have room. If they have none it does less, and the whole course is stretched.
    """
    pause_point()
    course, pace, jerk = paced.course, paced.pace, paced.jerk
    durations = course.durations(pace)
    speeds = np.abs(course.gearing).max(axis=0) * pace
    rates = changes(speeds) / durations
    times = running_sum(durations)
    effort = rates / (np.abs(rates).max() + 0.05)
    gently = np.sin(np.pi * middles(times) / times[-1]) if jerk is not None else 1.0
    grown = running_sum(gently * durations * np.minimum(1 + effort, 1.0) ** 2)
    faded = running_sum(gently * durations * np.minimum(1 - effort, 1.0) ** 2)
    shape = (grown if moving[0] else 1.0) * (faded[-1] - faded if moving[1] else 1.0)
    slowing = shape * spare / (middles(np.asarray(shape)) * durations).sum()
    added = changes(speeds * slowing) / durations
    fraction = 1.0
    if jerk is not None:
        fraction /= max(np.abs(changes(added) / middles(durations) / jerk[1:-1]).max() / 0.02, 1.0)
    for band in paced.bands:
        before, after = band.use(pace), band.use(pace / (1 + slowing))
        room = np.maximum(1.0 - before, 0.0) + 0.008
        fraction = min(fraction, (room / np.maximum(after - before, 1e-9)).min())
    slowed: Array = pace / (1 + slowing * fraction)
    return slowed


def _drift_correction(velocity: Array, missed: Array) -> Array:
    """Speeds to add so that the rows integrate to the curve, however long it is.

    Straight lines between rows miss micrometres at each change of acceleration, and an error of
    heading grows with distance. Each miss is spread over the moving rows around it.
    """
    pause_point()
    count, reach = velocity.shape[1], len(_WINDOW) // 2
    weights = np.abs(velocity).sum(axis=0)
    fade_in = _FADE_IN[:count]
    if weights[0]:
        weights[: len(fade_in)] *= fade_in
    if weights[-1]:
        weights[-len(fade_in) :] *= fade_in[::-1]
    nearby = np.convolve(weights, _WINDOW)[reach : reach + count - 1] + 1e-12
    fractions = [np.convolve(wheel / nearby, _WINDOW)[reach - 1 :][:count] for wheel in missed]
    correction: Array = weights * np.array(fractions)
    return correction


def _assemble(course: Course, velocity: Array, acceleration: Array) -> Array:
    """Positions and the pose follow from the wheel speeds, so the columns cannot disagree."""
    pause_point()
    moves = middles(velocity) * ROW_PERIOD
    positions = running_sum(moves)
    headings = course.headings[0] + (positions[1] - positions[0]) / course.track_width
    points = course.points[0] + roll((moves[0] + moves[1]) / 2, headings)
    rolled = running_sum(np.abs(moves).sum(axis=0))
    points += (course.points[-1] - points[-1]) * (rolled / max(rolled[-1], 1e-30))
    rows = np.empty((len(headings), 9))
    rows[:, 0], rows[:, 1], rows[:, 2] = points.real, points.imag, headings
    rows[:, 3::3], rows[:, 4::3], rows[:, 5::3] = positions.T, velocity.T, acceleration.T
    return rows
