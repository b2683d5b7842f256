"""A profile from some time on, and from the speed that the robot has.

It keeps to the profile's own line, and speeds up or brakes at the limit until it meets the plan.
Speeds and distances are the faster wheel's, so that a turn on the spot is no special case.
"""

import math

import numpy as np
from numpy.typing import NDArray

from control.following.motion import ROUNDING
from control.following.settling import MAX_SPEED
from control.moves.virtual_robot import Constraints
from control.profile import ROW_PERIOD, Reference, WheelProfile
from control.state import DriveState

# Feedback sheds a difference under the first, or any under the second, without a jerk.
SAME_SPEED = 0.15  # m/s, found by trial with the scrimmage
NEARLY_STOPPED = MAX_SPEED + 0.05  # m/s, derived: a step that ends at rest may let go at MAX_SPEED
MAX_OVERBRAKING = 1.25  # times the limit, since a step takes over a loop or two late
MAX_CURVE_RATE = 2.0  # times the plan's speed, up to which its curves' own accelerations are scaled


def rolling_on(profile: WheelProfile, time: float) -> NDArray[np.float64]:
    """Its rows after that time, until it next stands still."""
    rows = profile.rows[int(time / ROW_PERIOD + 1e-6) + 1 :]
    stands = np.maximum(np.abs(rows[:, 4]), np.abs(rows[:, 7])) < ROUNDING
    stands[1:] |= rows[1:, 4] * rows[:-1, 4] + rows[1:, 7] * rows[:-1, 7] < 0.0
    return rows[: stands.argmax()] if stands.any() else rows


def can_take_up(profile: WheelProfile, time: float, state: DriveState, limits: Constraints) -> bool:
    """Without stopping first: it is not going the other way, nor too fast to stay on the line."""
    if state.wheel_speed < NEARLY_STOPPED:
        return True
    onward, other = _speeds(profile, time, state)
    if onward < 0.0 or other > max(NEARLY_STOPPED, onward / 2.0):
        return False
    return _agree(profile, time, onward) or TakeUp(profile, time, state, limits).keeps_to_it


def taken_up(
    profile: WheelProfile, time: float, state: DriveState, limits: Constraints
) -> "TakeUp | WheelProfile":
    if not time and _agree(profile, time, _speeds(profile, time, state)[0]):
        return profile
    return TakeUp(profile, time, state, limits)


class TakeUp:
    def __init__(
        self, profile: WheelProfile, time: float, state: DriveState, limits: Constraints
    ) -> None:
        self._profile, self._meets, self._seconds, self.keeps_to_it = profile, time, 0.0, True
        self._speed = speed = max(_speeds(profile, time, state)[0], 0.0)
        rows = rolling_on(profile, time)
        if len(rows) > 1 and not _agree(profile, time, speed):
            planned = np.maximum(np.abs(rows[:, 4]), np.abs(rows[:, 7]))
            self._travel = np.append(0.0, np.cumsum(planned[1:] + planned[:-1]) * ROW_PERIOD / 2)
            self._times = (int(time / ROW_PERIOD + 1e-6) + 1 + np.arange(len(rows))) * ROW_PERIOD
            self._meet(planned, limits)
        self.duration = self._seconds + profile.duration - self._meets

    def profile_time(self, time: float) -> float:
        if (time := max(time, 0.0)) >= self._seconds:
            return self._meets + time - self._seconds
        metres = (self._speed + self._change * time / 2.0) * time
        return float(np.interp(metres, self._travel, self._times))

    def sample(self, time: float) -> Reference:
        planned = self._profile.sample(self.profile_time(time))
        if (time := max(time, 0.0)) >= self._seconds:
            return planned
        x, y, heading, *wheels = planned
        faster = 1 if abs(wheels[1]) > abs(wheels[4]) else 4
        size, gaining = abs(wheels[faster]), wheels[faster + 1] * math.copysign(1.0, wheels[faster])
        speed = self._speed + self._change * time
        for side in 1, 4:
            gearing = wheels[side] / size
            curving = (wheels[side + 1] - gearing * gaining) * min(
                speed / size, MAX_CURVE_RATE
            ) ** 2
            wheels[side : side + 2] = gearing * speed, gearing * self._change + curving
        return Reference(x, y, heading, *wheels)

    def _meet(self, planned: NDArray[np.float64], limits: Constraints) -> None:
        changes = (planned[1:] ** 2 - self._speed**2) / (2 * self._travel[1:])
        if self._speed < planned[0]:
            can = changes <= limits.acceleration
        elif not (can := -changes <= limits.deceleration).any():
            can = -changes <= MAX_OVERBRAKING * limits.deceleration
        self.keeps_to_it = bool(can.any()) or self._speed < planned[0]
        row = int(can.argmax()) if can.any() else len(changes) - 1
        self._change, self._meets = float(changes[row]), float(self._times[row + 1])
        self._seconds = float(2 * self._travel[row + 1] / (self._speed + planned[row + 1]))


def _speeds(profile: WheelProfile, time: float, state: DriveState) -> tuple[float, float]:
    """How much of the wheels' motion is what the profile does next, and how much is not."""
    soon = profile.sample(time + ROW_PERIOD)
    size = max(abs(soon.left_velocity), abs(soon.right_velocity))
    if size < ROUNDING:
        return 0.0, state.wheel_speed
    left, right = soon.left_velocity / size, soon.right_velocity / size
    square = left * left + right * right
    onward = (state.left_velocity * left + state.right_velocity * right) / square
    return onward, abs(state.right_velocity * left - state.left_velocity * right) / square


def _agree(profile: WheelProfile, time: float, speed: float) -> bool:
    then = profile.sample(time)
    planned = max(abs(then.left_velocity), abs(then.right_velocity))
    return abs(speed - planned) < SAME_SPEED or max(speed, planned) < NEARLY_STOPPED
