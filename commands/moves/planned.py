"""Plan a path on the robot, from wherever it is, and follow it."""

import math
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from itertools import dropwhile

from commands.follow import follow
from commands.moves.options import require_angle, require_point
from commands.steps.drive_runner import DriveCommand, Stages
from commands.steps.drive_stages import come_to_rest, stand_until, turn_and_drive, turn_to
from control.configuration.validation import numbers
from control.errors import InputError
from control.geometry import Pose
from control.profile import WheelProfile
from paths.background import Job, prepare_planner
from paths.field.navigator import Navigator, navigator_for
from paths.field.ramps import USUAL_SPEED
from paths.path import Path, through
from paths.planner import plan
from paths.planning.legs import Cusp
from subsystems.drive.status import Intent
from subsystems.drivetrain import Drivetrain

ALREADY_THERE = 0.05  # metres; a curve to a nearer waypoint would be a pirouette
PLANNING_TIME = 2.0  # seconds to allow for planning, before the timeout's own margin

Route = Callable[[Pose, list[Pose]], Path | None]  # None: by turns and straights


def drive_path(
    drivetrain: Drivetrain,
    waypoints: Sequence[tuple[float, float, float]],
    *,
    backward: bool = False,
    flip: bool = True,
    tolerance: float | None = None,
) -> DriveCommand:
    """Come to rest, plan through (x, y, degrees) waypoints a little each loop, and drive that."""
    rows = [numbers(3, -1000.0, 1000.0)("waypoints", row) for row in waypoints]
    if not rows:
        raise InputError("waypoints is empty, but needs at least one (x, y, degrees).")

    def route(start: Pose, goals: list[Pose]) -> Path:
        poses = [(x, y, math.degrees(heading)) for x, y, heading in (start, *goals)]
        return through(poses, reversed=backward)

    goals = [Pose(x, y, math.radians(degrees)) for x, y, degrees in rows]
    return _planned(drivetrain, "plan", goals, route, flip, backward, tolerance)


def navigate(
    drivetrain: Drivetrain,
    x: float,
    y: float,
    degrees: float,
    *,
    flip: bool = True,
    tolerance: float | None = None,
) -> DriveCommand:
    """Come to rest, find a way round the obstacles of FIELD, and drive it."""
    goal = Pose(*require_point(x, y), require_angle(degrees))
    route = _round(navigator_for(drivetrain.settings))
    return _planned(drivetrain, "navigate", [goal], route, flip, False, tolerance)


def go_to(move: DriveCommand, goal: Pose) -> Stages:
    """For a routine whose robot is not where it should be. A heading of NaN is left open."""
    if math.isnan(goal.heading):
        goal = goal._replace(heading=move.state.pose.bearing_to(goal.x, goal.y))
    return _plan_and_follow(move, [goal], _round(move.surroundings.navigator), backward=False)


def _round(navigator: Navigator | None) -> Route:
    return lambda start, goals: navigator.path(start, goals[0]) if navigator else None


def _planned(
    drivetrain: Drivetrain,
    verb: str,
    blue: list[Pose],
    route: Route,
    flip: bool,
    backward: bool,
    tolerance: float | None,
) -> DriveCommand:
    def stages(move: DriveCommand) -> Stages:
        return _plan_and_follow(move, [move.side.pose(goal) for goal in blue], route, backward)

    prepare_planner(drivetrain.settings)
    name = f"{verb} to ({blue[-1].x:g}, {blue[-1].y:g})"
    return DriveCommand(
        drivetrain, name, stages, flip=flip, tolerance=tolerance, predict=lambda _: blue[-1]
    )


def _plan_and_follow(move: DriveCommand, goals: list[Pose], route: Route, backward: bool) -> Stages:
    yield replace(come_to_rest(move), purpose="joining")
    pose, settings = move.state.pose, move.settings
    settings = replace(settings, ramp_speed=settings.ramp_speed or USUAL_SPEED)
    ahead = list(dropwhile(lambda goal: pose.distance_to(*goal[:2]) < ALREADY_THERE, goals))
    if not ahead and move.surroundings.clear_turn(pose, goals[-1].heading) is None:
        ahead = goals[-1:]  # it must drive out to turn round

    def work() -> WheelProfile | None:
        with suppress(Cusp):  # no curve leads there, as to a goal straight behind
            path = route(pose, ahead) if ahead else None
            return plan(path, settings) if path else None
        return None

    with closing(Job(work)) as job:
        yield replace(stand_until(job.take_turn, PLANNING_TIME), purpose="planning")
    if job.result:
        yield from follow(move, job.result)
        return
    for goal in ahead or goals[-1:]:
        if ahead:
            yield from turn_and_drive(move, goal[:2], backward, last=goal is goals[-1])
        yield replace(turn_to(move, goal.heading, last=goal is goals[-1]), intent=Intent(goal))
