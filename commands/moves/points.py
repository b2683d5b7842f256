"""Drive to a point, to a pose, or along a line of points, by odometry."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise

from commands.moves.options import (
    lowered,
    require_angle,
    require_choice,
    require_end_speed,
    require_point,
    still_ahead,
)
from commands.steps.drive_runner import DriveCommand
from commands.steps.drive_stages import (
    MAX_STEERABLE_ANGLE,
    MIN_STEERABLE,
    come_to_rest,
    limits_of,
    turn_and_drive,
    turn_to,
)
from commands.steps.move import Move, Speeds, Stage, Stages
from commands.steps.reach import reach
from control.configuration.validation import numbers
from control.errors import InputError, require_number
from control.following.controller import DriveController
from control.geometry import Point, Pose, wrap
from control.moves.boomerang import Boomerang
from control.moves.drive_to_point import Approach, Direction, DriveToPoint
from control.moves.pure_pursuit import PurePursuit, SteeringKind
from control.moves.steering import Steering
from control.moves.straight import half_turn_time, straight_constraints
from control.moves.virtual_robot import VirtualRobot
from control.outcome import ARRIVAL_METRES, Goal
from control.settings import Settings
from subsystems.drive.status import Intent
from subsystems.drivetrain import Drivetrain


def drive_to_point(
    drivetrain: Drivetrain,
    x: float,
    y: float,
    *,
    direction: Direction = "forward",
    planned: bool = False,
    speed: float | None = None,
    end_speed: float = 0.0,
    timeout: float | None = None,
    flip: bool = True,
    tolerance: float | None = None,
) -> DriveCommand:
    """Steer to a point. `planned` turns on the spot first, and then drives straight."""
    point, settings = require_point(x, y), drivetrain.settings.with_tolerance(tolerance)
    approach = _approach(settings, direction, speed, end_speed)

    def stages(move: Move) -> Stages:
        goal, state = move.side.point(point), move.state
        move.goal = Goal(Pose(*goal, math.nan), speed=approach.end_speed)
        if _is_at_hand(move, goal, approach):
            yield from reach(move, move.goal.pose)
        elif planned:
            if not (state.is_stopped or _is_in_line(move, goal, approach)):
                yield come_to_rest(move)
            backward = approach.is_backward(move.state.pose, *goal)
            yield from turn_and_drive(move, goal, backward, approach.end_speed)
        else:
            steering = _steering(move, approach, goal)
            yield _steered(move, DriveToPoint(*goal, approach, steering, state), [goal], approach)

    def predict(pose: Pose) -> Pose:
        heading = pose.bearing_to(x, y) + math.pi * approach.is_backward(pose, x, y)
        return Pose(x, y, heading if planned else math.nan)

    name = f"drive to ({x:g}, {y:g})"
    return _command(drivetrain, name, stages, predict, approach, flip, timeout, tolerance)


def drive_to_pose(
    drivetrain: Drivetrain,
    x: float,
    y: float,
    degrees: float,
    *,
    lead: float = 0.6,
    final_turn: bool = True,
    direction: Direction = "forward",
    speed: float | None = None,
    end_speed: float = 0.0,
    timeout: float | None = None,
    flip: bool = True,
    tolerance: float | None = None,
) -> DriveCommand:
    """Curve in to a pose by boomerang. With an `end_speed` there is no final turn."""
    blue, settings = (
        Pose(*require_point(x, y), require_angle(degrees)),
        drivetrain.settings.with_tolerance(tolerance),
    )
    require_number("lead", lead, 0.0, 1.0)
    approach = _approach(settings, direction, speed, end_speed)

    def stages(move: Move) -> Stages:
        goal = move.side.pose(blue)
        turns = final_turn and end_speed == 0.0
        move.goal = Goal(goal, "pose" if turns else "place", approach.end_speed)
        if _is_at_hand(move, goal[:2], approach):
            yield from reach(move, move.goal.judged_from(move.state.pose))
            return
        curve = Boomerang(goal, lead, approach, _steering(move, approach, goal[:2]), move.state)
        stage = _steered(move, curve, [goal[:2]], approach)
        yield replace(stage, seconds=2 * stage.seconds)
        if turns:
            yield turn_to(move, goal.heading, goal[:2] if settings.body else None)

    name = f"drive to ({x:g}, {y:g}, {degrees:g} degrees)"
    return _command(drivetrain, name, stages, lambda _: blue, approach, flip, timeout, tolerance)


def pursue(
    drivetrain: Drivetrain,
    points: Sequence[Point],
    *,
    lookahead: float = 0.6,
    steering: SteeringKind = "point",
    direction: Direction = "forward",
    speed: float | None = None,
    end_speed: float = 0.0,
    timeout: float | None = None,
    flip: bool = True,
    tolerance: float | None = None,
) -> DriveCommand:
    """Drive through points by pure pursuit, cutting each corner by up to about the lookahead."""
    blue = [require_point(*numbers(2, -1e9, 1e9)("points", point)) for point in points]
    if not blue:
        raise InputError("points is empty, but needs at least one (x, y).")
    require_number("lookahead", lookahead, 0.1, 5.0)
    require_choice("steering", steering, ("point", "arc"))
    settings = drivetrain.settings.with_tolerance(tolerance)
    approach = _approach(settings, direction, speed, end_speed)

    def stages(move: Move) -> Stages:
        state, line = move.state, still_ahead(move, [move.side.point(point) for point in blue])
        move.goal = Goal(Pose(*line[-1], math.nan), speed=approach.end_speed)
        if all(_is_at_hand(move, point, approach) for point in line):
            yield from reach(move, move.goal.pose)
            return
        first = next((p for p in line if state.pose.distance_to(*p) > lookahead), line[-1])
        backward = approach.is_backward(state.pose, *first)
        fixed = replace(approach, direction="backward" if backward else "forward")
        wheels = _steering(move, approach, *line)
        pursuit = PurePursuit(line, lookahead, steering, fixed, wheels, state)
        yield _steered(move, pursuit, line, approach)

    name, end = f"pursue to ({blue[-1][0]:g}, {blue[-1][1]:g})", Pose(*blue[-1], math.nan)
    return _command(drivetrain, name, stages, lambda _: end, approach, flip, timeout, tolerance)


def _command(
    drivetrain: Drivetrain,
    name: str,
    stages: Callable[[Move], Stages],
    predict: Callable[[Pose], Pose],
    approach: Approach,
    flip: bool,
    timeout: float | None,
    tolerance: float | None,
) -> DriveCommand:
    speeds = {
        "forward": Speeds(0.0, math.inf, approach.end_speed),
        "backward": Speeds(-math.inf, 0.0, -approach.end_speed),
        "nearest": Speeds(),
    }
    limits = straight_constraints(drivetrain.settings.with_tolerance(tolerance))
    return DriveCommand(
        drivetrain,
        name,
        stages,
        flip=flip,
        timeout=timeout,
        tolerance=tolerance,
        limits=limits.at_most(approach.speed),
        predict=predict,
        speeds=speeds[approach.direction],
    )


def _is_at_hand(move: Move, goal: Point, approach: Approach) -> bool:
    """Too near to steer at."""
    near = max(ARRIVAL_METRES, move.settings.tolerance or 0.0)
    return not approach.end_speed and move.state.pose.distance_to(*goal) < near


def _is_in_line(move: Move, goal: Point, approach: Approach) -> bool:
    """So that a straight can lead there from the speed that it has."""
    pose, speed = move.state.pose, move.state.speed
    bearing = pose.bearing_to(*goal) + math.pi * approach.is_backward(pose, *goal)
    room = max(speed * speed / (2 * limits_of(move).deceleration), MIN_STEERABLE)
    return (
        abs(wrap(bearing - pose.heading)) < MAX_STEERABLE_ANGLE and pose.distance_to(*goal) > room
    )


def _steering(move: Move, approach: Approach, *points: Point) -> Steering:
    speed = min(approach.speed, move.speed_along(*points))
    return Steering(move.final_settings, move.state, speed)


def _approach(
    settings: Settings, direction: Direction, speed: float | None, end_speed: float
) -> Approach:
    require_choice("direction", direction, ("forward", "backward", "nearest"))
    limits = lowered(straight_constraints(settings), speed)
    end_speed = require_end_speed(end_speed, limits, speed or settings.max_velocity)
    freezing = settings.freeze_bearing, settings.freeze_distance
    return Approach(direction, limits.speed, end_speed, *freezing)


def _steered(
    move: Move, controller: DriveController, points: Sequence[Point], approach: Approach
) -> Stage:
    """Its time is a generous guess: half a turn at each of the first twenty points."""
    line, limits = [move.state.pose[:2], *points], straight_constraints(move.settings)
    length = sum(math.dist(a, b) for a, b in pairwise(line))
    seconds = VirtualRobot(length, limits.at_most(approach.speed)).duration
    seconds += min(len(points), 20) * half_turn_time(move.settings)
    route = line if isinstance(controller, PurePursuit) else ()
    goal = Pose(*points[-1], math.nan)
    return Stage(controller, seconds, Intent(goal, route, ends_moving=approach.end_speed > 0.0))
