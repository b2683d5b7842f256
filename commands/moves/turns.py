"""Turn on the spot. Speeds and accelerations here are in degrees."""

import math
from collections.abc import Callable
from typing import Literal, TypedDict, Unpack

from commands.moves.options import (
    lowered,
    require_angle,
    require_choice,
    require_end_speed,
    require_point,
)
from commands.moves.straight import Method, chained_start, require_method, tracked
from commands.steps.drive_runner import DriveCommand, Stage, Stages
from control.errors import InputError, suggest
from control.geometry import FieldSide, Pose, wrap
from control.moves.steering import Steering
from control.moves.straight import half_turn_time, spin, spin_constraints, swing
from control.moves.turn_to_point import TrackPoint, angle_to_face
from subsystems.drive.status import Intent
from subsystems.drivetrain import Drivetrain

ALREADY_FACING = math.radians(3)  # past its heading by less, a turn does not go all the way round
MIN_CORRECTION = math.radians(1.5)  # of the bearing, by a camera, that is worth a second turn

Angle = Callable[[Pose, FieldSide], float]  # to turn through, from a pose


class TurnOptions(TypedDict, total=False):
    speed: float
    acceleration: float
    deceleration: float
    jerk: float
    end_speed: float
    direction: Literal["shortest", "left", "right"]
    about: Literal["centre", "left", "right"]
    method: Method
    position_gain: float
    timeout: float
    tolerance: float
    flip: bool


def pivot(drivetrain: Drivetrain, degrees: float, **options: Unpack[TurnOptions]) -> DriveCommand:
    """Turn through an angle, positive to the left. On a mirrored field, red turns the other way."""
    angle, name = require_angle(degrees), f"pivot {degrees:g} degrees"
    if "direction" in options:
        raise InputError("A pivot goes the way of its angle's sign. Leave out direction.")
    return _turn(drivetrain, name, lambda _, side: -angle if side.mirrored else angle, options)


def turn_to_heading(
    drivetrain: Drivetrain, degrees: float, **options: Unpack[TurnOptions]
) -> DriveCommand:
    """Turn to a heading: the shorter way, unless `direction` says."""
    goal = Pose(0.0, 0.0, require_angle(degrees))

    def angle(pose: Pose, side: FieldSide) -> float:
        heading = side.pose(goal).heading
        if side.red and not drivetrain.odometry.pose_is_known:
            heading -= math.pi  # its zero is where it faced at start-up, which is flipped already
        return wrap(heading - pose.heading)

    turn = _turn(drivetrain, f"turn to {degrees:g} degrees", angle, options)
    if "about" not in options:  # even from a heading that cannot be known beforehand
        turn.predict = lambda pose: pose._replace(heading=goal.heading)
    return turn


def turn_to_point(
    drivetrain: Drivetrain,
    x: float,
    y: float,
    *,
    backward: bool = False,
    tracking: bool = False,
    **options: Unpack[TurnOptions],
) -> DriveCommand:
    """Point the nose, or the tail, at a place. `tracking` takes the bearing afresh each loop."""
    point, settings = require_point(x, y), drivetrain.settings
    name = f"turn to ({x:g}, {y:g})"

    def angle(pose: Pose, side: FieldSide) -> float:
        turn = angle_to_face(pose, *side.point(point), backward)
        radius = _side(options, "about", side) * settings.model.track_width / 2
        for _ in range(8 if radius else 0):  # a swing moves the robot, and so the bearing
            turn += angle_to_face(pose.along_arc(radius * turn, turn), *side.point(point), backward)
        return turn

    def stages(move: DriveCommand) -> Stages:
        controller = TrackPoint(
            *move.side.point(point), backward, Steering(move.ending, move.state)
        )
        goal = Pose(math.nan, math.nan, move.state.pose.heading + angle(move.state.pose, move.side))
        yield Stage(controller, half_turn_time(settings), Intent(goal), missed=lambda: False)

    def predict(pose: Pose) -> Pose:
        return pose._replace(heading=pose.bearing_to(x, y) + math.pi * backward)

    if not tracking:
        turn = _turn(drivetrain, name, angle, options, aims=True)
        turn.predict = turn.predict if "about" in options else predict
        return turn
    if unused := options.keys() - {"timeout", "flip", "tolerance"}:
        raise InputError(f"A tracking turn takes no '{min(unused)}'. Leave one or the other out.")
    return _command(drivetrain, name, stages, predict, options, needs_pose=True)


def _turn(
    drivetrain: Drivetrain, name: str, angle: Angle, options: TurnOptions, aims: bool = False
) -> DriveCommand:
    known = TurnOptions.__annotations__
    settings = drivetrain.settings.with_tolerance(options.get("tolerance"))
    if unknown := options.keys() - known:
        raise InputError(f"A turn has no option '{min(unknown)}'. {suggest(min(unknown), known)}")
    feedback = options.get("method", "feedforward"), options.get("position_gain")
    require_method(*feedback)
    track = settings.model.track_width
    scale, speed = math.radians(track / 2), options.get("speed")
    rates = options.get("acceleration"), options.get("deceleration"), options.get("jerk")
    limits = lowered(spin_constraints(settings), speed, *rates, scale)
    most = speed or settings.max_velocity / scale
    end_speed = require_end_speed(options.get("end_speed", 0.0), limits, most, scale)
    require_choice("direction", options.get("direction", "shortest"), ("shortest", "left", "right"))
    require_choice("about", options.get("about", "centre"), ("centre", "left", "right"))
    if end_speed and options.get("about", "centre") != "centre":
        raise InputError("A turn about one wheel ends at rest. Leave out end_speed, or about.")

    def turn_through(move: DriveCommand, start: Pose, turn: float) -> Stage:
        if wheel := _side(options, "about", move.side):
            motion = swing(start, turn, wheel, track, limits)
        else:
            motion = spin(start, turn, track, limits, move.state.turning, end_speed)
        return tracked(move, motion, feedback, limits, end_speed)

    def stages(move: DriveCommand) -> Stages:
        start, way = chained_start(move), _side(options, "direction", move.side)
        turn, frame = angle(start, move.side), drivetrain.odometry.vision.frame
        yield turn_through(move, start, turn + way * math.tau * (turn * way < -ALREADY_FACING))
        # It has turned on its own spot, wherever a camera has since shown that to be.
        corrected = aims and not end_speed and frame is not drivetrain.odometry.vision.frame
        if corrected and abs(turn := angle(move.state.pose, move.side)) > MIN_CORRECTION:
            yield turn_through(move, move.state.pose, turn)

    def predict(pose: Pose) -> Pose:
        blue = FieldSide(settings.field, red=False)
        turn, radius = angle(pose, blue), _side(options, "about", blue) * track / 2
        return (
            pose.along_arc(radius * turn, turn)
            if radius
            else pose._replace(heading=pose.heading + turn)
        )

    return _command(drivetrain, name, stages, predict, options, needs_pose=aims)


def _command(
    drivetrain: Drivetrain,
    name: str,
    stages: Callable[[DriveCommand], Stages],
    predict: Callable[[Pose], Pose],
    options: TurnOptions,
    needs_pose: bool,
) -> DriveCommand:
    return DriveCommand(
        drivetrain,
        name,
        stages,
        needs_pose=needs_pose,
        flip=options.get("flip", True),
        timeout=options.get("timeout"),
        tolerance=options.get("tolerance"),
        travels=False,
        predict=predict,
    )


def _side(options: TurnOptions, key: Literal["direction", "about"], side: FieldSide) -> float:
    """1 for left, -1 for right, or 0. A mirrored field swaps them."""
    sign = {"left": 1.0, "right": -1.0}.get(options.get(key, ""), 0.0)
    return -sign if side.mirrored else sign
