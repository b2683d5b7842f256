"""Turns the roller through an angle by PID, and notices a stall."""

import math

from control.geometry import clamp
from control.outcome import Outcome

TOLERANCE = math.radians(3)
VELOCITY_TOLERANCE = math.radians(30)  # per second
STALL_TIME = 0.5  # seconds without gaining TOLERANCE
INTEGRAL_ZONE = 5 * TOLERANCE  # the integral only pushes through friction at the end
MAX_INTEGRAL = 0.2  # of full output


class RollerTurn:
    def __init__(self, goal: float, gains: tuple[float, float, float]) -> None:
        """`gains` are output per radian, per radian second, and per radian a second."""
        self._goal = goal
        self._kp, self._ki, self._kd = gains
        self._integral = self._still = 0.0
        self._last_angle = math.inf
        self.outcome: Outcome | None = None

    def step(self, angle: float, speed: float, elapsed: float) -> float:
        error = self._goal - angle
        self._still += elapsed
        if abs(angle - self._last_angle) > TOLERANCE:
            self._last_angle, self._still = angle, 0.0
        if abs(error) < TOLERANCE and abs(speed) < VELOCITY_TOLERANCE:
            self.outcome = Outcome.SETTLED
        elif self._still > STALL_TIME:
            self.outcome = Outcome.STALLED
        output = self._kp * error + self._integral - self._kd * speed
        if abs(error) < INTEGRAL_ZONE:
            self._integral = clamp(
                self._integral + self._ki * error * elapsed, -MAX_INTEGRAL, MAX_INTEGRAL
            )
        return clamp(output, -1.0, 1.0)
