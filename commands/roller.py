"""Commands for the roller, which shares the intake's motor and ignores the interlock."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import commands2
from commands2 import cmd

from commands.steps.fallible import FallibleCommand
from control.errors import require_number
from control.mechanisms.roller import RollerTurn
from control.outcome import Outcome
from subsystems.alerts import WARNING

if TYPE_CHECKING:  # a robot with no catapult never loads it
    from subsystems.catapult import Catapult


def spin(catapult: Catapult, speed: float, *, seconds: float | None = None) -> commands2.Command:
    """Run at an output from -1 to 1, until cancelled or for a time."""
    require_number("speed", speed, -1.0, 1.0)
    command = cmd.startEnd(
        lambda: _drive(catapult, speed), lambda: _drive(catapult, None), catapult.intake_motor
    )
    if seconds is None:
        return command
    return command.withTimeout(require_number("seconds", seconds, 0.0, 600.0))


def turn(catapult: Catapult, degrees: float, *, timeout: float = 5.0) -> Turn:
    """Turn through an angle. The command's `outcome` is settled, stalled or timed out."""
    angle = math.radians(require_number("degrees", degrees, -36000.0, 36000.0))
    return Turn(catapult, angle, require_number("timeout", timeout, 0.0, 600.0))


def wait_until_done(catapult: Catapult, timeout: float = 5.0) -> commands2.Command:
    return cmd.waitUntil(lambda: not catapult.roller_busy).withTimeout(
        require_number("timeout", timeout, 0.0, 600.0)
    )


class Turn(FallibleCommand):
    def __init__(self, catapult: Catapult, angle: float, timeout: float) -> None:
        super().__init__(catapult.intake_motor, "turn the roller")
        self._catapult, self._angle, self._timeout = catapult, angle, timeout

    def initialize(self) -> None:
        catapult = self._catapult
        goal = catapult.reading.roller_angle + self._angle
        self._turn = RollerTurn(goal, catapult.settings.roller_pid)
        self._deadline = catapult.reading.time + self._timeout
        self.outcome = None
        _drive(catapult, 0.0)

    def execute(self) -> None:
        catapult, reading = self._catapult, self._catapult.reading
        _drive(
            catapult, self._turn.step(reading.roller_angle, reading.roller_speed, catapult.elapsed)
        )
        late = reading.time > self._deadline
        self.outcome = self._turn.outcome or (Outcome.TIMED_OUT if late else None)
        if self.outcome is not None and not self.arrived:
            self.report_failure(f"{self.outcome.value}. Check for a jam, and the intake's encoder")

    def end(self, interrupted: bool) -> None:
        _drive(self._catapult, None)
        self.outcome = self.outcome or Outcome.INTERRUPTED
        self._catapult.alerts.set(
            "roller",
            self.outcome in (Outcome.STALLED, Outcome.TIMED_OUT),
            f"The roller {self.outcome.value}. Check for a jam, and the intake's encoder.",
            WARNING,
        )


def _drive(catapult: Catapult, output: float | None) -> None:
    catapult.roller_busy = output is not None
    catapult.set_roller(output or 0.0)
