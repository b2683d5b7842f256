"""Drives onto a target that is seen on the way."""

import math
from collections.abc import Callable
from typing import NamedTuple

from control.estimation.target import BLIND_RANGE, MovingPoint, TargetTracker
from control.following.controller import Output
from control.geometry import Point, Pose
from control.moves.drive_to_point import Approach, DriveToPoint
from control.moves.steering import Steering
from control.state import DriveState

# Found by trial with suite `aids`.
MEMORY = 1.0  # seconds for which one that is farther off may go unseen
MAX_LEAD = 0.8  # seconds ahead at which a moving one is met
MIN_CLOSING = 1.5  # m/s that is assumed, for a robot that has yet to get going
SMOOTHING = 0.3  # of the time to go: noise that it steers by costs acceleration
NO_ROOM, INTAKE_REACH = 0.02, 0.15  # metres; the second is enough for a piece against a wall
LOOK_PERIOD = 0.09  # seconds between looks at the field, which are costly


class Room(NamedTuple):
    """What the field leaves a robot that heads for a place."""

    ahead: float  # metres, as it points now
    toward: float  # metres to that place, or none if it cannot turn that way
    speed: float  # over the ramps there


class Chase(DriveToPoint):
    """If it gives up, it brakes, and `trouble` says why. `goal` is where its centre is to end."""

    def __init__(
        self,
        sight: Callable[[DriveState], Point | None],
        room: Callable[[Pose, Point], Room],
        approach: Approach,
        steering: Steering,
        state: DriveState,
        *,
        reach: float,
        stop_short: float,
        patience: float,
    ) -> None:
        """The approach's bearing freezes where the target meets the intake."""
        super().__init__(state.pose.x, state.pose.y, approach, steering, state)
        self._sight, self._room, self._tracker = sight, room, TargetTracker()
        self._start, self._reach, self._stop_short = state.pose, reach, stop_short
        self._wait_until, self._next_look = state.time + patience, -math.inf
        self._free, self._looked_from = Room(math.inf, math.inf, math.inf), state.pose
        self._still_aiming, self._bearing = True, None
        self.goal: Point | None = None
        self.trouble = ""

    def step(self, state: DriveState) -> Output:
        if not self.trouble and self._bearing is None:
            self.trouble = self._choose_goal(state)
        if self.trouble or self.goal is None:
            self.finished = bool(self.trouble) and state.is_stopped
            return self._steering.drive(0.0, 0.0, state)
        return super().step(state)

    def top_speed(self, state: DriveState) -> float:
        """It can always stop before what its nose points at, and within its reach."""
        pose = state.pose
        ahead = self._free.ahead - pose.distance_to(*self._looked_from[:2])
        left = self._reach - pose.distance_to(*self._start[:2])
        return min(self._steering.speed_for(max(min(ahead, left), 0.0) + NO_ROOM), self._free.speed)

    def _choose_goal(self, state: DriveState) -> str:
        pose, time, tracker, nose = (
            state.pose,
            state.time,
            self._tracker,
            self._approach.freeze_bearing,
        )
        before = tracker.at(time)
        is_near = before is not None and pose.distance_to(*before) < nose + BLIND_RANGE
        if (seen := self._sight(state)) is not None:
            tracker.see(seen, time, pose, may_switch=not is_near)
        if (target := tracker.at(time)) is None:
            return "it saw nothing to chase" * (time > self._wait_until)
        if time > tracker.last_seen + MEMORY and not is_near:
            return "it lost sight of its target"
        x, y = self._meeting_place(target, state)
        if self._start.distance_to(x, y) - self._stop_short > self._reach:
            self.goal = None  # its range is unsure at first, so it may yet prove to be within
            return f"its target is beyond its reach of {self._reach:g} m" * (
                time > self._wait_until
            )
        if time > self._next_look:
            self._next_look, self._looked_from = time + LOOK_PERIOD, pose
            self._free = self._room(pose, (x, y))
        metres = pose.distance_to(x, y)
        free = self._free.toward - pose.distance_to(*self._looked_from[:2])
        if free < min(metres - self._stop_short, NO_ROOM):
            facing = self._travelling(pose)
            if facing.ahead(nose).distance_to(x, y) > INTAKE_REACH:
                return "something of the field is in the way"
            self._bearing, self._still_aiming = facing.heading, False
        self._x, self._y = x, y
        self._short_by = max(self._stop_short, metres - free)
        self.goal = pose._replace(heading=pose.bearing_to(x, y)).ahead(metres - self._short_by)[:2]
        return ""

    def _meeting_place(self, target: MovingPoint, state: DriveState) -> Point:
        metres = max(state.pose.distance_to(*target) - self._approach.freeze_bearing, 0.0)
        lead = min(metres / max(abs(state.speed), MIN_CLOSING), MAX_LEAD)
        x, y = (at + speed * lead for at, speed in zip(target, target.velocity, strict=True))
        if self.goal is None:
            return x, y
        share = state.elapsed / (state.elapsed + SMOOTHING * lead + 1e-9)
        return self._x + share * (x - self._x), self._y + share * (y - self._y)
