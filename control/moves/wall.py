"""Wall following, after the Snuffy robot: a straight move in a frame that the walls define."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Literal, NamedTuple

from control.following.controller import Output
from control.following.tracker import Tracker
from control.geometry import Pose, clamp
from control.moves.straight import straight
from control.moves.virtual_robot import Constraints
from control.moves.wall_filter import FIRST_READINGS, WallFilter
from control.settings import Settings
from control.state import DriveState

WallSide = Literal["left", "right", "both"]
STEERED_OFFSET = 0.08  # metres; more would angle the sensors too steeply at the wall
INTEGRAL_GAIN = 0.5  # per metre driven
NEAR_LINE = 0.03  # metres, twice the sensors' noise; farther out the approach would wind up
MIN_RANGE, MAX_RANGE = 0.2, 1.5  # metres that the sensors see, from their data sheet


class Ranges(NamedTuple):
    """Metres from each sensor; infinite when nothing is in reach."""

    left_front: float
    left_rear: float
    right_front: float
    right_rear: float


class WallFollower:
    def __init__(
        self,
        metres: float,
        side: WallSide,
        clearance: float,
        constraints: Constraints,
        end_speed: float,
        settings: Settings,
        ranges: Callable[[], Ranges],
        state: DriveState,
    ) -> None:
        self._side, self._clearance, self._ranges = side, clearance, ranges
        if side == "both":
            self._clearance = math.nan
        self._left, self._right = (
            WallFilter(settings.range_spacing, settings.range_side_offset) for _ in range(2)
        )
        self._last = state
        self._pose = Pose(0.0, 0.0, 0.0)  # x along the wall, y to the left of the wanted line
        self._integral = 0.0
        self.found_wall = False
        # From rest, it looks before it moves.
        self._loops_to_wait = FIRST_READINGS if state.is_stopped else 0
        line = straight(self._pose, metres, constraints, state.speed, end_speed)
        self.duration = line.duration
        self._make_tracker = partial(Tracker, line, settings, pose_feedback=True)
        self._tracker: Tracker | None = None
        self.finished = False

    def step(self, state: DriveState) -> Output:
        travel = self._locate(state)
        if self._loops_to_wait > 0:
            self._loops_to_wait -= 1
            return Output((0.0, 0.0))
        x, y, heading = self._pose
        if abs(y) < NEAR_LINE:
            self._integral = clamp(
                self._integral + INTEGRAL_GAIN * y * abs(travel), -NEAR_LINE, NEAR_LINE
            )
        steered = Pose(x, clamp(y + self._integral, -STEERED_OFFSET, STEERED_OFFSET), heading)
        state = replace(state, pose=steered)
        self._tracker = self._tracker or self._make_tracker(state)
        output = self._tracker.step(state)
        self.finished = self._tracker.finished
        return Output(output.volts, output.feedback)

    def _locate(self, state: DriveState) -> float:
        """Update the pose in the walls' frame, and return this loop's travel."""
        last, self._last = self._last, state
        travel = state.left_position + state.right_position - last.left_position
        travel = (travel - last.right_position) / 2
        turn = state.turned - last.turned
        ranges, left, right = self._ranges(), self._left, self._right
        left.update(travel, -turn, ranges.left_front, ranges.left_rear)
        right.update(travel, turn, ranges.right_front, ranges.right_rear)
        x, y, heading = self._pose
        x, y, heading = (
            x + travel * math.cos(heading),
            y + travel * math.sin(heading),
            heading + turn,
        )
        side = self._side
        if side == "both" and left.in_sight != right.in_sight:
            side, wall = ("left", left) if left.in_sight else ("right", right)
            if math.isnan(self._clearance):  # the other was never seen
                self._clearance = wall.distance
        if side == "left" and left.found:
            y, heading, self.found_wall = self._clearance - left.distance, -left.angle, True
        elif side == "right" and right.found:
            y, heading, self.found_wall = right.distance - self._clearance, right.angle, True
        elif side == "both" and left.in_sight:
            fraction = left.angle_variance / (left.angle_variance + right.angle_variance)
            heading = fraction * right.angle - (1.0 - fraction) * left.angle
            y, self.found_wall = (right.distance - left.distance) / 2, True
            self._clearance = (right.distance + left.distance) / 2
        self._pose = Pose(x, y, heading)
        return travel
