"""The stages that paths and moves are made of. Each starts from `move.state`."""

import math
from collections.abc import Callable

from commands.steps.drive_runner import DriveCommand, Stage, Stages
from control.following.controller import Output
from control.following.motion import Motion
from control.following.tracker import Tracker
from control.geometry import Point, Pose, wrap
from control.moves.steering import Steering, Stop
from control.moves.straight import spin, spin_constraints, straight, straight_constraints
from control.state import DriveState
from subsystems.drive.status import Intent

MIN_STEERABLE = 0.3  # metres: a straight this long can steer out what the turn before it left over


def track(move: DriveCommand, motion: Motion, tracker: Tracker | None = None) -> Stage:
    first, last = motion.sample(0.0), motion.sample(motion.duration)
    intent = Intent(last.pose, (first.pose, last.pose), motion.duration, last.is_moving)
    tracker = tracker or Tracker(motion, move.settings, move.state, pose_feedback=True)
    return Stage(tracker, motion.duration, intent)


def come_to_rest(move: DriveCommand) -> Stage:
    seconds = abs(move.state.speed) / straight_constraints(move.settings).deceleration
    return Stage(Stop(Steering(move.settings, move.state)), seconds)


def turn_to(move: DriveCommand, heading: float, about: Point | None = None) -> Stage:
    """The shorter way. `about` is a place close by, on which the robot's centre should end."""
    settings, state = move.settings, move.state
    start = Pose(*about, state.pose.heading) if about else state.pose
    angle, limits = wrap(heading - start.heading), spin_constraints(settings)
    return track(move, spin(start, angle, settings.model.track_width, limits, state.turning))


def straight_to(
    move: DriveCommand, x: float, y: float, speed: float = math.inf, end_speed: float = 0.0
) -> Stage:
    """Forward or backward, to a point that the robot roughly lines up with already."""
    pose, limits = move.state.pose, straight_constraints(move.settings).at_most(speed)
    ahead, aside = pose.offset_to(x, y)
    if abs(ahead) > MIN_STEERABLE:
        pose = pose._replace(heading=pose.heading + math.atan(aside / ahead))
        ahead = math.copysign(math.hypot(ahead, aside), ahead)
    return track(move, straight(pose, ahead, limits, move.state.speed, end_speed))


def turn_and_drive(
    move: DriveCommand, goal: Point, backward: bool, speed: float = math.inf, end_speed: float = 0.0
) -> Stages:
    yield turn_to(move, move.state.pose.bearing_to(*goal) + math.pi * backward)
    yield straight_to(move, *goal, speed, end_speed)


def stand_until(condition: Callable[[], bool], seconds: float) -> Stage:
    return Stage(_Standing(condition), seconds)


class _Standing:
    def __init__(self, condition: Callable[[], bool]) -> None:
        self._condition, self.finished = condition, False

    def step(self, state: DriveState) -> Output:
        self.finished = self._condition()
        return Output((0.0, 0.0))
