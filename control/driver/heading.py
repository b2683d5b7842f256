"""Steers while the turn stick is idle: out of a turn, and then straight on.

It gives a twist: volts on the right side, and as many against them on the left. Each correction is
bounded, so a miswired or failed sensor makes the robot wander, and never run away.
"""

import math

from control.following.gains import derive_gains
from control.geometry import clamp
from control.physics.body import GRAVITY
from control.settings import Settings
from control.state import ROLLING_SPEED, STILL_SPEED, DriveState

# Found by trial with suite `driver` and the scrimmage, unless it says otherwise.
# Times a move's gain. A rate limiter at the wheels adds its lag to this loop.
GAIN_FACTOR, LIMITED_GAIN_FACTOR = 2.0, 0.8
MAX_TURNING = 1.5  # m/s at the wheels
BRAKING_FRACTION = 0.5  # of the turning acceleration that the robot is allowed
BREAKAWAY = 1.25  # times the friction, to start a worn robot turning
SETTLED_ANGLE = math.radians(1.0)
MAX_RETURN_TIME = 1.5  # seconds
# A tap is nearly all overrun, so it keeps this much, less a share of what it turned while held.
TAP_OVERRUN, TAP_FADE = math.radians(16), 0.25
# It takes back no more than its own speed can have carried it, which is less than a defender can.
RELEASE_TIME = 0.04  # seconds before it slows at its grip; derived from a loop and the sensors' lag
MAX_ERROR, MAX_BRAKE_ERROR = math.radians(6), math.radians(17)  # knocked farther, it gives way
INTEGRAL_GAIN, MAX_INTEGRAL = 40.0, 1.5  # volts for each radian second, and volts


class HeadingControl:
    def __init__(self, settings: Settings) -> None:
        self._model, gains = settings.model, derive_gains(settings)
        limited = settings.turn_up_rate == "same"
        self._gain = gains.approach * (LIMITED_GAIN_FACTOR if limited else GAIN_FACTOR)
        self._damping = gains.turn.kd / 2
        overrun = settings.turn_overrun if settings.drive_assist else None
        self._overrun = math.inf if overrun is None else math.radians(overrun)
        self._max_error = MAX_BRAKE_ERROR if settings.active_brake else MAX_ERROR
        self.max_acceleration = math.inf  # of the wheels in a turn, before it would tip
        self._slowing = settings.tyre_grip * GRAVITY * settings.ka / settings.ka_turn
        self._stayed = False
        self.reset()

    def reset(self) -> None:
        self._target: float | None = None
        self._direction = self._began = self._deadline = self._integral = 0.0
        self._owed = self._farthest = 0.0

    def follow_driver(self, direction: float, state: DriveState) -> None:
        """Call while the driver steers."""
        began = self._began if direction == self._direction else state.turned
        began = began if self._deadline == math.inf else state.turned
        self._target, self._integral, self._stayed = None, 0.0, False
        self._direction, self._began, self._deadline = direction, began, math.inf

    def hold(self, state: DriveState, stays: bool) -> float:
        """Ends the driver's turn where the stick was let go. If `stays`, it keeps that heading."""
        lets_go, self._stayed = self._stayed and not stays, stays
        if lets_go and state.turning * self._direction < ROLLING_SPEED:
            self.reset()  # the throttle left no volts to come back with, and now is too late
        if self._direction:
            return self._end_turn(state)
        if not stays or (self._target is None and abs(state.turning) > ROLLING_SPEED):
            self.reset()
            return 0.0
        target = state.turned if self._target is None else self._target
        error = clamp(target - state.turned, -self._max_error, self._max_error)
        self._target = state.turned + error
        self._integral += INTEGRAL_GAIN * error * state.elapsed
        self._integral = clamp(self._integral, -MAX_INTEGRAL, MAX_INTEGRAL)
        self._integral *= abs(state.speed) > ROLLING_SPEED and not state.blocked
        return self._twist(error, state) + self._integral

    def _end_turn(self, state: DriveState) -> float:
        """The tyres cannot stop a fast turn at once. It runs on, and then comes back."""
        if self._target is None:
            tap = TAP_OVERRUN - TAP_FADE * abs(state.turned - self._began)
            self._target = state.turned + self._direction * max(tap, self._overrun)
            self._deadline = state.time + MAX_RETURN_TIME
            self._farthest = -math.inf
            speed, slowing = abs(state.turning), min(self._slowing, self.max_acceleration)
            self._owed = (speed * RELEASE_TIME + speed**2 / 2 / slowing) / (state.track_width / 2)
        past, onward = (
            (state.turned - self._target) * self._direction,
            state.turning * self._direction,
        )
        if past > self._owed:  # it was knocked
            self._target, past = state.turned - self._direction * self._owed, self._owed
        self._farthest = max(self._farthest, past)
        if past < self._farthest - MAX_ERROR:  # on its way back, so it owes no more than this
            self._owed = clamp(past + MAX_ERROR, MAX_ERROR, self._owed)
        stopped = abs(onward) < ROLLING_SPEED and past < SETTLED_ANGLE
        if stopped or state.time > self._deadline or (onward < 0.0 and past < -MAX_ERROR):
            self.reset()
            return 0.0
        if past < 0.0 < onward:
            return 0.0
        return self._twist(-past * self._direction, state)

    def _twist(self, error: float, state: DriveState) -> float:
        half_track = state.track_width / 2
        stoppable = math.sqrt(
            2 * BRAKING_FRACTION * self.max_acceleration * (abs(error) * half_track + 1e-9)
        )
        most = min(stoppable, MAX_TURNING)
        wanted = clamp(self._gain * error * half_track, -most, most)
        speed = state.speed * (abs(state.speed) > ROLLING_SPEED)
        left, right = self._model.friction_volts(speed - wanted, speed + wanted, STILL_SPEED)
        friction = (right - left) / 2 * (BREAKAWAY if state.wheel_speed < STILL_SPEED else 1.0)
        return self._model.kv_turn * wanted + self._damping * (wanted - state.turning) + friction
