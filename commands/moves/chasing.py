"""Drive onto what a camera sees."""

import math
from typing import Literal

from commands.moves.options import lowered, require_choice, require_end_speed
from commands.steps.drive_runner import DriveCommand
from commands.steps.move import Move, Speeds, Stage, Stages
from control.errors import InputError, require_number
from control.estimation.target import MovingPoint, Target, as_place
from control.geometry import Point, Pose
from control.moves.chase import Chase, Room
from control.moves.drive_to_point import Approach
from control.moves.steering import Steering
from control.moves.straight import half_turn_time, straight_constraints
from control.moves.virtual_robot import VirtualRobot
from control.outcome import Goal, Outcome, StepFailed
from control.state import DriveState
from subsystems.drive.status import Intent
from subsystems.drivetrain import Drivetrain

PATIENCE = 1.0  # seconds that it waits for a first sight, at most; chosen


def chase(
    drivetrain: Drivetrain,
    target: Target,
    *,
    reach: float = 4.0,
    stop_short: float = 0.0,
    direction: Literal["forward", "backward"] = "forward",
    speed: float | None = None,
    end_speed: float = 0.0,
    timeout: float | None = None,
    tolerance: float | None = None,
) -> DriveCommand:
    """Drive onto `target()`, which gives (x, y) on the field as it is, or None while it is unseen.

    It goes at most `reach` metres from where it began, and ends `stop_short` metres before it.
    """
    if not callable(target):
        raise InputError("target must be a function that gives (x, y). Leave off its ().")
    require_number("reach", reach, 0.1, 30.0)
    require_number("stop_short", stop_short, 0.0, 3.0)
    require_choice("direction", direction, ("forward", "backward"))
    settings, way = (
        drivetrain.settings.with_tolerance(tolerance),
        -1 if direction == "backward" else 1,
    )
    limits = lowered(straight_constraints(settings), speed)
    end_speed = require_end_speed(end_speed, limits, speed or settings.max_velocity)
    nose = max(settings.bumper_length / 2, stop_short + settings.freeze_distance)
    approach = Approach(direction, limits.speed, end_speed, nose, settings.freeze_distance)

    def sight(state: DriveState) -> Point | None:
        """In the frame that the stage steers by, which takes a camera's corrections gradually."""
        if (place := as_place(target())) is None or state.pose == drivetrain.state.pose:
            return place
        seen = state.pose.transform_by(Pose(*drivetrain.state.pose.offset_to(*place), 0.0))[:2]
        return MovingPoint(seen, place.velocity) if isinstance(place, MovingPoint) else seen

    def stages(move: Move) -> Stages:
        around, state = move.surroundings, move.state
        steering = Steering(move.final_settings, state, limits.speed)
        controller = Chase(
            sight,
            lambda pose, place: Room(*around.room_to_chase(pose, place, way)),
            approach,
            steering,
            state,
            reach=reach,
            stop_short=stop_short,
            patience=min(PATIENCE, (timeout or math.inf) / 2),
        )
        seconds = PATIENCE + half_turn_time(settings) + VirtualRobot(reach, limits).duration
        yield Stage(controller, seconds, Intent(Pose(*[math.nan] * 3), ends_moving=end_speed > 0.0))
        if controller.trouble or controller.goal is None:
            reason = controller.trouble or "it saw nothing to chase"
            raise StepFailed(Outcome.MISSED, f"did not arrive: {reason}", alert=False)
        move.goal = Goal(Pose(*controller.goal, math.nan), speed=end_speed)

    least, most = sorted((0.0, way * math.inf))
    return DriveCommand(
        drivetrain,
        "chase",
        stages,
        needs_pose=False,
        timeout=timeout,
        tolerance=tolerance,
        limits=limits,
        speeds=Speeds(least, most, way * end_speed),
    )
