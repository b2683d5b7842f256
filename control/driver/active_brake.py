"""Holds the robot's place while the throttle is idle."""

from control.following.gains import derive_gains
from control.geometry import clamp
from control.settings import Settings
from control.state import ROLLING_SPEED, STILL_SPEED, DriveState

# Chosen, each for the reason beside it.
MAX_ERROR = 0.1  # metres; pushed farther than this, the anchor is dragged along
TIMEOUT = 1.5  # seconds still moving with no stick: a miswired robot would never stop
MAX_VOLTS = 4.0  # above friction; more would trip a breaker in a long pushing match
FRICTION_FRACTION = 0.7  # of kS; under 1, so that it cannot by itself keep a wheel hunting
FRICTION_ERROR = 0.01  # metres off the anchor at which all of that is given


class ActiveBrake:
    def __init__(self, settings: Settings) -> None:
        self._gains, self._ks = derive_gains(settings).forward, settings.ks
        self._anchor: float | None = None
        self._rolling_for = 0.0

    def may_hold(self, state: DriveState, hands_off: bool) -> bool:
        rolling = hands_off and state.wheel_speed > STILL_SPEED
        self._rolling_for = self._rolling_for + state.elapsed if rolling else 0.0
        return state.has_both_encoders and self._rolling_for < TIMEOUT

    def release(self) -> None:
        self._anchor = None

    def hold(self, state: DriveState, wanted: bool) -> float:
        """Volts forward. It holds where the robot came to rest, and so never pulls back."""
        if not wanted or (self._anchor is None and abs(state.speed) > ROLLING_SPEED):
            self._anchor = None
            return 0.0
        position = (state.left_position + state.right_position) / 2
        error = (
            0.0 if self._anchor is None else clamp(self._anchor - position, -MAX_ERROR, MAX_ERROR)
        )
        self._anchor = position + error
        # Half the follower's gains, since a rate limiter may add its lag to this loop.
        volts = (self._gains.kp * error - self._gains.kd * state.speed) / 2
        volts += FRICTION_FRACTION * self._ks * clamp(error / FRICTION_ERROR, -1.0, 1.0)
        return clamp(volts, -MAX_VOLTS - self._ks, MAX_VOLTS + self._ks)
