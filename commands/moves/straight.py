"""Drive a distance."""

import math
from dataclasses import replace
from typing import Literal

from commands.moves.options import lowered, require_choice, require_end_speed
from commands.steps.drive_runner import DriveCommand, Stage, Stages
from commands.steps.drive_stages import track
from control.errors import InputError, require_number
from control.following.motion import Motion
from control.following.tracker import Tracker
from control.geometry import Pose, wrap
from control.moves.straight import straight, straight_constraints
from control.moves.virtual_robot import Constraints
from control.outcome import MAX_CARRIED_MISS, MAX_MISS_ANGLE, is_within
from subsystems.alerts import WARNING
from subsystems.drivetrain import Drivetrain

Method = Literal["feedforward", "cascade"]
METHODS = ("feedforward", "cascade")
SPEED_SHORTFALL = 0.02  # m/s under the end speed that is worth a warning
HARD_BRAKING = 1.1  # times the limit, likewise
# Metres and radians from the last goal, within which a move starts from that goal.
AT_GOAL, AT_HEADING = 0.02, 0.03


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

    def stages(move: DriveCommand) -> Stages:
        start = chained_start(move)
        limits = constraints.at_most(move.speed_along(start.ahead(metres)[:2]))
        last_speed = min(end_speed, limits.speed)
        line = straight(start, metres, limits, move.state.speed, last_speed)
        yield tracked(move, line, (method, position_gain), limits, last_speed)

    return DriveCommand(
        drivetrain,
        f"drive {metres:g} m",
        stages,
        needs_pose=False,
        timeout=timeout,
        tolerance=tolerance,
        predict=lambda pose: pose.ahead(metres),
    )


def chained_start(move: DriveCommand) -> Pose:
    """The last move's goal if it has only just arrived, so that errors do not add up."""
    state, pose = move.state, move.state.pose
    metres, radians = AT_GOAL, AT_HEADING
    if move.settings.tolerance:  # so the last move may have left more, for this one to take out
        metres, radians = MAX_CARRIED_MISS if move.travels else metres, MAX_MISS_ANGLE
    if goal := move.drivetrain.status.goal_reached_at(state.time):
        if math.isfinite(goal.x) and is_within(state, goal, metres):
            pose = pose._replace(x=goal.x, y=goal.y)
        if math.isfinite(goal.heading) and is_within(state, goal, math.inf, radians):
            pose = pose._replace(heading=pose.heading + wrap(goal.heading - pose.heading))
    return pose


def require_method(method: Method, position_gain: float | None) -> None:
    require_choice("method", method, METHODS)
    if position_gain is not None:
        require_number("position_gain", position_gain, 0.1, 30.0)
        if method != "cascade":
            raise InputError('position_gain is for the cascade. Add method="cascade".')


def tracked(
    move: DriveCommand,
    motion: Motion,
    feedback: tuple[Method, float | None],
    constraints: Constraints,
    end_speed: float,
) -> Stage:
    """The tracker for a straight move or a pivot, with a warning if its speeds had to be bent."""
    last, late = motion.sample(motion.duration), motion.sample(motion.duration * 0.99)
    if abs(last.right_velocity) < end_speed - SPEED_SHORTFALL:
        trouble = f"reaches only {abs(last.right_velocity):.2f} m/s. Check its end_speed"
    elif abs(late.right_acceleration) > HARD_BRAKING * max(
        constraints.deceleration, constraints.acceleration
    ):
        trouble = "starts too fast to stop within its limits. Check the end speed before it"
    else:
        trouble = ""
    name, (method, gain) = move.getName(), feedback
    move.drivetrain.alerts.set(
        f"short {name}", bool(trouble), f"The move '{name}' {trouble}.", WARNING
    )
    cascade = method == "cascade"
    tracker = Tracker(
        motion, move.ending, move.state, pose_feedback=True, cascade=cascade, position_gain=gain
    )
    return replace(track(move, motion, move.ending), controller=tracker, relative=True)
