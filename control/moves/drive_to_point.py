"""The iterative drive to a point, after MKHLib.

Near the goal its bearing swings wildly, and a robot that chased it would circle. So the bearing
is frozen first, and then the distance, both for good.
"""

import math
from dataclasses import dataclass
from typing import Literal

from control.following.controller import Output
from control.following.settling import MIN_DISTANCE
from control.geometry import Pose, wrap
from control.moves.steering import Steering
from control.settings import LOOP_PERIOD
from control.state import DriveState

Direction = Literal["forward", "backward", "nearest"]
# Metres to the side of a goal within arm's reach that are not worth a turn.
LATERAL_TOLERANCE = 0.021
NEAR_GOAL = 0.05  # metres
MIN_BEARING_RANGE = 0.1  # metres; the bearing's rate grows without bound inside this
ALIGNED_ANGLE = 0.1  # radians, within which wheel travel is distance to half a percent
# Speed times bearing error, in m/s, that can still be steered out. Found by trial.
SIDEWAYS_AT_FREEZE = 0.04
SIDEWAYS_PER_METRE = 2.0  # more for each metre before the bearing freezes


@dataclass(frozen=True, slots=True)
class Approach:
    """How to come at a point."""

    direction: Direction
    speed: float
    end_speed: float
    freeze_bearing: float  # metres from the goal
    freeze_distance: float

    def is_backward(self, pose: Pose, x: float, y: float) -> bool:
        if self.direction == "nearest":
            return pose.offset_to(x, y)[0] < 0.0
        return self.direction == "backward"


def needs_no_turn(pose: Pose, x: float, y: float) -> bool:
    ahead, aside = pose.offset_to(x, y)
    return abs(aside) < LATERAL_TOLERANCE and abs(ahead) < NEAR_GOAL


class DriveToPoint:
    def __init__(
        self, x: float, y: float, approach: Approach, steering: Steering, state: DriveState
    ) -> None:
        self._x, self._y = x, y
        self._short_by = 0.0  # metres before it at which to stop
        self._approach = approach
        self._steering = steering
        self._backward = approach.is_backward(state.pose, x, y)
        self._bearing: float | None = None  # of travel, once frozen
        self._end_travel: float | None = None  # the wheels' mean position at the goal, once frozen
        self._still_aiming = not needs_no_turn(state.pose, x, y)
        if not self._still_aiming:
            self._bearing = self._travelling(state.pose).heading
        self.finished = False

    def aim(self, distance: float) -> tuple[float, float]:
        """The point to steer at."""
        return self._x, self._y

    def top_speed(self, state: DriveState) -> float:
        return math.inf

    def step(self, state: DriveState) -> Output:
        pose, approach, way = self._travelling(state.pose), self._approach, 1 - 2 * self._backward
        distance = pose.distance_to(self._x, self._y)
        if self._still_aiming and (distance < approach.freeze_bearing or self._bearing is not None):
            self._freeze_bearing(pose, way)
        if self._bearing is None:
            x, y = self.aim(distance)
            angle = wrap(pose.bearing_to(x, y) - pose.heading - self._steering.sideslip_angle)
            drift = (
                way * state.speed * math.sin(angle) / max(pose.distance_to(x, y), MIN_BEARING_RANGE)
            )
            to_go = max(distance - self._short_by, 0.0)
        else:
            angle, drift = wrap(self._bearing - pose.heading), 0.0
            to_go = self._left_to_go(pose, state, way, angle)
        self.finished = self._bearing is not None and self._has_arrived(to_go, state)

        speed = self._steering.speed_for(to_go, approach.end_speed) * max(math.cos(angle), 0.0)
        # Driving on while still turning carries the robot sideways, and there must be room left to
        # fix that before the bearing freezes.
        room = SIDEWAYS_AT_FREEZE + SIDEWAYS_PER_METRE * max(
            distance - approach.freeze_bearing, 0.0
        )
        speed = math.copysign(
            min(abs(speed), room / max(abs(angle), 1e-6), self.top_speed(state)), speed
        )
        turn_rate = self._steering.turn_rate_for(angle, state) + drift
        return self._steering.drive(way * speed, turn_rate, state)

    def _freeze_bearing(self, pose: Pose, way: int) -> None:
        """In a spin the centre circles the pivot, so it is the pivot that must line up."""
        pivot = pose.ahead(way * self._steering.pivot_ahead)
        bearing = pose.bearing_to(self._x, self._y) if self._bearing is None else self._bearing
        self._still_aiming = pivot != pose and abs(wrap(bearing - pose.heading)) > ALIGNED_ANGLE
        if self._still_aiming and pivot.distance_to(self._x, self._y) > LATERAL_TOLERANCE:
            bearing += math.remainder(pivot.bearing_to(self._x, self._y) - bearing, math.pi)
        self._bearing = bearing

    def _left_to_go(self, pose: Pose, state: DriveState, way: int, angle: float) -> float:
        travel = way * (state.left_position + state.right_position) / 2
        if self._end_travel is not None:
            return self._end_travel - travel
        to_go, _ = pose._replace(heading=pose.heading + angle).offset_to(self._x, self._y)
        to_go -= self._short_by
        if to_go < self._approach.freeze_distance and abs(angle) < ALIGNED_ANGLE:
            self._end_travel = travel + to_go
        return to_go

    def _has_arrived(self, to_go: float, state: DriveState) -> bool:
        if self._approach.end_speed > 0.0:
            return to_go < abs(state.speed) * LOOP_PERIOD + MIN_DISTANCE
        return self._steering.settling.is_done(to_go * (1 - 2 * self._backward), 0.0, state)

    def _travelling(self, pose: Pose) -> Pose:
        """The pose with its heading turned to the end that leads."""
        return pose._replace(heading=pose.heading + math.pi * self._backward)
