"""Which half of the field is ours."""

import math

import wpilib

from control.geometry import FieldSide, Pose
from subsystems.drivetrain import Drivetrain


def is_red() -> bool:
    return wpilib.DriverStation.getAlliance() == wpilib.DriverStation.Alliance.kRed


def side_for(
    drivetrain: Drivetrain, red: bool, flip: bool = True, across: bool = False
) -> FieldSide:
    """What is not flipped is taken as it is, and so is not corrected either."""
    corrections = drivetrain.corrections[red] if flip else ()
    return FieldSide(drivetrain.settings.field, red and flip, across, corrections)


def our_side(drivetrain: Drivetrain, flip: bool = True) -> FieldSide:
    """With the mirror of the routine that is running."""
    across = getattr(drivetrain.getCurrentCommand(), "is_mirrored", False)
    return side_for(drivetrain, drivetrain.is_red, flip, across)


def our_heading(drivetrain: Drivetrain, side: FieldSide, blue: float) -> float:
    """With no known pose, its zero is where it faced at start-up, which is flipped already."""
    heading = side.pose(Pose(math.nan, math.nan, blue)).heading
    return heading - math.pi * (side.red and not drivetrain.odometry.pose_is_known)
