"""Plan a path on the robot, from wherever it is, and follow it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import dropwhile

from commands.follow import follow
from commands.moves.options import require_angle, require_point
from commands.steps.drive_runner import DriveCommand, Stages
from commands.steps.drive_stages import come_to_rest, stand_until, turn_to
from control.configuration.validation import numbers
from control.errors import InputError
from control.geometry import Pose
from control.profile import WheelProfile
from paths.background import BackgroundPlanner
from paths.field.field_file import load_field
from paths.field.navigator import navigator_for
from paths.path import Path, through
from paths.planner import plan
from paths.planning.legs import Cusp
from paths.planning.lines import by_turns_and_lines
from subsystems.drive.status import Intent
from subsystems.drivetrain import Drivetrain

ALREADY_THERE = 0.05  # metres; a curve to a nearer waypoint would be a pirouette
PLANNING_TIME = 2.0  # seconds to allow for planning, before the timeout's own margin

Planning = Callable[[Pose, list[Pose]], WheelProfile]


def drive_path(
    drivetrain: Drivetrain,
    waypoints: Sequence[tuple[float, float, float]],
    *,
    backward: bool = False,
    flip: bool = True,
) -> DriveCommand:
    """Come to rest, plan through (x, y, degrees) waypoints a little each loop, and drive that."""
    rows = [numbers(3, -1000.0, 1000.0)("waypoints", row) for row in waypoints]
    if not rows:
        raise InputError("waypoints is empty, but needs at least one (x, y, degrees).")

    def planning(start: Pose, goals: list[Pose]) -> WheelProfile:
        poses = [(x, y, math.degrees(heading)) for x, y, heading in (start, *goals)]
        try:
            return plan(through(poses, reversed=backward), drivetrain.settings)
        except Cusp:  # no curve leads there, as to a goal straight behind
            return _planned(by_turns_and_lines(start, goals, backward), drivetrain)

    goals = [Pose(x, y, math.radians(degrees)) for x, y, degrees in rows]
    return _plan_and_follow(drivetrain, "plan", goals, planning, flip)


def navigate(
    drivetrain: Drivetrain, x: float, y: float, degrees: float, *, flip: bool = True
) -> DriveCommand:
    """Come to rest, find a way round the obstacles of FIELD, and drive it."""
    goal, settings = Pose(*require_point(x, y), require_angle(degrees)), drivetrain.settings
    field = load_field(settings)
    bumpers = settings.bumper_length, settings.bumper_width
    navigator = navigator_for(field, *bumpers) if field else None

    def planning(start: Pose, goals: list[Pose]) -> WheelProfile:
        if navigator is None:
            return _planned(by_turns_and_lines(start, goals, backward=False), drivetrain)
        return _planned(navigator.path(start, goals[0]), drivetrain)

    return _plan_and_follow(drivetrain, "navigate", [goal], planning, flip)


def _planned(path: Path | None, drivetrain: Drivetrain) -> WheelProfile:
    if path is None:
        raise InputError("It is there already.")
    return plan(path, drivetrain.settings)


def _plan_and_follow(
    drivetrain: Drivetrain, verb: str, blue: list[Pose], planning: Planning, flip: bool
) -> DriveCommand:
    planner = BackgroundPlanner(drivetrain.settings)

    def stages(move: DriveCommand) -> Stages:
        yield come_to_rest(move)
        pose, goals = move.state.pose, [move.side.pose(goal) for goal in blue]
        ahead = list(dropwhile(lambda goal: pose.distance_to(*goal[:2]) < ALREADY_THERE, goals))
        if not ahead:
            yield replace(turn_to(move, goals[-1].heading), intent=Intent(goals[-1]))
            return
        planner.start_with(lambda: planning(pose, ahead))
        try:
            yield stand_until(lambda: planner.poll() is not None, PLANNING_TIME)
            profile = planner.poll()
        finally:
            planner.cancel()
        assert profile is not None
        yield from follow(move, profile)

    name = f"{verb} to ({blue[-1].x:g}, {blue[-1].y:g})"
    return DriveCommand(drivetrain, name, stages, flip=flip, predict=lambda _: blue[-1])
