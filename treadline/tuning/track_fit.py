"""The effective track width: how far the wheels part for each radian that the gyro sees."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares

from control.errors import InputError
from treadline.sim.run import Array
from treadline.tuning.estimate import Estimate, margins
from treadline.tuning.motion import Motion

SPAN = 0.5  # seconds over which wheels and gyro are compared
MAX_LAG = 0.15  # seconds, of the gyro behind the encoders or ahead of them
TURNING = 0.05  # metres by which the wheels part in a span
MIN_TURN = 0.5  # radians in all
PLAUSIBLE_RANGE = (0.1, 4.0)  # metres
MIN_SPINS = 4  # spans
MAX_DRIFT = 0.003  # radians a second: ten times a navX's
STRAIGHT = 0.15  # the wheels' difference over their travel
CURVE_SCRUB = 0.5  # of a gentle curve at the wheels that the tyres' creep may hide from the gyro

Rows = NDArray[np.intp]
UNSTEADY = 0.006  # teams' robots hold their track to about 1% over speeds and directions
ONE_WAY = 0.012  # real robots pull one way going forward and another backward, by up to this
BACKLASH_FRACTION = 0.4  # of the lag seen here that may be backlash and creep


class NoTrackWidth(Exception):
    """The rest of the fit still stands. The message says why this part does not."""


@dataclass(frozen=True)
class TrackFit:
    width: Estimate  # in spins, if there are any
    gyro_lag: Estimate
    wheel_differences: Array  # metres, in each span
    turns: Array  # radians, in each span


def fit_track(motion: Motion) -> TrackFit:
    time = motion.time
    first, last = _spans(motion)

    def differences(lag: float) -> Array:
        before, after = np.interp(time[[first, last]] - lag, time, motion.wheel_difference)
        return np.asarray(after - before)

    turning = np.abs(differences(0.0)) > TURNING
    if np.count_nonzero(turning) < 2:
        raise NoTrackWidth("the gyro gave too few new readings while the robot turned")
    # Tyres slip more in a curve than on the spot, and the robot's own model adds that.
    spinning = turning & (np.abs(_forward(motion, first, last)) < np.abs(differences(0.0)) / 4)
    if np.count_nonzero(spinning) >= MIN_SPINS:
        first, last, turning = first[spinning], last[spinning], turning[spinning]

    by_wheels = differences(0.0)
    if np.median(np.abs(_turns(motion, first, last, 360.0) / (by_wheels + 1e-12))[turning]) > 25.0:
        raise InputError("Its heading is in degrees. Give it in radians, and try again.")
    turns = _turns(motion, first, last, 2 * np.pi)
    if np.abs(turns[turning]).sum() < MIN_TURN:
        raise NoTrackWidth(
            "the heading hardly changes while the wheels turn (a dead gyro, or a robot on blocks)"
        )
    guess = float(np.median(turns[turning] / by_wheels[turning]))
    if guess < 0.0 and np.mean(turns[turning] * by_wheels[turning] < 0.0) > 0.8:
        raise InputError(
            "Its heading falls when the robot turns left: the gyro is reversed. Flip "
            "GYRO_UPSIDE_DOWN in constants.py and record again, or in a CSV negate heading."
        )
    lengths = time[last] - time[first]

    def residuals(values: Array) -> Array:
        per_metre, lag, drift = values
        errors: Array = per_metre * differences(lag) + drift * lengths - turns
        return errors

    values = np.array([guess, 0.0, 0.0])
    bounds = [-np.inf, -MAX_LAG, -MAX_DRIFT], [np.inf, MAX_LAG, MAX_DRIFT]
    for _ in range(3):  # a skid or a re-zeroed gyro counts for less as the usual error shrinks
        usual = max(float(np.median(np.abs(residuals(values))[turning])), 1e-3)
        result = least_squares(
            residuals, values, bounds=bounds, loss="soft_l1", f_scale=3 * usual, x_scale="jac"
        )
        values = result.x
    width = 1.0 / max(float(values[0]), 1e-9)
    agrees = usual < 0.25 * np.median(np.abs(turns[turning]))
    if not (agrees and PLAUSIBLE_RANGE[0] <= width <= PLAUSIBLE_RANGE[1]):
        raise NoTrackWidth("the heading does not follow the wheels (check the gyro and the units)")
    jacobian = result.jac
    scores = jacobian * np.clip(result.fun, -3 * usual, 3 * usual)[:, None]
    prior = np.diag((usual / np.array([10.0, MAX_LAG, MAX_DRIFT])) ** 2)
    per_metre, lag, _ = margins(jacobian[:, :, None] * jacobian[:, None, :], scores, prior).tolist()
    # The track itself changes a little with speed, which shows as what is left over.
    unsteady = math.hypot(usual / np.median(np.abs(turns[turning])), UNSTEADY) * width
    return TrackFit(
        Estimate(width, math.hypot(per_metre * width**2, unsteady)),
        Estimate(float(values[1]), math.hypot(lag, float(values[1]) * BACKLASH_FRACTION)),
        differences(values[1]),
        turns,
    )


def fit_encoder_difference(motion: Motion, width: float) -> Estimate | None:
    """By how much of itself the right encoder undercounts the left, from the straight runs."""
    first, last = _spans(motion)
    forward, turns = _forward(motion, first, last), _turns(motion, first, last, 2 * np.pi)
    by_wheels = motion.wheel_difference[last] - motion.wheel_difference[first]
    straight = (np.abs(forward) > TURNING) & (np.abs(by_wheels) < STRAIGHT * np.abs(forward))
    if np.count_nonzero(straight) < 2 * MIN_SPINS:
        return None
    ratios = ((turns * width - by_wheels) / (forward + 1e-12))[straight]
    # Each way apart, since a drifting gyro adds to one what it takes from the other.
    ways = [part for way in (1, -1) if len(part := ratios[way * forward[straight] > 0.0]) > 2]
    middles = [float(np.median(part)) for part in ways]
    scatter = 2.5 * np.median(np.abs(ratios - np.mean(middles))) / np.sqrt(len(ratios) / 4)
    curving = CURVE_SCRUB * np.median(np.abs(by_wheels / (forward + 1e-12))[straight])
    return Estimate(
        float(np.mean(middles)), math.hypot(scatter, curving, ONE_WAY * (len(ways) < 2))
    )


def _forward(motion: Motion, first: Rows, last: Rows) -> Array:
    return np.asarray((motion.positions[:, last] - motion.positions[:, first]).mean(axis=0))


def _turns(motion: Motion, first: Rows, last: Rows, full_turn: float) -> Array:
    known = ~np.isnan(motion.heading)
    heading = np.zeros(len(known))
    heading[known] = np.unwrap(motion.heading[known], period=full_turn)
    return np.asarray(heading[last] - heading[first])


def _spans(motion: Motion) -> tuple[Rows, Rows]:
    """The first and last row of each span. Each has a new gyro reading, and no break is between."""
    time, fresh = motion.time, np.flatnonzero(~np.isnan(motion.heading))
    spans: list[tuple[int, int]] = []
    for first, last, *_ in motion.stretches:
        inside = fresh[(time[fresh] > time[first] + MAX_LAG) & (time[fresh] < time[last] - 0.05)]
        if len(inside):
            marks = np.arange(time[inside[0]], time[inside[-1]], SPAN)
            rows = np.unique(inside[np.searchsorted(time[inside], marks)]).tolist()
            spans += [(a, b) for a, b in pairwise(rows) if time[b] - time[a] < 1.5 * SPAN]
    first_rows, last_rows = np.array(spans, dtype=np.intp).reshape(-1, 2).T
    return first_rows, last_rows
