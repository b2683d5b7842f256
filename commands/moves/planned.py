"""Plan a path on the robot, from wherever it is, and follow it."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import dropwhile

from commands.moves.options import detour, require_angle, require_point, still_ahead
from commands.steps.drive_runner import DriveCommand
from commands.steps.drive_stages import come_to_rest, turn_and_drive, turn_to
from commands.steps.move import FROM_REST, Move, Stages
from commands.steps.reach import plan_and_track, reach
from control.configuration.validation import numbers
from control.errors import InputError
from control.geometry import Pose
from control.outcome import ARRIVAL_METRES, Goal
from paths.background import prepare_planner
from paths.field.navigator import navigator_for
from paths.path import through
from paths.planning.legs import Cusp
from subsystems.drivetrain import Drivetrain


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

    blue = [Pose(x, y, math.radians(degrees)) for x, y, degrees in rows]

    def stages(move: Move) -> Stages:
        goals = still_ahead(move, [move.side.pose(goal) for goal in blue])
        move.goal = Goal(goals[-1])
        start = move.state.pose
        yield replace(come_to_rest(move), purpose="joining")
        pose = move.state.pose
        goals = [*dropwhile(lambda goal: _was_passed(goal, start, pose), goals)]
        if not goals:
            yield from reach(move, move.goal.pose)
            return
        poses = [(x, y, math.degrees(heading)) for x, y, heading in (pose, *goals)]
        with suppress(Cusp):  # no curve leads there, as to a goal straight behind
            yield from plan_and_track(move, lambda: through(poses, reversed=backward))
            return
        for goal in goals:
            yield from turn_and_drive(move, goal[:2], backward, last=goal is goals[-1])
            yield turn_to(move, goal.heading, last=goal is goals[-1])

    return _planned(drivetrain, "plan", stages, blue[-1], flip, tolerance)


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
    navigator_for(drivetrain.settings)  # so that a FIELD that cannot be read is refused now

    def stages(move: Move) -> Stages:
        move.goal = Goal(move.side.pose(goal))
        yield from reach(move, move.goal.pose)

    return _planned(drivetrain, "navigate", stages, goal, flip, tolerance)


def _was_passed(waypoint: Pose, start: Pose, end: Pose) -> bool:
    """It lies where the robot rolled as it stopped, so a curve there would be a pirouette."""
    return detour(start[:2], waypoint[:2], end[:2]) < 2 * ARRIVAL_METRES


def _planned(
    drivetrain: Drivetrain,
    verb: str,
    stages: Callable[[Move], Stages],
    end: Pose,
    flip: bool,
    tolerance: float | None,
) -> DriveCommand:
    prepare_planner(drivetrain.settings)
    return DriveCommand(
        drivetrain,
        f"{verb} to ({end.x:g}, {end.y:g})",
        stages,
        flip=flip,
        tolerance=tolerance,
        predict=lambda _: end,
        speeds=FROM_REST,
    )
