"""Turns to face a point, taking the bearing afresh each loop."""

import math

from control.following.controller import Output
from control.geometry import Pose, wrap
from control.moves.steering import Steering
from control.state import DriveState

MIN_AIM_DISTANCE = 0.05  # metres; a point this near has no useful bearing


def angle_to_face(pose: Pose, x: float, y: float, backward: bool) -> float:
    if pose.distance_to(x, y) < MIN_AIM_DISTANCE:
        return 0.0
    return wrap(pose.bearing_to(x, y) + math.pi * backward - pose.heading)


class TrackPoint:
    def __init__(self, x: float, y: float, backward: bool, steering: Steering) -> None:
        self._x, self._y, self._backward = x, y, backward
        self._steering = steering
        self.finished = False

    def step(self, state: DriveState) -> Output:
        angle = angle_to_face(state.pose, self._x, self._y, self._backward)
        self.finished = self._steering.settling.is_done(0.0, angle, state)
        return self._steering.drive(0.0, self._steering.turn_rate_for(angle, state), state)
