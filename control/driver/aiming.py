"""Turns the robot onto what the driver aims at, as fast as its tyres and its balance allow."""

import math
from typing import NamedTuple

from control.following.gains import derive_gains
from control.following.wheel_loop import WheelLoop
from control.geometry import Point, clamp, wrap
from control.moves.steering import MAX_LEAD, approach_speed
from control.moves.turn_to_point import MIN_AIM_RANGE
from control.physics.body import GRAVITY
from control.settings import FULL_VOLTS, LOOP_PERIOD, Settings
from control.state import DriveState

# Found by trial with suite `aids`.
GRIP_FRACTION, BRAKING_FRACTION = 0.9, 0.8  # of the tyres' turning acceleration; and of that
# Times a move's gain. A rate limiter at the wheels adds its lag to this loop.
GAIN_FACTOR, LIMITED_GAIN_FACTOR = 4.0, 0.8
DEADBAND = math.radians(0.5)  # at that gain it would shake to and fro in its gears' backlash
MAX_TURNING = 2.0  # m/s at the wheels


class Bearing(NamedTuple):
    """What an aim is to turn through, and how fast that changes."""

    error: float
    rate: float = 0.0


def bearing_of(place: Point, velocity: Point, state: DriveState, backward: bool) -> Bearing:
    pose = state.pose
    if (distance := pose.distance_to(*place)) < MIN_AIM_RANGE:
        return Bearing(0.0)
    bearing = pose.bearing_to(*place)
    across = velocity[1] * math.cos(bearing) - velocity[0] * math.sin(bearing)
    across += state.speed * math.sin(bearing - pose.heading)
    return Bearing(wrap(bearing + math.pi * backward - pose.heading), across / distance)


class AimControl:
    def __init__(self, settings: Settings, state: DriveState) -> None:
        self._wheels, self._turning = WheelLoop(settings), state.turning  # as commanded
        by_grip = settings.tyre_grip * GRAVITY * settings.ka / settings.ka_turn
        self._acceleration = min(GRIP_FRACTION * by_grip, FULL_VOLTS / 2 / settings.ka_turn)
        limited = settings.turn_up_rate == "same"
        factor = LIMITED_GAIN_FACTOR if limited else GAIN_FACTOR
        self._gain = factor * derive_gains(settings).approach

    def twist(self, bearing: Bearing, state: DriveState, max_acceleration: float) -> float:
        """Volts on the right side, and as many against them on the left."""
        half_track, elapsed = state.track_width / 2, clamp(state.elapsed, 1e-3, 2 * LOOP_PERIOD)
        most = min(self._acceleration, max_acceleration)
        error = bearing.error - clamp(bearing.error, -DEADBAND, DEADBAND)
        closing = approach_speed(error * half_track, BRAKING_FRACTION * most, self._gain)
        wanted = clamp(closing + bearing.rate * half_track, -MAX_TURNING, MAX_TURNING)
        step = clamp(wanted - self._turning, -most * elapsed, most * elapsed)
        _, feedback = self._wheels.feedback((state.speed, self._turning), state, elapsed)
        self._turning = clamp(
            self._turning + step, state.turning - MAX_LEAD, state.turning + MAX_LEAD
        )
        left, right = self._wheels.feedforward((state.speed, self._turning), (0.0, step / elapsed))
        return (right - left) / 2 + feedback
