"""Turns to face a point, taking the bearing afresh each loop."""

import math

from control.following.controller import Output
from control.geometry import Pose, wrap
from control.moves.steering import Steering
from control.state import DriveState

MIN_AIM_DISTANCE = 0.05  # metres; a point this near has no useful bearing
MIN_AIM_RANGE = 0.3  # metres; derived: nearer, the 2 cm that a spin wanders is over 3° of bearing


def angle_to_face(pose: Pose, x: float, y: float, backward: bool) -> float:
    if pose.distance_to(x, y) < MIN_AIM_DISTANCE:
        return 0.0
    return wrap(pose.bearing_to(x, y) + math.pi * backward - pose.heading)


def swing_to_face(pose: Pose, x: float, y: float, backward: bool, radius: float) -> float:
    """About a wheel that is `radius` to the left. NaN if the point is too near that wheel."""
    wheel = pose.transform_by(Pose(0.0, radius, 0.0))
    if (distance := wheel.distance_to(x, y)) < math.hypot(radius, MIN_AIM_RANGE):
        return math.nan
    beside = math.asin(radius / distance)
    heading = wheel.bearing_to(x, y) + (math.pi - beside if backward else beside)
    return wrap(heading - pose.heading)


class TrackPoint:
    def __init__(self, x: float, y: float, backward: bool, steering: Steering) -> None:
        self._x, self._y, self._backward = x, y, backward
        self._steering = steering
        self.finished = False

    def step(self, state: DriveState) -> Output:
        angle = angle_to_face(state.pose, self._x, self._y, self._backward)
        self.finished = self._steering.settling.is_done(0.0, angle, state)
        return self._steering.drive(0.0, self._steering.turn_rate_for(angle, state), state)
