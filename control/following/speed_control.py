"""Holds the speeds that a team's own command asks for, loop by loop."""

import math

from control.following.governor import desaturate
from control.following.wheel_loop import NONE, WheelLoop
from control.geometry import clamp
from control.physics.body import GRAVITY
from control.settings import LOOP_PERIOD, Settings
from control.state import DriveState, Volts


class SpeedControl:
    def __init__(self, settings: Settings) -> None:
        self._settings, self._grip = settings, settings.tyre_grip * GRAVITY
        self._wheels, self._speeds, self._time = WheelLoop(settings), NONE, -math.inf

    def step(self, speed: float, turn_rate: float, state: DriveState, trusted: bool) -> Volts:
        """`trusted` is False while a fault makes feedback unsafe."""
        speeds = speed, turn_rate * state.track_width / 2.0
        if state.time - self._time > 1.5 * max(state.elapsed, LOOP_PERIOD):  # a new command
            self._wheels, self._speeds = WheelLoop(self._settings), speeds
        if speeds == NONE and state.is_stopped:
            self._time = -math.inf  # or what was wound up would hum against friction
            return 0.0, 0.0
        elapsed = clamp(state.time - self._time, 0.0, 2 * LOOP_PERIOD)
        speeding_up, turning_faster = (
            clamp((now - before) / (elapsed or LOOP_PERIOD), -self._grip, self._grip)
            for now, before in zip(speeds, self._speeds, strict=True)
        )
        self._speeds, self._time = speeds, state.time
        left, right = self._wheels.feedforward(speeds, (speeding_up, turning_faster))
        forward, leftward = self._wheels.feedback(speeds, state, elapsed) if trusted else NONE
        push, twist = (left + right) / 2.0 + forward, (right - left) / 2.0 + leftward
        return desaturate(push, twist, state.available_volts)
