"""Finds the model whose replay of the logged volts best matches the logged wheel positions."""

import math
from dataclasses import dataclass

import numpy as np

from control.errors import InputError
from control.physics.model import sliding_fraction
from treadline.sim.run import Array
from treadline.tuning import lag
from treadline.tuning.estimate import Estimate
from treadline.tuning.motion import CELL, MOVING, Motion, blur
from treadline.tuning.replay import PARAMETERS, Replay, windows_of
from treadline.tuning.solver import (
    LOWER_BOUNDS,
    TYPICAL,
    UPPER_BOUNDS,
    Ties,
    margins_of,
    solve,
    solve_robustly,
)

MIN_WINDOWS = 3
MIN_SECONDS = 0.8  # of driving straight, or of turning, to fit that half of the model
FIRM_HOLD = 20.0
MAX_MISFIT = 0.2  # error as a share of travel, beyond which this is not the robot's model
ONE_VOLTAGE = 0.7  # volts between the weaker and the stronger spins
# Turning kV over straight kV, on the 28 real robots whose logs were studied: 0.96 to 1.12.
USUAL_KV_RATIO, KV_RATIO_MARGIN = 1.03, 0.09
STRAIGHT, TURNING = ("ks", "kv", "ka"), ("ks_turn", "kv_turn", "ka_turn")
SIDES = "ks_difference", "kv_difference"
# The margin, in volts or volts per m/s, with which one is still fitted.
MAX_DIFFERENCE_MARGIN = 0.25


@dataclass(frozen=True)
class WheelFit:
    estimates: dict[str, Estimate]  # those of PARAMETERS that the driving bears on
    replay: Replay
    ties: Ties
    model: Array
    weights: Array  # of the windows
    typical_error: float
    borrowed_kv_turn: bool
    lag_doubt: str | None

    @property
    def outliers(self) -> int:
        return int(np.count_nonzero(self.weights < 0.25))


def fit_wheels(motion: Motion, has_camera: bool = False) -> WheelFit:
    windows = windows_of(motion)
    if len(windows) < MIN_WINDOWS:
        raise InputError(
            f"There is too little motion in it: a fit needs over {MIN_WINDOWS} s, in stretches "
            "of a second or more. Characterize in test mode until it says that it is done."
        )
    straight, turning = (motion.seconds_of(way) > MIN_SECONDS for way in (1.0, -1.0))
    # A half of the model that was never driven borrows the other half's values.
    tied: dict[str, tuple[str, float] | float] = {}
    if not turning:
        tied |= {name: (source, 1.0) for name, source in zip(TURNING, STRAIGHT, strict=True)}
    elif not straight:
        tied |= {name: (source, 1.0) for name, source in zip(STRAIGHT, TURNING, strict=True)}
        tied |= dict.fromkeys(SIDES, 0.0)
    unseen = set(tied)
    borrowed = straight and turning and _spins_at_one_voltage(motion)
    if borrowed:
        tied["kv_turn"] = "kv", USUAL_KV_RATIO

    weights, guess = np.ones(len(windows)), _first_guess(motion)
    # Drivetrains differ in whether one side can drag the other out of rest, so try both kinds.
    loose, firm = Replay(motion, windows, 0.0), Replay(motion, windows, FIRM_HOLD)
    model = solve(loose, Ties(tied), guess, weights)
    replay, model = min(
        (loose, model),
        (firm, solve(firm, Ties(tied), model, weights)),
        key=lambda tried: np.log(tried[0].window_errors(tried[1]) + 1e-6).sum(),
    )

    def refit() -> dict[str, Estimate]:
        nonlocal model, weights
        model, weights = solve_robustly(replay, Ties(tied), model, weights)
        margins = margins_of(replay, Ties(tied), model, weights)
        values = zip(PARAMETERS, model.tolist(), strict=True)
        return {name: Estimate(value, margins.get(name, math.inf)) for name, value in values}

    found = refit()
    sizes = replay.window_errors(model)
    if (misfit := _misfit(replay, sizes)) > MAX_MISFIT:
        if not (has_camera and replay.has_arcs):
            raise InputError(
                f"Its wheels do not follow its volts: the best model misses by {misfit:.0%} of the "
                "travel. Check the columns and the wiring, and record again on clear floor."
            )
        # A robot that slides in a survey's curves still shows the camera its scales and slip.
        unseen = set(PARAMETERS) - {"sensor_lag"}
    for name in SIDES:  # turning friction hides them, and they would then soak up other errors
        if name not in tied and found[name].margin > MAX_DIFFERENCE_MARGIN:
            tied[name] = 0.0
            found = refit()
    if straight and turning and not borrowed and found["kv_turn"].margin > 0.1 * found["kv"].value:
        borrowed, tied["kv_turn"] = True, ("kv", USUAL_KV_RATIO)
        found = refit()
    free_lag, (low, high) = found["sensor_lag"], lag.plausible_range(motion)
    doubt = lag.why_doubtful(motion, free_lag)
    if doubt and high < math.inf:
        tied["sensor_lag"] = min(max(free_lag.value, low), high)
        found = refit()
        for inertia, drag in ("ka", "kv"), ("ka_turn", "kv_turn"):  # which stand in for lag
            value, margin = found[inertia]
            by_lag = found[drag].value * max(high - low, lag.BREAKAWAY_TIME) / 2
            found[inertia] = Estimate(value, math.hypot(margin, by_lag))
    if borrowed:
        found |= _with_borrowed_kv(motion, found)
    estimates = {name: estimate for name, estimate in found.items() if name not in unseen}
    typical = float(np.median(sizes))
    return WheelFit(estimates, replay, Ties(tied), model, weights, typical, borrowed, doubt)


def _misfit(replay: Replay, sizes: Array) -> float:
    """The usual error, as a share of the travel."""
    travel = np.sqrt(replay.window_means((replay.measured**2).mean(axis=0)))
    return float(np.median(sizes / (travel + 1e-9)))


def _turning(motion: Motion) -> tuple[Array, Array]:
    """The sizes of the turning volts and speed, while it is driven round."""
    volts, speed = (np.abs(pair[1] - pair[0]) / 2 for pair in (motion.volts, motion.speeds))
    steady = np.abs(np.gradient(volts, CELL)) < 3.0  # volts a second; more is the edge of a step
    chosen = steady & (speed > MOVING) & (volts > 0.3 * np.abs(motion.volts).max(axis=0) + 0.1)
    return (volts[chosen], speed[chosen]) if chosen.any() else (volts, speed)


def _spins_at_one_voltage(motion: Motion) -> bool:
    return bool(np.ptp(np.percentile(_turning(motion)[0], (5, 95))) < ONE_VOLTAGE)


def _with_borrowed_kv(motion: Motion, found: dict[str, Estimate]) -> dict[str, Estimate]:
    kv_margin = KV_RATIO_MARGIN * found["kv"].value
    (ks, ks_margin), (ka, ka_margin) = found["ks_turn"], found["ka_turn"]
    return {
        "kv_turn": Estimate(found["kv_turn"].value, kv_margin),
        "ks_turn": Estimate(ks, math.hypot(ks_margin, kv_margin * np.median(_turning(motion)[1]))),
        "ka_turn": Estimate(ka, math.hypot(ka_margin, KV_RATIO_MARGIN * ka)),
    }


def _first_guess(motion: Motion) -> Array:
    """Plain least squares on smoothed speeds: biased by noise and lag, but near."""
    left, right = speeds = motion.speeds
    signs = blur(np.sign(speeds) * (np.abs(speeds) > MOVING / 2))
    forward, turn = (right + left) / 2, (right - left) / 2
    rates = np.gradient(forward, CELL), np.gradient(turn, CELL)
    terms, volts = [], []
    for side, way in enumerate((-1.0, 1.0)):
        rolling = np.abs(speeds[side]) > MOVING
        turning = way * np.array([sliding_fraction(forward, turn), turn, rates[1]])
        terms.append(np.vstack([signs[side], forward, rates[0], turning]).T[rolling])
        volts.append(motion.volts[side][rolling])
    # A faint pull toward a usual robot settles what the log does not show.
    usual, pull = np.array([1.0, 3.0, 0.5, 0.0, 3.0, 0.5]), 0.3 * np.eye(6)
    found = np.linalg.lstsq(np.vstack([*terms, pull]), np.concatenate([*volts, pull @ usual]))[0]
    found[3] = found[0] + max(found[3], 0.0)
    guess: Array = np.clip(
        [*found, 0.0, 0.0, 0.02], LOWER_BOUNDS + 0.05 * TYPICAL, UPPER_BOUNDS * 0.6
    )
    return guess
