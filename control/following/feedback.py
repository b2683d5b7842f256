"""Two ways from a position error and a speed error to volts. Both use the same gains."""

from control.following.gains import PID
from control.geometry import clamp

MAX_CORRECTION = 4.0  # volts from position error, so a block or a bump is never met at full power
MAX_INTEGRAL = 2.0  # volts
INTEGRATED_ERROR = 0.015  # metres; more is a bump or a block, and must not wind the integral up
INTEGRATED_SPEED_ERROR = 0.15  # m/s: the same for a speed loop


class PositionLoop:
    """PID on position."""

    def __init__(self, gains: PID) -> None:
        self._kp, self._ki, self._kd = gains.kp, gains.ki, gains.kd
        self._integral = 0.0

    def step(self, error: float, speed_error: float, elapsed: float, blocked: bool) -> float:
        if blocked:  # what was wound up against an obstacle is wrong once it has gone
            self._integral = 0.0
        growth = self._ki * clamp(error, -INTEGRATED_ERROR, INTEGRATED_ERROR) * elapsed
        self._integral = clamp(self._integral + growth, -MAX_INTEGRAL, MAX_INTEGRAL)
        position = clamp(self._kp * error, -MAX_CORRECTION, MAX_CORRECTION)
        return position + self._integral + self._kd * speed_error


class CascadeLoop:
    """Position error asks for a saturated speed, and a PI loop on speed gives the volts."""

    MAX_REQUEST = 0.4  # m/s on top of the planned speed

    def __init__(self, gains: PID, approach: float, kv: float) -> None:
        self._approach = approach
        self._kv, self._kp, self._ki = kv, gains.kd, gains.kp / 3
        self._integral = 0.0

    def step(self, error: float, speed_error: float, elapsed: float, blocked: bool) -> float:
        if blocked:  # what was wound up against an obstacle is wrong once it has gone
            self._integral = 0.0
        request = clamp(self._approach * error, -self.MAX_REQUEST, self.MAX_REQUEST)
        speed_error += request
        growth = (
            self._ki * clamp(speed_error, -INTEGRATED_SPEED_ERROR, INTEGRATED_SPEED_ERROR) * elapsed
        )
        self._integral = clamp(self._integral + growth, -MAX_INTEGRAL, MAX_INTEGRAL)
        return self._kv * request + self._kp * speed_error + self._integral
