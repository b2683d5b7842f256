"""Follow a wall."""

import math

from commands.moves.options import lowered, require_choice, require_end_speed
from commands.steps.drive_runner import DriveCommand
from commands.steps.move import Move, Speeds, Stage, Stages
from control.errors import InputError, require_number
from control.geometry import UNKNOWN_POSE
from control.moves.straight import straight_constraints
from control.moves.wall import MAX_RANGE, MIN_RANGE, WallFollower, WallSide
from control.outcome import Goal, Outcome, StepFailed
from subsystems.drive.status import Intent
from subsystems.drivetrain import Drivetrain
from subsystems.range_sensors import RangeSensors

_OTHER_SIDE: dict[WallSide, WallSide] = {"left": "right", "right": "left", "both": "both"}
NEAR_MARGIN, FAR_MARGIN = 0.02, 0.1  # metres inside the sensors' span; noise grows with range


def follow_wall(
    drivetrain: Drivetrain,
    rangers: RangeSensors,
    metres: float,
    *,
    side: WallSide,
    clearance: float | None = None,
    speed: float = 1.0,
    end_speed: float = 0.0,
    timeout: float | None = None,
    flip: bool = True,
    tolerance: float | None = None,
) -> DriveCommand:
    """Drive `metres` with the robot's centre `clearance` from one wall, or midway between two."""
    settings = drivetrain.settings.with_tolerance(tolerance)
    require_number("metres", metres, -1000.0, 1000.0)
    require_choice("side", side, tuple(_OTHER_SIDE))
    if side != "both":
        offset = settings.range_side_offset
        require_number(
            "clearance",
            clearance,
            offset + MIN_RANGE + NEAR_MARGIN,
            offset + MAX_RANGE - FAR_MARGIN,
        )
    mirrors = flip and settings.field.mirrored
    for needed in ("left", "right") if side == "both" or mirrors else (side,):
        if not rangers.has(needed):
            raise InputError(
                f"Following this wall needs two range sensors on the {needed}, for one alliance "
                "or both. Check RANGE_CHANNELS."
            )
    constraints = lowered(straight_constraints(settings), speed)
    end_speed = require_end_speed(end_speed, constraints, speed)

    def stages(move: Move) -> Stages:
        limits = constraints.at_most(move.speed_along(move.state.pose.ahead(metres)[:2]))
        follower = WallFollower(
            metres,
            _OTHER_SIDE[side] if move.side.mirrored else side,
            clearance or math.nan,
            limits,
            min(end_speed, limits.speed),
            settings,
            rangers.read,
            move.state,
        )
        intent = Intent(UNKNOWN_POSE, (), follower.duration, end_speed > 0.0)
        move.goal = Goal(speed=end_speed)
        yield Stage(follower, follower.duration, intent, relative=True)
        if not follower.found_wall:
            reason = "did not arrive: missed its goal, since it never saw its wall"
            raise StepFailed(Outcome.MISSED, reason, alert=False)

    return DriveCommand(
        drivetrain,
        f"follow a wall {metres:g} m",
        stages,
        needs_pose=False,
        flip=flip,
        timeout=timeout,
        tolerance=tolerance,
        speeds=Speeds(end=math.copysign(end_speed, metres)),
    )
