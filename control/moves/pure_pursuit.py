"""Chases a point that slides along a polyline, a lookahead in front of the robot."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Literal

from control.following.controller import Output
from control.geometry import Point, Pose, wrap
from control.moves.drive_to_point import Approach, DriveToPoint
from control.moves.steering import Steering
from control.state import DriveState

SteeringKind = Literal["point", "arc"]
CORNER_ACCELERATION = 1.0  # m/s² sideways that corners are planned on
DETOUR = 0.05  # metres that a line must stray beyond its end to be more than a drive to a point
MAX_ARC_ANGLE = 1.0  # radians of bearing error; beyond it an arc swings wide, so the robot turns
MIN_ARC_SPEED = 0.2  # m/s assumed at rest, or the robot would never start to turn


class Lookahead:
    """The farthest point that can be reached along the line without leaving the circle.

    It never goes back, and never skips to a later stretch that happens to pass nearby.
    """

    def __init__(self, points: Sequence[Point], radius: float) -> None:
        self.points = [points[0], *(b for a, b in pairwise(points) if math.dist(a, b) > 1e-9)]
        self._radius = radius
        self.segment = 0
        self._along = 0.0  # metres along that segment

    @property
    def at_end(self) -> bool:
        return self.segment >= len(self.points) - 1

    def advance(self, x: float, y: float) -> Point:
        while not self.at_end:
            start, end = self.points[self.segment : self.segment + 2]
            line = Pose(*start, math.atan2(end[1] - start[1], end[0] - start[0]))
            target = line.ahead(self._along)
            if target.distance_to(x, y) <= self._radius + 1e-9:
                ahead, aside = line.offset_to(x, y)
                exit_at = ahead + math.sqrt(max(self._radius**2 - aside**2, 0.0))
                self._along = max(self._along, exit_at)
            if self._along < math.dist(start, end):
                return line.ahead(self._along)[:2]
            self.segment, self._along = self.segment + 1, 0.0
        return self.points[-1]


class PurePursuit:
    def __init__(
        self,
        points: Sequence[Point],
        lookahead: float,
        kind: SteeringKind,
        approach: Approach,
        steering: Steering,
        state: DriveState,
    ) -> None:
        # A line that lay wholly inside the circle would count as driven before the robot moved.
        farthest = max(state.pose.distance_to(*point) for point in points)
        if farthest - state.pose.distance_to(*points[-1]) > DETOUR:
            lookahead = min(lookahead, farthest / 2)
        self._line = Lookahead([state.pose[:2], *points], lookahead)
        self._kind, self._approach, self._steering = kind, approach, steering
        self._backward = approach.direction == "backward"
        self._corner_speeds = self._plan_corners(lookahead)
        self._last_leg: DriveToPoint | None = None
        self.finished = False

    def step(self, state: DriveState) -> Output:
        pose, line, steering = state.pose, self._line, self._steering
        x, y = line.advance(pose.x, pose.y)
        if line.at_end:
            self._last_leg = self._last_leg or DriveToPoint(x, y, self._approach, steering, state)
            output = self._last_leg.step(state)
            self.finished = self._last_leg.finished
            return output
        angle = wrap(
            pose.bearing_to(x, y)
            + math.pi * self._backward
            - pose.heading
            - steering.sideslip_angle
        )
        corner = line.segment + 1
        speed = steering.speed_for(
            math.dist((x, y), line.points[corner]), self._corner_speeds[corner]
        )
        speed *= max(math.cos(angle), 0.0)
        if self._kind == "arc" and abs(angle) < MAX_ARC_ANGLE:
            # The arc through the point, at the speed that the robot has.
            turn_rate = (
                2 * math.sin(angle) / pose.distance_to(x, y) * max(abs(state.speed), MIN_ARC_SPEED)
            )
        else:
            turn_rate = steering.turn_rate_for(angle, state)
        output = steering.drive(-speed if self._backward else speed, turn_rate, state)
        return Output(output.volts, output.feedback, output.reference)

    def _plan_corners(self, lookahead: float) -> list[float]:
        """The speed to have as the chased point reaches each vertex."""
        points = self._line.points
        speeds = [self._steering.speed_for(lookahead / 2, self._approach.end_speed)] * len(points)
        for index in range(len(points) - 2, 0, -1):
            before, here, after = points[index - 1 : index + 2]
            bend = wrap(Pose(*here, 0.0).bearing_to(*after) - Pose(*before, 0.0).bearing_to(*here))
            span = min(lookahead, (math.dist(before, here) + math.dist(here, after)) / 2)
            speeds[index] = min(
                math.sqrt(CORNER_ACCELERATION * span / max(abs(bend), 1e-6)),
                self._steering.speed_for(math.dist(here, after), speeds[index + 1]),
            )
        return speeds
