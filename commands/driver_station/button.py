"""A trigger for a press that was made in teleop. One from before the robot was enabled is none."""

from collections.abc import Callable
from typing import Self

import commands2
import wpilib
from commands2.button import Trigger


class Button(Trigger):
    def __init__(self, is_held: Callable[[], bool]) -> None:
        super().__init__(self._is_pressed)
        self._is_held, self._was_released = is_held, False

    def whileTrue(self, command: commands2.Command) -> Self:
        """A command that may run while disabled moves nothing, so it need not wait for a release.

        Slow mode then holds through a lost link.
        """
        if not command.runsWhenDisabled():
            return super().whileTrue(command)
        Trigger(lambda: wpilib.DriverStation.isTeleopEnabled() and self._is_held()).whileTrue(
            command
        )
        return self

    def _is_pressed(self) -> bool:
        teleop = wpilib.DriverStation.isTeleopEnabled()
        held = teleop and self._is_held()
        self._was_released = teleop and (self._was_released or not held)
        return held and self._was_released
