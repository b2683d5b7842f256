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
from control.settings import Settings
from control.state import DriveState
from subsystems.drive.status import Intent

MIN_STEERABLE = 0.3  # metres: a straight this long can steer out what the turn before it left over
MAX_STEERABLE_ANGLE = math.radians(4)


def track(move: DriveCommand, motion: Motion, settings: Settings) -> Stage:
    """`settings` are the move's `ending`, or its `passing` if another stage follows."""
    first, last = motion.sample(0.0), motion.sample(motion.duration)
    intent = Intent(last.pose, (first.pose, last.pose), motion.duration, last.is_moving)
    return Stage(Tracker(motion, settings, move.state, pose_feedback=True), motion.duration, intent)


def come_to_rest(move: DriveCommand) -> Stage:
    seconds = abs(move.state.speed) / straight_constraints(move.settings).deceleration
    return Stage(Stop(Steering(move.settings, move.state)), seconds)


def turn_to(
    move: DriveCommand, heading: float, about: Point | None = None, last: bool = True
) -> Stage:
    """The shorter way, if that is clear. `about` is a place close by for its centre to end on."""
    settings, state = move.ending if last else move.passing, move.state
    start = Pose(*about, state.pose.heading) if about else state.pose
    angle, limits = wrap(heading - start.heading), spin_constraints(settings)
    if abs(angle) > MAX_STEERABLE_ANGLE and move.drivetrain.odometry.pose_is_known:
        angle = move.surroundings.clear_turn(start, heading) or angle
    return track(
        move, spin(start, angle, settings.model.track_width, limits, state.turning), settings
    )


def straight_to(
    move: DriveCommand,
    goal: Point,
    speed: float = math.inf,
    end_speed: float = 0.0,
    last: bool = True,
) -> Stage:
    """Forward or backward, to a point that the robot roughly lines up with already."""
    speed = min(speed, move.speed_along(goal))
    pose, limits = move.state.pose, straight_constraints(move.settings).at_most(speed)
    ahead, aside = pose.offset_to(*goal)
    if abs(ahead) > MIN_STEERABLE:
        pose = pose._replace(heading=pose.heading + math.atan(aside / ahead))
        ahead = math.copysign(math.hypot(ahead, aside), ahead)
    line = straight(pose, ahead, limits, move.state.speed, min(end_speed, limits.speed))
    return track(move, line, move.ending if last else move.passing)


def turn_and_drive(
    move: DriveCommand,
    goal: Point,
    backward: bool,
    speed: float = math.inf,
    end_speed: float = 0.0,
    last: bool = True,
) -> Stages:
    steerable = move.state.pose.distance_to(*goal) > MIN_STEERABLE
    heading = move.state.pose.bearing_to(*goal) + math.pi * backward
    if not steerable or abs(wrap(heading - move.state.pose.heading)) > MAX_STEERABLE_ANGLE:
        yield turn_to(move, heading, last=not steerable)
    yield straight_to(move, goal, speed, end_speed, last)


def stand_until(condition: Callable[[], bool], seconds: float) -> Stage:
    return Stage(_Standing(condition), seconds)


class _Standing:
    def __init__(self, condition: Callable[[], bool]) -> None:
        self._condition, self.finished = condition, False

    def step(self, state: DriveState) -> Output:
        self.finished = self._condition()
        return Output((0.0, 0.0))
