"""Two ways from a position error and a speed error to volts. Both use the same gains."""

from control.following.gains import PID
from control.geometry import clamp

MAX_CORRECTION = 4.0  # volts from position error, so a block or a bump is never met at full power
MAX_REQUEST = 0.4  # m/s that the cascade asks for, on top of the planned speed
MAX_INTEGRAL = 2.0  # volts
INTEGRATED_ERROR = 0.015  # metres; more is a bump or a block, and must not wind the integral up
INTEGRATED_SPEED_ERROR = 0.15  # m/s: the same for a speed loop


class PositionLoop:
    """PID on position."""

    def __init__(self, gains: PID) -> None:
        self._gains, self._integral = gains, 0.0

    def step(self, error: float, speed_error: float, elapsed: float, blocked: bool) -> float:
        gains = self._gains
        growth = gains.ki * clamp(error, -INTEGRATED_ERROR, INTEGRATED_ERROR) * elapsed
        position = clamp(gains.kp * error, -MAX_CORRECTION, MAX_CORRECTION)
        return position + self._integrate(growth, blocked) + gains.kd * speed_error

    def _integrate(self, growth: float, blocked: bool) -> float:
        """What was wound up against an obstacle is wrong once it has gone."""
        self._integral = clamp(self._integral * (not blocked) + growth, -MAX_INTEGRAL, MAX_INTEGRAL)
        return self._integral


class CascadeLoop(PositionLoop):
    """Position error asks for a saturated speed, and a PI loop on speed gives the volts."""

    def __init__(self, gains: PID, approach: float, kv: float) -> None:
        super().__init__(gains)
        self._approach, self._kv = approach, kv

    def step(self, error: float, speed_error: float, elapsed: float, blocked: bool) -> float:
        request = clamp(self._approach * error, -MAX_REQUEST, MAX_REQUEST)
        speed_error += request
        bounded = clamp(speed_error, -INTEGRATED_SPEED_ERROR, INTEGRATED_SPEED_ERROR)
        integral = self._integrate(self._gains.kp / 3 * bounded * elapsed, blocked)
        return self._kv * request + self._gains.kd * speed_error + integral
