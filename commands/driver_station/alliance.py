"""Which half of the field is ours."""

import wpilib

from control.geometry import FieldSide
from subsystems.drivetrain import Drivetrain


def is_red() -> bool:
    return wpilib.DriverStation.getAlliance() == wpilib.DriverStation.Alliance.kRed


def our_side(drivetrain: Drivetrain, flip: bool = True) -> FieldSide:
    """A routine keeps the alliance that it began with."""
    red = getattr(drivetrain.getCurrentCommand(), "began_on_red", None)
    return FieldSide(drivetrain.settings.field, flip and (is_red() if red is None else red))
