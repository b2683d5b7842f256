"""The least time for a plain path, by a very dense integration that shares no planner code.

It steps the centre's speed along the arc length, with the curvature's exact slope.
"""

import math

import numpy as np
from numpy.typing import NDArray

from control.settings import Settings
from paths.path import Path
from treadline.scenarios.planning_paths import curve_of, is_reversed

Array = NDArray[np.float64]


def optimum(path: Path, settings: Settings, points_per_piece: int = 5000) -> float:
    """Seconds, under every limit of `settings` but jerk and the team's own."""
    places = np.linspace(0, len(path.pieces), len(path.pieces) * points_per_piece + 1)
    curve = curve_of(path)
    first, second, third = (curve(places, order) for order in (1, 2, 3))
    rate = np.abs(first)
    curvature = (second / first).imag / rate
    slope = ((third / first).imag - 3 * (second / first).imag * (second / first).real) / rate**2
    steps = (rate[1:] + rate[:-1]) / 2 * np.diff(places)

    sides = np.array([[-1.0], [1.0]]) * settings.model.track_width / 2
    direction = -1.0 if is_reversed(path) else 1.0
    ratio = direction + sides * curvature  # of each wheel's speed to the centre's
    rules = _acceleration_rules(ratio, sides * slope, settings)

    top = np.minimum(
        settings.max_velocity / np.abs(ratio).max(axis=0),
        np.sqrt(settings.max_centripetal / (np.abs(curvature) + 1e-12)),
    )
    if settings.max_turn_rate is not None:
        top = np.minimum(top, math.radians(settings.max_turn_rate) / (np.abs(curvature) + 1e-12))
    speeds = _highest_with_a_legal_acceleration(top, rules).tolist()
    speeds[0] = speeds[-1] = 0.0
    table, lengths = rules.transpose(2, 1, 0).tolist(), steps.tolist()
    for i, step in enumerate(lengths):
        v = speeds[i]
        most = min(high - (b + c * v) * v for _, high, b, c in table[i])
        speeds[i + 1] = min(speeds[i + 1], math.sqrt(max(v * v + 2 * most * step, 1e-12)))
    for i, step in reversed(list(enumerate(lengths, 1))):
        v = speeds[i]
        least = max(low - (b + c * v) * v for low, _, b, c in table[i])
        speeds[i - 1] = min(speeds[i - 1], math.sqrt(max(v * v - 2 * least * step, 1e-12)))
    return float((2 * steps / np.add(speeds[1:], speeds[:-1])).sum())


def _acceleration_rules(ratio: Array, ratio_slope: Array, settings: Settings) -> Array:
    """Low, high, b and c, for four rules at each point: low <= a + b v + c v² <= high."""
    model, still = settings.model, np.zeros(ratio.shape)

    def volts(speeds: Array, rates: Array) -> Array:
        return np.array(model.motion_volts(speeds[0], speeds[1], rates[0], rates[1]))

    up, down = settings.max_acceleration, settings.max_deceleration or settings.max_acceleration
    friction = model.ks * np.sign(ratio)
    per_acceleration = np.vstack((ratio, volts(still, ratio)))
    rules = np.array(
        [
            np.vstack((np.where(ratio > 0, -down, -up), -settings.max_voltage - friction)),
            np.vstack((np.where(ratio > 0, up, down), settings.max_voltage - friction)),
            np.vstack((still, volts(ratio, still))),
            np.vstack((ratio_slope, volts(still, ratio_slope))),
        ]
    ) / np.where(per_acceleration == 0.0, 1e-12, per_acceleration)
    rules[:2] = np.sort(rules[:2], axis=0)
    return np.asarray(rules)


def _highest_with_a_legal_acceleration(top: Array, rules: Array) -> Array:
    low, high, b, c = rules
    slow, fast = np.zeros(len(top)), top
    for _ in range(24):
        v = (slow + fast) / 2
        used = (b + c * v) * v
        legal = (low - used).max(axis=0) <= (high - used).min(axis=0)
        slow, fast = np.where(legal, v, slow), np.where(legal, fast, v)
    return slow
