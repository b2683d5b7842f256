"""When a move that ends at rest is near enough to let go."""

import math

from control.geometry import clamp
from control.settings import LOOP_PERIOD, Settings
from control.state import STOPPED_SPEED, DriveState

# With no tolerance: a few encoder ticks, and well above the gyro's noise.
MIN_DISTANCE, MIN_ANGLE = 0.004, math.radians(0.4)
# For each metre of tolerance. Half of it is left for what the robot cannot sense or steer out.
DISTANCE_FRACTION, ANGLE_PER_METRE, SPEED_PER_METRE = 0.5, 0.4, 6.0
MAX_ANGLE, MAX_SPEED = math.radians(4.0), 0.4  # m/s from which the brakes alone stop it gently
# A robot that cannot get so near is given more room, which covers two degrees of backlash.
WIDENING_TIME, MAX_WIDENING = 0.6, 4.0
TIMEOUT = 3 * WIDENING_TIME


def settling_angle(settings: Settings) -> float:
    return clamp(ANGLE_PER_METRE * (settings.tolerance or 0.0), MIN_ANGLE, MAX_ANGLE)


class Settling:
    def __init__(self, settings: Settings) -> None:
        tolerance, self._model = settings.tolerance or 0.0, settings.model
        self._distance = DISTANCE_FRACTION * tolerance
        self._angle = settling_angle(settings)
        self._speed = min(SPEED_PER_METRE * tolerance, MAX_SPEED)
        self._lag = settings.sensor_lag + LOOP_PERIOD / 2
        self.seconds = 0.0  # that it has been waited for

    def is_done(self, metres: float, radians: float, state: DriveState) -> bool:
        """Whether the robot would come to rest near enough, with that much still to go."""
        model, widening = self._model, min(self.seconds / WIDENING_TIME, 1.0) ** 2
        widening = 1.0 + (MAX_WIDENING - 1.0) * widening
        if self.seconds > TIMEOUT:
            return True
        if state.wheel_speed > max(self._speed, STOPPED_SPEED * widening):
            return False
        metres -= self._coasting(state.speed, model.ks, model.kv, model.ka)
        turn = self._coasting(state.turning, model.most_friction, model.kv_turn, model.ka_turn)
        radians -= 2 * turn / state.track_width
        near = abs(metres) <= max(self._distance, MIN_DISTANCE * widening)
        return near and abs(radians) <= max(self._angle, MIN_ANGLE * widening)

    def _coasting(self, speed: float, ks: float, kv: float, ka: float) -> float:
        """Metres that a wheel rolls on for with no volts."""
        return speed * (self._lag + ka * abs(speed) / (2 * ks + kv * abs(speed) + 1e-9))
