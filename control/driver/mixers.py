"""Mixers turn two stick values into (left, right) outputs. Turn is positive to the right."""

import math
from collections.abc import Callable
from functools import partial

from control.geometry import clamp

Mixer = Callable[[float, float], tuple[float, float]]


def tank(left: float, right: float) -> tuple[float, float]:
    return left, right


def arcade(throttle: float, turn: float) -> tuple[float, float]:
    return clamp(throttle + turn, -1.0, 1.0), clamp(throttle - turn, -1.0, 1.0)


def normalized_arcade(throttle: float, turn: float) -> tuple[float, float]:
    """Keeps the ratio between the sides where arcade would clip one."""
    scale = clamp(abs(throttle) + abs(turn), 1.0, math.inf)
    return (throttle + turn) / scale, (throttle - turn) / scale


def curvature(throttle: float, turn: float) -> tuple[float, float]:
    """The turn stick sets the radius, whatever the speed."""
    return normalized_arcade(throttle, abs(throttle) * turn)


def curvatherp(throttle: float, turn: float, start: float, end: float) -> tuple[float, float]:
    """Arcade up to a throttle of `start`, curvature from `end`, and a blend between."""
    blend = clamp((abs(throttle) - start) / (end - start), 0.0, 1.0)
    if blend in (0.0, 1.0):
        return (curvature if blend else normalized_arcade)(throttle, turn)
    slow, fast = normalized_arcade(throttle, turn), curvature(throttle, turn)
    return slow[0] + (fast[0] - slow[0]) * blend, slow[1] + (fast[1] - slow[1]) * blend


def mixers_by_name(blend_start: float, blend_end: float) -> dict[str, Mixer]:
    """The dashboard's choices; the first is the default."""
    return {
        "curvatherp": partial(curvatherp, start=blend_start, end=blend_end),
        "curvature": curvature,
        "normalized arcade": normalized_arcade,
        "arcade": arcade,
        "tank": tank,
    }
