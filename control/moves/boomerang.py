"""Curves in to a pose by steering at a carrot that is set back from the goal."""

import math

from control.geometry import Pose, clamp
from control.moves.drive_to_point import Approach, DriveToPoint
from control.moves.steering import Steering
from control.state import DriveState

# In multiples of the distance at which the bearing freezes: the carrot must be home by then.
FADE_END = 1.3
FADE_LENGTH = 2.0


def carrot(goal: Pose, distance: float, lead: float) -> tuple[float, float]:
    """`goal`'s heading is the final direction of travel."""
    x, y, _ = goal.ahead(-lead * distance)
    return x, y


class Boomerang(DriveToPoint):
    def __init__(
        self, goal: Pose, lead: float, approach: Approach, steering: Steering, state: DriveState
    ) -> None:
        super().__init__(goal.x, goal.y, approach, steering, state)
        self._goal = goal._replace(heading=goal.heading + math.pi * self._backward)
        self._lead = lead

    def aim(self, distance: float) -> tuple[float, float]:
        freeze = self._approach.freeze_bearing
        fade = clamp((distance - FADE_END * freeze) / (FADE_LENGTH * freeze), 0.0, 1.0)
        return carrot(self._goal, distance, self._lead * fade)
