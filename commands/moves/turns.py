"""Turn on the spot. Speeds and accelerations here are in degrees."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Literal, TypedDict, Unpack

from commands.driver_station.alliance import our_heading
from commands.moves.options import (
    lowered,
    require_angle,
    require_choice,
    require_end_speed,
    require_point,
)
from commands.moves.straight import Method, require_method, tracked
from commands.steps.drive_runner import DriveCommand
from commands.steps.drive_stages import come_to_rest
from commands.steps.move import FROM_REST, Move, Stage, Stages
from commands.steps.reach import NoWay, reach
from control.errors import InputError, suggest
from control.following.settling import settling_angle
from control.geometry import FieldSide, Point, Pose, wrap
from control.moves.steering import Steering
from control.moves.straight import half_turn_time, spin, spin_constraints, swing
from control.moves.take_up import NEARLY_STOPPED
from control.moves.turn_to_point import MIN_AIM_RANGE, TrackPoint, angle_to_face, swing_to_face
from control.moves.virtual_robot import Constraints
from control.outcome import (
    ARRIVAL_ANGLE,
    Contact,
    Goal,
    Outcome,
    StepFailed,
    errors,
    turn_tolerance,
)
from subsystems.drive.status import Intent
from subsystems.drivetrain import Drivetrain

# Found by trial with the scrimmage.
ALREADY_FACING = math.radians(5)  # past its heading by less, a turn does not go all the way round
MIN_CORRECTION = math.radians(1.5)  # of an aim, that is worth a second turn
ON_ITS_SPOT = 0.02  # metres from where it is meant to be, within which it turns about that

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

    def through(pose: Pose, side: FieldSide) -> float:
        return -angle if side.mirrored else angle

    return _turn(drivetrain, name, through, options, is_pivot=True)


def turn_to_heading(
    drivetrain: Drivetrain, degrees: float, **options: Unpack[TurnOptions]
) -> DriveCommand:
    """Turn to a heading: the shorter way, unless `direction` says."""
    goal = Pose(0.0, 0.0, require_angle(degrees))

    def angle(pose: Pose, side: FieldSide) -> float:
        return wrap(our_heading(drivetrain, side, goal.heading) - pose.heading)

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
        radius = _side(options, "about", side) * settings.model.track_width / 2
        if radius:
            return swing_to_face(pose, *side.point(point), backward, radius)
        return angle_to_face(pose, *side.point(point), backward)

    def stages(move: Move) -> Stages:
        target, spot = move.side.point(point), move.intended_start
        if abs(move.state.speed) > NEARLY_STOPPED:
            yield come_to_rest(move)
            spot = move.state.pose
        heading = move.state.pose.heading + angle(move.state.pose, move.side)
        is_far = move.state.pose.distance_to(*target) > MIN_AIM_RANGE
        move.goal = Goal(
            spot._replace(heading=heading),
            "heading" if is_far else "nothing",
            facing=target,
            backward=backward,
        )
        controller = TrackPoint(*target, backward, Steering(move.final_settings, move.state))
        intent = Intent(move.goal.judged_from(move.state.pose))
        yield Stage(controller, half_turn_time(settings), intent)

    def predict(pose: Pose) -> Pose:
        return pose._replace(heading=pose.bearing_to(x, y) + math.pi * backward)

    if not tracking:
        turn = _turn(drivetrain, name, angle, options, aim=(point, backward))
        turn.predict = turn.predict if "about" in options else predict
        return turn
    if unused := options.keys() - {"timeout", "flip", "tolerance"}:
        raise InputError(f"A tracking turn takes no '{min(unused)}'. Leave one or the other out.")
    return _command(drivetrain, name, stages, predict, options, None, needs_pose=True)


def _turn(
    drivetrain: Drivetrain,
    name: str,
    angle: Angle,
    options: TurnOptions,
    is_pivot: bool = False,
    aim: tuple[Point, bool] | None = None,
) -> DriveCommand:
    """`aim` is a place to face, and whether with the tail."""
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

    def stages(move: Move) -> Stages:
        wheel, spot, state = _side(options, "about", move.side), move.intended_start, move.state
        if (state.wheel_speed if wheel else abs(state.speed)) > NEARLY_STOPPED:
            yield come_to_rest(move)
            spot = move.state.pose
        pose, way = move.state.pose, _side(options, "direction", move.side)
        turn = _pivot_by(move, angle) if is_pivot else _turn_by(move, angle, way)
        if math.isnan(turn):
            reason = "the place is too near that wheel to face. Leave out `about`"
            raise StepFailed(Outcome.REFUSED, f"did not start: {reason}")
        spot = spot._replace(heading=pose.heading)
        end = spot.along_arc(wheel * track / 2 * turn, turn)
        move.goal = Goal(end, "heading", end_speed, relative=is_pivot and move.is_relative)
        if aim:
            move.goal = replace(move.goal, facing=move.side.point(aim[0]), backward=aim[1])
        start = spot if pose.distance_to(spot.x, spot.y) < ON_ITS_SPOT else pose
        if wheel:
            motion = swing(start, turn, wheel, track, limits)
        else:
            motion = spin(start, turn, track, limits, move.state.turning, end_speed)
        yield replace(tracked(move, motion, feedback, end_speed), relative=True)
        if aim and not end_speed:
            yield from _aim_again(move, move.goal)

    def predict(pose: Pose) -> Pose:
        blue = FieldSide(settings.field, red=False)
        turn, radius = angle(pose, blue), _side(options, "about", blue) * track / 2
        return (
            pose.along_arc(radius * turn, turn)
            if radius
            else pose._replace(heading=pose.heading + turn)
        )

    return _command(drivetrain, name, stages, predict, options, limits, needs_pose=bool(aim))


def _pivot_by(move: Move, angle: Angle) -> float:
    """From the heading that the robot is meant to have, unless that would turn it the other way."""
    start = move.intended_start
    turn, error = angle(start, move.side), wrap(start.heading - move.state.pose.heading)
    if move.follows_a_lost_link:
        return wrap(turn + error)
    is_past = (turn + error) * turn < 0.0 and abs(turn + error) > MIN_CORRECTION
    return turn if is_past else turn + error


def _turn_by(move: Move, angle: Angle, way: float) -> float:
    """Which way round is settled by the heading that it is meant to have, and not by its error."""
    pose = move.state.pose
    error = wrap(move.intended_start.heading - pose.heading)
    turn, intended = (angle(pose._replace(heading=pose.heading + e), move.side) for e in (0, error))
    if not way:
        is_a_half_turn = abs(error) < ARRIVAL_ANGLE and abs(intended - turn) > math.pi
        return turn + math.copysign(math.tau, intended) if is_a_half_turn else turn
    if move.follows_a_lost_link and abs(turn) < math.pi / 2:
        return turn  # it may have rolled past
    facing = max(ALREADY_FACING, turn_tolerance(move.settings.tolerance or 0.0))
    is_past = turn * way < -facing and not abs(intended) < facing
    return turn + way * math.tau if is_past else turn


def _aim_again(move: Move, goal: Goal) -> Stages:
    """It has turned on its own spot, wherever a camera has since shown that to be."""
    judged = goal.judged_from(move.state.pose)
    least = max(MIN_CORRECTION, 1.5 * settling_angle(move.final_settings))
    if move.contact is Contact.FREE and errors(judged, move.state)[1] > least:
        with suppress(NoWay):
            yield from reach(move, judged)


def _command(
    drivetrain: Drivetrain,
    name: str,
    stages: Callable[[Move], Stages],
    predict: Callable[[Pose], Pose],
    options: TurnOptions,
    limits: Constraints | None,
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
        limits=limits,
        travels=False,
        predict=predict,
        speeds=FROM_REST,
    )


def _side(options: TurnOptions, key: Literal["direction", "about"], side: FieldSide) -> float:
    """1 for left, -1 for right, or 0. A mirrored field swaps them."""
    sign = {"left": 1.0, "right": -1.0}.get(options.get(key, ""), 0.0)
    return -sign if side.mirrored else sign
