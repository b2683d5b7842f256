"""Drive a distance."""

import math
from dataclasses import replace
from typing import Literal

from commands.moves.options import lowered, require_choice, require_end_speed
from commands.steps.drive_runner import DriveCommand
from commands.steps.drive_stages import come_to_rest, track, turn_to
from commands.steps.joining import MAX_CARRIED, is_crooked
from commands.steps.move import Move, Speeds, Stage, Stages
from commands.steps.reach import NEARBY, reach
from control.errors import InputError, require_number
from control.following.motion import Motion
from control.following.tracker import Tracker
from control.geometry import Pose
from control.moves.straight import straight, straight_constraints
from control.moves.take_up import MAX_OVERBRAKING, NEARLY_STOPPED
from control.moves.virtual_robot import Constraints
from control.outcome import ARRIVAL_METRES, Goal
from subsystems.alerts import WARNING
from subsystems.drivetrain import Drivetrain

Method = Literal["feedforward", "cascade"]
METHODS = ("feedforward", "cascade")
SPEED_SHORTFALL = 0.02  # m/s under the end speed that is worth a warning


def drive_distance(
    drivetrain: Drivetrain,
    metres: float,
    *,
    speed: float | None = None,
    acceleration: float | None = None,
    deceleration: float | None = None,
    jerk: float | None = None,
    end_speed: float = 0.0,
    method: Method = "feedforward",
    position_gain: float | None = None,
    timeout: float | None = None,
    tolerance: float | None = None,
) -> DriveCommand:
    """Drive straight on, or backward for a negative distance, from the speed that the robot has."""
    require_number("metres", metres, -1000.0, 1000.0)
    require_method(method, position_gain)
    constraints = lowered(
        straight_constraints(drivetrain.settings.with_tolerance(tolerance)),
        speed,
        acceleration,
        deceleration,
        jerk,
    )
    end_speed = require_end_speed(end_speed, constraints, speed or drivetrain.settings.max_velocity)

    way = math.copysign(1.0, metres)

    def stages(move: Move) -> Stages:
        goal = _goal_of(move, metres)
        move.goal = Goal(
            goal, "place" if end_speed else "pose", end_speed, relative=move.is_relative
        )
        if not _can_set_off(move, goal, way, constraints, end_speed):
            yield come_to_rest(move)
            if is_crooked(move.state, goal.heading):
                yield turn_to(move, goal.heading, last=False)
            goal = move.goal.pose
        along, aside = goal.offset_to(*move.state.pose[:2])
        most_aside = ARRIVAL_METRES if abs(along) < NEARBY else MAX_CARRIED
        if abs(aside) > most_aside or along * way > ARRIVAL_METRES:
            yield from reach(move, goal)
            return
        limits = constraints.at_most(move.speed_along(goal[:2]))
        last_speed, left = min(end_speed, limits.speed), way * max(-along * way, 0.0)
        line = straight(goal.ahead(along), left, limits, move.state.speed, last_speed)
        stage = tracked(move, line, (method, position_gain), last_speed)
        yield replace(stage, relative=move.is_relative)

    fastest = math.sqrt(end_speed**2 + 2 * constraints.deceleration * abs(metres))
    return DriveCommand(
        drivetrain,
        f"drive {metres:g} m",
        stages,
        needs_pose=False,
        timeout=timeout,
        tolerance=tolerance,
        limits=constraints,
        predict=lambda pose: pose.ahead(metres),
        speeds=Speeds(min(way * fastest, 0.0), max(way * fastest, 0.0), way * end_speed),
    )


def _goal_of(move: Move, metres: float) -> Pose:
    """From where the robot is meant to be, unless that would take it the other way."""
    start, pose = move.intended_start, move.state.pose
    if is_crooked(move.state, start.heading) and not move.surroundings.clear_turn(
        pose, start.heading
    ):
        return pose.ahead(metres)
    along, _ = start.offset_to(pose.x, pose.y)
    past = (along - metres) * math.copysign(1.0, metres)
    is_past = past > (move.settings.tolerance or 0.0) and not move.follows_a_lost_link
    return start.ahead(metres + along if is_past else metres)


def _can_set_off(move: Move, goal: Pose, way: float, limits: Constraints, end_speed: float) -> bool:
    """From the speed and the heading that the robot has."""
    state = move.state
    room = max(-way * goal.offset_to(*state.pose[:2])[0], 0.0)
    fastest = math.sqrt(end_speed**2 + 2 * MAX_OVERBRAKING * limits.deceleration * room)
    is_spinning = abs(state.turning) > max(abs(state.speed), NEARLY_STOPPED)
    is_too_fast = way * state.speed > max(fastest, NEARLY_STOPPED)
    return not (is_spinning or is_too_fast or is_crooked(state, goal.heading))


def require_method(method: Method, position_gain: float | None) -> None:
    require_choice("method", method, METHODS)
    if position_gain is not None:
        require_number("position_gain", position_gain, 0.1, 30.0)
        if method != "cascade":
            raise InputError('position_gain is for the cascade. Add method="cascade".')


def tracked(
    move: Move, motion: Motion, feedback: tuple[Method, float | None], end_speed: float
) -> Stage:
    """The tracker for a straight move or a pivot, with a warning if it cannot get up to speed."""
    name, (method, gain) = move.getName(), feedback
    speed = abs(motion.sample(motion.duration).right_velocity)
    text = f"The move '{name}' reaches only {speed:.2f} m/s. Check its end_speed."
    move.drivetrain.alerts.set(f"short {name}", speed < end_speed - SPEED_SHORTFALL, text, WARNING)
    tracker = Tracker(
        motion,
        move.final_settings,
        move.state,
        pose_feedback=True,
        cascade=method == "cascade",
        position_gain=gain,
    )
    return replace(track(move, motion), controller=tracker)
