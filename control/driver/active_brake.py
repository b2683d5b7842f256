"""Holds position while the throttle is idle, and heading while the turn stick is."""

from control.following.gains import PID, derive_gains
from control.geometry import clamp
from control.settings import FULL_VOLTS, Settings
from control.state import DriveState

RESTING_SPEED = 0.1  # m/s
SLIP = 0.1  # metres; pushed farther than this, the anchor is dragged along
GIVE_UP = 1.5  # seconds still moving with no stick: a miswired robot would never stop
MAX_VOLTS = 4.0  # above friction; more would trip a breaker in a long pushing match
FRICTION_FRACTION = 0.7  # of kS; under 1, so that it cannot by itself keep a wheel hunting
FRICTION_FROM = 0.01  # metres off the anchor at which all of that is given
STILL = RESTING_SPEED / 5  # m/s: a few ticks in the Talon's speed window


class _Anchor:
    def __init__(self, gains: PID, friction: float) -> None:
        self._gains = gains
        self._friction = friction
        self.position: float | None = None

    def hold(self, position: float, speed: float, idle: bool) -> float:
        if not idle or (self.position is None and abs(speed) > RESTING_SPEED):
            self.position = None
            return 0.0
        anchor = position if self.position is None else self.position
        self.position = clamp(anchor, position - SLIP, position + SLIP)
        # Half the follower's gains, because the wheel limiter adds lag to this loop.
        error = self.position - position
        volts = (self._gains.kp * error - self._gains.kd * speed) / 2
        volts += FRICTION_FRACTION * self._friction * clamp(error / FRICTION_FROM, -1.0, 1.0)
        most = MAX_VOLTS + self._friction
        return clamp(volts, -most, most) / FULL_VOLTS


class ActiveBrake:
    def __init__(self, settings: Settings) -> None:
        gains = derive_gains(settings)
        self._distance = _Anchor(gains.forward, settings.ks)
        self._heading = _Anchor(gains.turn, settings.ks)
        self._moving_for = 0.0
        self._half_track = settings.model.track_width / 2

    def release(self) -> None:
        self._distance.position = self._heading.position = None

    def step(self, state: DriveState, throttle_idle: bool, turn_idle: bool) -> tuple[float, float]:
        """Outputs to add: one forward, one turning left."""
        moving = max(abs(state.left_velocity), abs(state.right_velocity)) > STILL
        hands_off = throttle_idle and turn_idle
        self._moving_for = self._moving_for + state.elapsed if moving and hands_off else 0.0
        if self._moving_for > GIVE_UP:
            self.release()
            return 0.0, 0.0
        distance = (state.left_position + state.right_position) / 2
        arc = self._half_track
        return (
            self._distance.hold(distance, state.speed, throttle_idle),
            self._heading.hold(state.turned * arc, state.turn_rate * arc, turn_idle),
        )
