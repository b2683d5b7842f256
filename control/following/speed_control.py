"""Holds the speeds that a team's own command asks for, loop by loop."""

import math

from control.following.governor import desaturate
from control.following.wheel_loop import NONE, WheelLoop
from control.geometry import clamp
from control.physics.body import GRAVITY
from control.settings import LOOP_PERIOD, Settings
from control.state import DriveState, Volts

MAX_BEHIND = 0.04  # metres at the wheels of a turn that it makes up; by trial with suite `aids`


class SpeedControl:
    def __init__(self, settings: Settings) -> None:
        self._settings, self._grip = settings, settings.tyre_grip * GRAVITY
        self._wheels, self._speeds, self._time = WheelLoop(settings), NONE, -math.inf
        self._behind, self._turned, self._was_cut = 0.0, 0.0, False

    def note_cut(self) -> None:
        """What a guard has cut is not made up afterwards, and winds nothing up."""
        self._was_cut = True

    def step(self, speed: float, turn_rate: float, state: DriveState, trusted: bool) -> Volts:
        """`trusted` is False while a fault makes feedback unsafe."""
        speeds = speed, turn_rate * state.track_width / 2.0
        if state.time - self._time > 1.5 * max(state.elapsed, LOOP_PERIOD):  # a new command
            self._wheels, self._speeds = WheelLoop(self._settings), speeds
            self._behind, self._turned, self._time = 0.0, state.turned, state.time
        if speeds == NONE and state.is_stopped:
            self._time = -math.inf  # or what was wound up would hum against friction
            return 0.0, 0.0
        elapsed = clamp(state.time - self._time, 0.0, 2 * LOOP_PERIOD)
        speeding_up, turning_faster = (
            clamp((now - before) / (elapsed or LOOP_PERIOD), -self._grip, self._grip)
            for now, before in zip(speeds, self._speeds, strict=True)
        )
        # Only the gyro knows how much of the wheels' difference the tyres scrub away.
        self._behind += self._speeds[1] * (state.time - self._time)
        self._behind -= (state.turned - self._turned) * state.track_width / 2.0
        self._behind = clamp(self._behind, -MAX_BEHIND, MAX_BEHIND)
        self._speeds, self._time, self._turned = speeds, state.time, state.turned
        left, right = self._wheels.feedforward(speeds, (speeding_up, turning_faster))
        if self._was_cut:
            self._behind, elapsed, self._was_cut = 0.0, 0.0, False
        errors = 0.0, self._behind
        forward, leftward = (
            self._wheels.feedback(speeds, state, elapsed, errors) if trusted else NONE
        )
        push, twist = (left + right) / 2.0 + forward, (right - left) / 2.0 + leftward
        return desaturate(push, twist, state.available_volts)
