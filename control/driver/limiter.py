"""The acceleration limiter. WPILib's SlewRateLimiter reads its own clock and limits by sign."""

import math
from collections.abc import Callable
from typing import Literal

from control.configuration.schema import Rate
from control.driver.curves import Table

PAUSE = 0.25  # seconds; a longer gap between calls earns no change at all


class Limiter:
    """Moves `value` toward a request at limited rates: numbers, tables by speed, or None."""

    def __init__(self, speed_up: Rate, slow_down: Rate | Literal["same"] = "same") -> None:
        self._speed_up = _rate_by_speed(speed_up)
        self._slow_down = _rate_by_speed(speed_up if slow_down == "same" else slow_down)
        self.value = 0.0

    def step(self, request: float, elapsed: float) -> float:
        self.value = self.reachable(request, elapsed)
        return self.value

    def reachable(self, request: float, elapsed: float) -> float:
        """Where `step` would move the value to."""
        value = self.value
        if not 0.0 < elapsed <= PAUSE:
            return value
        if (request - value) * value < 0.0:
            rate = self._slow_down(abs(value))
            if request * value >= 0.0 or abs(value) >= rate * elapsed:
                return _toward(value, request, rate * elapsed)
            elapsed -= abs(value) / rate  # through zero: the rest of the step speeds up
            value = 0.0
        return _toward(value, request, self._speed_up(abs(value)) * elapsed)


def _rate_by_speed(rate: Rate) -> Callable[[float], float]:
    if isinstance(rate, tuple | list):
        return Table(rate)
    return lambda speed: math.inf if rate is None else rate


def _toward(value: float, goal: float, most: float) -> float:
    return goal if abs(goal - value) <= most + 1e-12 else value + math.copysign(most, goal - value)
