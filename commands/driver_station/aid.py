"""A command that changes how the sticks drive. It requires nothing, so Teleop keeps running."""

from collections.abc import Callable

import commands2

from commands.teleop import Teleop
from control.errors import InputError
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


def teleop_of(drivetrain: Drivetrain) -> Teleop:
    teleop = drivetrain.getDefaultCommand()
    if not isinstance(teleop, Teleop):
        raise InputError("The driver's aids need Treadline's Teleop as the default command.")
    return teleop
