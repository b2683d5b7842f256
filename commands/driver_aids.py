"""Commands that change how the sticks drive, for as long as they run."""

import commands2

from commands.driver_station.aid import DriverAid, teleop_of
from commands.driver_station.aims import Aim, aim_at, snap_to, steer_to
from control.errors import require_number
from subsystems.drivetrain import Drivetrain

__all__ = [
    "Aim",
    "DriverAid",
    "aim_at",
    "assists_off",
    "reverse_drive",
    "slow_mode",
    "snap_to",
    "steer_to",
]


def slow_mode(drivetrain: Drivetrain, share: float = 0.4) -> commands2.Command:
    """Full stick gives that share of the usual output."""
    require_number("share", share, 0.05, 1.0)
    teleop = teleop_of(drivetrain)

    def switch(on: bool) -> None:
        teleop.share = share if on else 1.0

    return DriverAid("slow mode", switch)


def reverse_drive(drivetrain: Drivetrain) -> commands2.Command:
    """The tail is the front."""
    return DriverAid("reverse drive", teleop_of(drivetrain).set_reversed)


def assists_off(drivetrain: Drivetrain) -> commands2.Command:
    """The mixer's output goes straight to the motors, as with `off` in the chooser Assists."""
    return DriverAid("assists off", drivetrain.assists.hold_off)
