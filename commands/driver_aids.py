"""Commands that change how the sticks drive, for as long as they run."""

from collections.abc import Callable

import commands2

from commands.moves.options import require_point
from commands.teleop import Teleop
from control.errors import InputError, require_number
from subsystems.drivetrain import Drivetrain


class DriverAid(commands2.Command):
    """One that moves nothing by itself stays on while disabled, and so through a lost link."""

    def __init__(self, name: str, switch: Callable[[bool], None], moves: bool = False) -> None:
        super().__init__()  # type: ignore[no-untyped-call]
        self._switch, self._moves = switch, moves
        self.setName(name)

    def initialize(self) -> None:
        self._switch(True)

    def end(self, interrupted: bool) -> None:
        self._switch(False)

    def runsWhenDisabled(self) -> bool:
        return not self._moves


def slow_mode(drivetrain: Drivetrain, share: float = 0.4) -> commands2.Command:
    """Full stick gives that share of the usual output."""
    require_number("share", share, 0.05, 1.0)
    teleop = _teleop_of(drivetrain)

    def switch(on: bool) -> None:
        teleop.share = share if on else 1.0

    return DriverAid("slow mode", switch)


def reverse_drive(drivetrain: Drivetrain) -> commands2.Command:
    """The tail is the front."""
    return DriverAid("reverse drive", _teleop_of(drivetrain).set_reversed)


def aim_at(drivetrain: Drivetrain, x: float, y: float) -> commands2.Command:
    """The nose points at that place on the blue field, and the driver keeps the throttle."""
    point, teleop = require_point(x, y), _teleop_of(drivetrain)

    def switch(on: bool) -> None:
        teleop.aim_point = point if on else None

    return DriverAid("aim", switch, moves=True)


def assists_off(drivetrain: Drivetrain) -> commands2.Command:
    """The mixer's output goes straight to the motors, as with `off` in the chooser Assists."""
    return DriverAid("assists off", drivetrain.assists.hold_off)


def _teleop_of(drivetrain: Drivetrain) -> Teleop:
    teleop = drivetrain.getDefaultCommand()
    if not isinstance(teleop, Teleop):
        raise InputError("The driver's aids need Treadline's Teleop as the default command.")
    return teleop
