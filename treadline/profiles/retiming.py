"""Plans a trajectory that another tool has timed.

Progress is that tool's clock, so a pace of one keeps its timing. Its speeds seldom add up exactly
to its poses, and the wheels must, so the speeds are nudged until they do.
"""

import math

import numpy as np

from control.errors import InputError, Notify
from control.profile import ROW_PERIOD, WheelProfile
from control.settings import Settings
from paths.path import AnyPath, Limits, TimedPath
from paths.planner import marked, plan
from paths.planning.bounds import Cap
from paths.planning.course import Array, Course, Mask, Points, changes, middles, roll, running_sum
from paths.planning.limits import NO_OVERRIDES, LimitMap
from paths.planning.pacing import find_pace, refuse_if_endless, smooth
from paths.planning.rows import sample
from paths.planning.validate import MAX_COORDINATE, MAX_DURATION

MAX_GAP = 0.05  # m between a sample and where the speeds lead
_WHEEL_STEP = 0.03  # m/s: the most that a wheel's speed changes from node to node
_PINNED_EVERY = 100  # nodes: at most a second


def plan_any(
    path: AnyPath,
    settings: Settings,
    *,
    overrides: Limits = NO_OVERRIDES,
    notify: Notify | None = None,
) -> WheelProfile:
    """As `plan`, but a timed path is slowed only where this robot needs that."""
    if not isinstance(path, TimedPath):
        return plan(path, settings, overrides=overrides, notify=notify)
    limits = LimitMap(path, settings, overrides)
    course = timed_course(path, settings.model.track_width)
    own_timing = Cap("own timing", np.ones(len(course.places)))
    paced = find_pace(course, settings, limits, [own_timing], np.ones(2))
    refuse_if_endless(paced, "on this robot")
    paced = smooth(paced)
    refuse_if_endless(paced, "on this robot")
    rows, times = sample(paced)
    profile = marked(rows, path.markers, [(course.places, times)])
    if notify and paced.duration > (own := course.steps.sum()) + ROW_PERIOD:
        limit, gain = paced.costliest_limit(but=own_timing.name)
        notify(
            f"This robot cannot keep the trajectory's timing, so it takes {profile.duration:.2f} s "
            f"instead of {own:.2f} s. The {limit} limit slows it most: lifting that alone would "
            f"gain {gain:.2f} s."
        )
    return profile


def timed_course(path: TimedPath, track_width: float) -> Course:
    times, x, y, headings, speeds, turn_rates = _table(path)
    points, headings = x + 1j * y, _unwrap(headings, middles(turn_rates) * changes(times))
    chords = (points[1:] - points[:-1]) * np.exp(-1j * middles(headings))
    distances = chords.real / np.sinc(np.clip(changes(headings), -3.0, 3.0) / math.tau)
    moving = np.hypot(speeds, turn_rates * track_width / 2) > 1e-4
    speeds = _agree(speeds * moving, distances, changes(times), moving)
    turn_rates = _agree(turn_rates * moving, changes(headings), changes(times), moving)

    wheel_changes = np.abs(changes(speeds)) + np.abs(changes(turn_rates)) * track_width / 2
    wanted = np.maximum(changes(times) / ROW_PERIOD, np.minimum(wheel_changes / _WHEEL_STEP, 40))
    at_samples = running_sum(np.ceil(wanted - 1e-6).clip(1)).astype(np.intp)
    clock = np.interp(np.arange(at_samples[-1] + 1), at_samples, times)
    motion = np.array([np.interp(clock, times, speeds), np.interp(clock, times, turn_rates)])
    steps, half_track = changes(clock), track_width / 2
    pinned = np.linspace(0, at_samples[-1], max(at_samples[-1] // _PINNED_EVERY, 1) + 1)
    first, point, heading = 0, complex(points[0]), float(headings[0])
    for index in np.unique(at_samples.searchsorted(pinned[1:])):
        last = int(at_samples[index])
        point, heading = _steer(
            motion[:, first : last + 1],
            steps[first:last],
            (point, heading),
            (points[index], headings[index]),
            half_track,
        )
        first = last

    driven, turned = _drive(motion, steps, complex(points[0]), float(headings[0]))
    gaps = np.abs(driven[at_samples] - points) + half_track * np.abs(turned[at_samples] - headings)
    if not gaps.max() <= MAX_GAP:
        raise InputError(
            f"At {times[gaps.argmax()]:.2f} s the trajectory's pose is {gaps.max():.2f} m from "
            "where its own speeds take a tank drive. Generate it again for a differential drive."
        )
    if abs(driven[-1] - points[-1]) < 0.002:
        driven[-1] = points[-1]
    gearing = np.array([motion[0] - motion[1] * half_track, motion[0] + motion[1] * half_track])
    positions = running_sum(middles(gearing) * steps)
    return Course(clock, driven, turned, steps, gearing, positions, track_width)


def _table(path: TimedPath) -> Array:
    """The samples' columns, without those that take no time."""
    table = np.array(path.samples, dtype=np.float64).reshape(-1, 6)
    if (wild := ~(np.abs(table) <= MAX_COORDINATE).all(axis=1)).any():
        raise InputError(
            f"Sample {wild.argmax() + 1} has a number that is not finite or is over "
            f"{MAX_COORDINATE:g}. Generate the trajectory again."
        )
    steps = changes(table[:, 0])
    if (steps < -1e-9).any():
        raise InputError(
            f"Time runs backward at sample {steps.argmin() + 2}. Generate the trajectory again."
        )
    if not (steps > 1e-6).any() or np.abs(table[:, 4:]).max() <= 1e-4:
        raise InputError(
            "The trajectory never moves. Generate it again with two or more waypoints."
        )
    if steps.sum() > MAX_DURATION:
        raise InputError(
            f"The trajectory lasts {steps.sum():.0f} s, and the most is {MAX_DURATION:.0f} s. "
            "Split it."
        )
    return table.compress(np.append(True, steps > 1e-6), axis=0).T


def _unwrap(headings: Array, expected_turns: Array) -> Array:
    turns = changes(headings)
    turns -= math.tau * np.round((turns - expected_turns) / math.tau)
    return float(headings[0]) + running_sum(turns)


def _agree(rates: Array, moves: Array, durations: Array, moving: Mask) -> Array:
    """Rates that add up to `moves`: each step's miss goes to its inner, moving ends."""
    free = moving.astype(np.float64)
    free[0] = free[-1] = 0.0
    missed = (moves - middles(rates) * durations) / np.maximum(free[1:] + free[:-1], 1.0)
    adjusted = rates.copy()
    adjusted[1:-1] += free[1:-1] * (missed[1:] + missed[:-1]) / middles(durations)
    return adjusted


def _drive(motion: Array, steps: Array, point: complex, heading: float) -> tuple[Points, Array]:
    distances, turns = middles(motion) * steps
    headings = heading + running_sum(turns)
    return point + roll(distances, headings), headings


def _steer(
    motion: Array,
    steps: Array,
    start: tuple[complex, float],
    goal: tuple[complex, float],
    half_track: float,
) -> tuple[complex, float]:
    """Changes speeds and turn rates in place, as little as brings them to the goal."""
    clock = running_sum(steps)
    freedom = np.hypot(motion[0], motion[1] * half_track) * np.sin(np.pi * clock / clock[-1]) ** 2
    weights = np.array([freedom, freedom / half_track**2])
    seconds = np.gradient(clock)
    points, headings = _drive(motion, steps, *start)
    for _ in range(2):
        ahead, swing = np.exp(1j * headings), 1j * (points[-1] - points)
        effects = np.array(
            [
                [ahead.real, swing.real],
                [ahead.imag, swing.imag],
                [np.zeros(len(clock)), np.full(len(clock), half_track)],
            ]
        )
        miss = goal[0] - points[-1]
        wanted = [miss.real, miss.imag, (goal[1] - headings[-1]) * half_track]
        response = np.einsum("iwn,jwn->ij", effects * weights * seconds, effects)
        # The damping leaves alone what barely responds, such as sideways while on the spot.
        damping = (1e-4 * np.trace(response) + 1e-9) * np.eye(3)
        motion += weights * np.tensordot(np.linalg.solve(response + damping, wanted), effects, 1)
        points, headings = _drive(motion, steps, *start)
    return complex(points[-1]), float(headings[-1])
