"""Gets the robot onto a path: at its start, or part of the way along."""

import math
from collections.abc import Callable

import numpy as np

from commands.steps.drive_stages import limits_of, turn_to
from commands.steps.move import Move, Stage, Stages
from commands.steps.reach import NoWay, reach
from control.following.controller import DriveController, Output
from control.geometry import wrap
from control.moves.drive_to_point import Approach, Direction
from control.moves.pure_pursuit import PurePursuit
from control.moves.steering import Steering
from control.moves.take_up import can_take_up, rolling_on
from control.outcome import ARRIVAL_METRES
from control.profile import ROW_PERIOD, WheelProfile
from control.state import DriveState

# Found by trial with the scrimmage. Less than these, a path or a straight steers out as it goes.
MAX_CARRIED = 0.5  # metres from where the robot was meant to be
MAX_ANGLE, MAX_ANGLE_MOVING = math.radians(10), math.radians(20)
LOOKAHEAD = 0.7  # metres, while it steers back to a path
MERGING_ROOM = 2.5  # metres along the path that this takes, for each metre aside
MIN_MERGING_SPEED = 0.5  # m/s, where the path itself is slower


def is_crooked(state: DriveState, heading: float) -> bool:
    most = MAX_ANGLE if state.is_stopped else MAX_ANGLE_MOVING
    return abs(wrap(heading - state.pose.heading)) > most


def join(move: Move, path: WheelProfile, time: float) -> Stages:
    """To where the path is at that time, unless it can be driven from here and at this speed."""
    start, state = path.sample(time).pose, move.state
    gap = state.pose.distance_to(start.x, start.y)
    is_carried = move.intended_start.distance_to(start.x, start.y) < ARRIVAL_METRES
    is_near = gap < (MAX_CARRIED if is_carried and not move.is_relative else ARRIVAL_METRES)
    is_in_line = is_near and not is_crooked(state, start.heading)
    if is_in_line and can_take_up(path, time, state, limits_of(move)):
        return
    try:
        yield from reach(move, start, last=False)
    except NoWay:
        if move.state.pose.distance_to(start.x, start.y) > ARRIVAL_METRES:
            raise
        yield turn_to(move, start.heading, last=False)  # as drawn, it starts in an obstacle


def steer_back(move: Move, path: WheelProfile, time: float, latest: float) -> Stages:
    """Onto the path after `time` without stopping, if there is room for that before `latest`."""
    pose, nearest = move.state.pose, path.sample(time)

    def is_on_it(state: DriveState) -> bool:
        there = path.sample(path.time_nearest(state.pose, time, latest)).pose
        gap, angle = state.pose.distance_to(there.x, there.y), there.heading - state.pose.heading
        return gap < ARRIVAL_METRES * 2 / 3 and abs(wrap(angle)) < MAX_ANGLE

    rows = rolling_on(path, time)[: int((latest - time) / ROW_PERIOD) + 1]
    travel = np.abs(rows[:, 3] + rows[:, 6] - rows[:1, 3] - rows[:1, 6]) / 2
    needed = LOOKAHEAD / 2 + MERGING_ROOM * pose.distance_to(nearest.x, nearest.y)
    if not len(rows) or travel[-1] < needed or is_on_it(move.state):
        return
    picked = travel.searchsorted(np.linspace(min(LOOKAHEAD, needed), travel[-1] - 1e-6, 12))
    points = [(x, y) for x, y in rows[picked, :2].tolist()]
    if not move.surroundings.has_room(pose, points[: 1 + int((travel[picked] < needed).sum())]):
        return
    speeds = (rows[:, 4] + rows[:, 7]) / 2
    speed = max(float(np.abs(speeds[travel <= needed]).max()), MIN_MERGING_SPEED)
    speed = min(speed, limits_of(move).speed, move.speed_along(*points[:4]))
    freezing = move.settings.freeze_bearing, move.settings.freeze_distance
    way: Direction = "backward" if speeds[-1] < 0.0 else "forward"
    approach = Approach(way, speed, min(abs(float(speeds[-1])), speed), *freezing)
    steering = Steering(move.settings, move.state, speed)
    pursuit = PurePursuit(points, LOOKAHEAD, "arc", approach, steering, move.state)
    yield Stage(_Until(pursuit, is_on_it), float(travel[-1]) / speed + 1.0)


def time_to_join(move: Move, path: WheelProfile, time: float, latest: float) -> float:
    """Where the robot is, if it is on the path already, and otherwise a little way ahead."""
    pose = move.state.pose
    nearest = path.time_nearest(pose, time, latest)
    there = path.sample(nearest).pose
    if (gap := pose.distance_to(there.x, there.y)) < ARRIVAL_METRES:
        return nearest
    return min(path.time_after(nearest, gap), latest)


class _Until:
    def __init__(self, controller: DriveController, is_done: Callable[[DriveState], bool]) -> None:
        self._controller, self._is_done, self.finished = controller, is_done, False

    def step(self, state: DriveState) -> Output:
        output = self._controller.step(state)
        self.finished = self._controller.finished or self._is_done(state)
        return output
