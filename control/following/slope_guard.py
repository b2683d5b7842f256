"""Drives the wheels back under a robot that is pitching over on a ramp, as one balances a broom."""

import math

from control.geometry import clamp
from control.physics.body import GRAVITY
from control.physics.model import sign
from control.settings import Settings
from control.state import DriveState

CATCH_GAIN = 2 * GRAVITY  # m/s² for each radian past the tipping angle; half of it only holds it
BRAKING_GAIN = 0.8 * GRAVITY  # for each radian short of it
MAX_CATCH = 5.0  # m/s²
MAX_CATCH_TIME = 0.5  # seconds; a robot that stays so tilted is propped on something
MIN_TIPPING_ANGLE = math.radians(18)  # so that a robot that was weighed too tall can still climb


class SlopeGuard:
    def __init__(self, settings: Settings) -> None:
        self._model, self._seconds = settings.model, 0.0
        tipping = settings.body.tipping_accelerations()[:2] if settings.body else (math.inf,) * 2
        self._onto_tail, self._onto_nose = (
            max(math.atan(most / GRAVITY), MIN_TIPPING_ANGLE) for most in tipping
        )

    def limit(self, volts: float, state: DriveState) -> float:
        """The nearest forward volts that do not push the robot over."""
        if (pitch := state.slope_pitch) is None:
            self._seconds = 0.0
            return volts
        least = -_allowed_push(self._onto_nose - pitch, braking=state.speed > 0.0)
        most = _allowed_push(self._onto_tail + pitch, braking=state.speed < 0.0)
        self._seconds = (self._seconds + state.elapsed) * (least > 0.0 or most < 0.0)
        if self._seconds > MAX_CATCH_TIME:
            return volts
        model = self._model
        coasting = model.ks * sign(state.speed) + model.kv * state.speed
        return clamp(volts, coasting + model.ka * least, coasting + model.ka * most)


def _allowed_push(margin: float, braking: bool) -> float:
    """In m/s², toward the fall that is `margin` radians away. Climbing needs more than braking."""
    return max(margin * (BRAKING_GAIN if braking and margin > 0.0 else CATCH_GAIN), -MAX_CATCH)
