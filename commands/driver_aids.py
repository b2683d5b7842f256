"""Commands that change how the sticks drive, for as long as they run."""

from collections.abc import Callable

import commands2

from commands.moves.options import require_point
from commands.teleop import Teleop
from control.errors import InputError, require_number
from subsystems.drivetrain import Drivetrain


class DriverAid(commands2.Command):
    """One that moves nothing by itself stays on while disabled, and so through a lost link."""

    def __init__(
        self, drivetrain: Drivetrain, name: str, switch: Callable[[Teleop, bool], None], moves: bool
    ) -> None:
        super().__init__()  # type: ignore[no-untyped-call]
        teleop = drivetrain.getDefaultCommand()
        if not isinstance(teleop, Teleop):
            raise InputError("The driver's aids need Treadline's Teleop as the default command.")
        self._teleop, self._switch, self._moves = teleop, switch, moves
        self.setName(name)

    def initialize(self) -> None:
        self._switch(self._teleop, True)

    def end(self, interrupted: bool) -> None:
        self._switch(self._teleop, False)

    def runsWhenDisabled(self) -> bool:
        return not self._moves


def slow_mode(drivetrain: Drivetrain, share: float = 0.4) -> commands2.Command:
    """Full stick gives that share of the usual output."""
    require_number("share", share, 0.05, 1.0)

    def switch(teleop: Teleop, on: bool) -> None:
        teleop.share = share if on else 1.0

    return DriverAid(drivetrain, "slow mode", switch, moves=False)


def reverse_drive(drivetrain: Drivetrain) -> commands2.Command:
    """The tail is the front."""
    return DriverAid(drivetrain, "reverse drive", Teleop.set_reversed, moves=False)


def aim_at(drivetrain: Drivetrain, x: float, y: float) -> commands2.Command:
    """The nose points at that place on the blue field, and the driver keeps the throttle."""
    point = require_point(x, y)

    def switch(teleop: Teleop, on: bool) -> None:
        teleop.aim_point = point if on else None

    return DriverAid(drivetrain, "aim", switch, moves=True)


class AssistsOff(DriverAid):
    """It needs no Teleop, since a team's own `arcade_drive` obeys it too."""

    def __init__(self, drivetrain: Drivetrain) -> None:
        commands2.Command.__init__(self)
        self._assists, self._moves = drivetrain.assists, False
        self.setName("assists off")

    def initialize(self) -> None:
        self._assists.hold_off(True)

    def end(self, interrupted: bool) -> None:
        self._assists.hold_off(False)


def assists_off(drivetrain: Drivetrain) -> commands2.Command:
    """The mixer's output goes straight to the motors, as with `off` in the chooser Assists."""
    return AssistsOff(drivetrain)
