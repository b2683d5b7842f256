"""The stages that paths and moves are made of. Each starts from `move.state`."""

import math
from collections.abc import Callable

from commands.steps.move import Move, Stage, Stages
from control.following.controller import Output
from control.following.motion import Motion
from control.following.tracker import Tracker
from control.geometry import Point, Pose, wrap
from control.moves.steering import Steering, Stop
from control.moves.straight import spin, spin_constraints, straight, straight_constraints
from control.moves.virtual_robot import Constraints
from control.profile import WheelProfile
from control.state import DriveState
from subsystems.drive.status import Intent

MIN_STEERABLE = 0.3  # metres: a straight this long can steer out what the turn before it left over
MAX_STEERABLE_ANGLE = math.radians(4)


def limits_of(move: Move) -> Constraints:
    """For driving straight."""
    return move.limits if move.limits and move.travels else straight_constraints(move.settings)


def track(move: Move, motion: Motion, last: bool = True) -> Stage:
    """A stage that is not the `last` need not settle so closely."""
    first, end = motion.sample(0.0), motion.sample(motion.duration)
    settings = move.final_settings if last else move.intermediate_settings
    intent = Intent(end.pose, (first.pose, end.pose), motion.duration, end.is_moving)
    return Stage(Tracker(motion, settings, move.state, pose_feedback=True), motion.duration, intent)


def track_profile(move: Move, profile: WheelProfile, part: Motion, last: bool = True) -> Stage:
    """`part` is the profile, or what is left of it."""
    settings = move.final_settings if last else move.intermediate_settings
    intent = Intent(profile.end.pose, profile.rows, part.duration, profile.end.is_moving)
    return Stage(Tracker(part, settings, move.state), part.duration, intent, streamed=True)


def come_to_rest(move: Move) -> Stage:
    seconds = abs(move.state.speed) / straight_constraints(move.settings).deceleration
    return Stage(Stop(Steering(move.settings, move.state)), seconds)


def turn_to(move: Move, heading: float, about: Point | None = None, last: bool = True) -> Stage:
    """The shorter way, if that is clear. `about` is a place close by for its centre to end on."""
    settings, state = move.final_settings if last else move.intermediate_settings, move.state
    start = Pose(*about, state.pose.heading) if about else state.pose
    angle = move.surroundings.clear_turn(start, heading) or wrap(heading - start.heading)
    limits = move.limits if move.limits and not move.travels else spin_constraints(settings)
    return track(move, spin(start, angle, settings.model.track_width, limits, state.turning), last)


def straight_to(
    move: Move, goal: Point, speed: float = math.inf, end_speed: float = 0.0, last: bool = True
) -> Stage:
    """Forward or backward, to a point that the robot roughly lines up with already."""
    pose, limits = move.state.pose, limits_of(move).at_most(min(speed, move.speed_along(goal)))
    ahead, aside = pose.offset_to(*goal)
    if abs(ahead) > MIN_STEERABLE:
        pose = pose._replace(heading=pose.heading + math.atan(aside / ahead))
        ahead = math.copysign(math.hypot(ahead, aside), ahead)
    line = straight(pose, ahead, limits, move.state.speed, min(end_speed, limits.speed))
    return track(move, line, last)


def turn_and_drive(
    move: Move, goal: Point, backward: bool, end_speed: float = 0.0, last: bool = True
) -> Stages:
    steerable = move.state.pose.distance_to(*goal) > MIN_STEERABLE
    heading = move.state.pose.bearing_to(*goal) + math.pi * backward
    if not steerable or abs(wrap(heading - move.state.pose.heading)) > MAX_STEERABLE_ANGLE:
        yield turn_to(move, heading, last=not steerable)
    yield straight_to(move, goal, end_speed=end_speed, last=last)


def stand_until(condition: Callable[[], bool], seconds: float) -> Stage:
    return Stage(_Standing(condition), seconds)


class _Standing:
    def __init__(self, condition: Callable[[], bool]) -> None:
        self._condition, self.finished = condition, False

    def step(self, state: DriveState) -> Output:
        self.finished = self._condition()
        return Output((0.0, 0.0))
