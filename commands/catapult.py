"""Commands for the catapult and the intake. Every wait here has a timeout."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import commands2
from commands2 import cmd

from commands.steps.fallible import FallibleCommand
from control.errors import InputError, require_number
from control.geometry import clamp
from control.mechanisms.roller import RollerTurn
from control.mechanisms.winch import Winding
from control.outcome import Outcome

if TYPE_CHECKING:  # a robot with no catapult never loads it
    from subsystems.catapult import Catapult

TURN_TIMEOUT = 3.0  # seconds allowed for each turn of the intake


def prime(catapult: Catapult) -> FallibleCommand:
    """Wind until the limit switch closes."""
    return _Wind(catapult, Winding.PRIME)


def shoot(catapult: Catapult) -> FallibleCommand:
    """Prime if need be, release, and prime again."""
    return _Wind(catapult, Winding.SHOOT)


def clear(catapult: Catapult) -> FallibleCommand:
    """Run backward until cancelled, or for WINCH_TIMEOUT."""
    return _Wind(catapult, Winding.CLEAR)


def intake(
    catapult: Catapult,
    speed: float = 1.0,
    *,
    seconds: float | None = None,
    degrees: float | None = None,
) -> commands2.Command:
    """Take in until cancelled, for a time, or through an angle of the intake's own shaft.

    While unprimed it gives zero, and its timer waits.
    """
    require_number("speed", speed, -1.0, 1.0)
    if degrees is None:
        return _Intake(catapult, speed, seconds)
    if seconds is not None:
        raise InputError("intake takes seconds or degrees. Leave one out.")
    angle = math.radians(require_number("degrees", degrees, -36000.0, 36000.0))
    return _TurnIntake(catapult, abs(speed), angle * math.copysign(1.0, speed))


def wait_for_shot(catapult: Catapult, timeout: float = 5.0) -> commands2.Command:
    """Wait for the next release, which comes well before `shoot` has primed again."""
    shots = [0]

    def count() -> None:
        shots[0] = catapult.winch.shots

    released = cmd.waitUntil(lambda: catapult.winch.shots > shots[0])
    return released.beforeStarting(count).withTimeout(
        require_number("timeout", timeout, 0.0, 600.0)
    )


def wait_until_idle(catapult: Catapult, timeout: float = 5.0) -> commands2.Command:
    return cmd.waitUntil(lambda: catapult.is_idle).withTimeout(
        require_number("timeout", timeout, 0.0, 600.0)
    )


class _Wind(FallibleCommand):
    def __init__(self, catapult: Catapult, mode: Winding) -> None:
        super().__init__(catapult.winch_motor, mode.name.lower())
        self._catapult, self._mode = catapult, mode

    def initialize(self) -> None:
        self.outcome, self._timeouts = None, self._catapult.winch.timeouts
        self._catapult.wind(self._mode)

    def execute(self) -> None:
        if self._catapult.winch.timeouts > self._timeouts:
            self.outcome = Outcome.TIMED_OUT
            self.report_failure("timed out. Check the catapult for a jam, and its switch")
        elif self._catapult.is_idle:
            self.outcome = Outcome.SETTLED

    def end(self, interrupted: bool) -> None:
        self.outcome = self.outcome or Outcome.INTERRUPTED
        self._catapult.wind(Winding.HOLD)


class _Intake(commands2.Command):
    def __init__(self, catapult: Catapult, speed: float, seconds: float | None) -> None:
        super().__init__()  # type: ignore[no-untyped-call]
        self._catapult, self._speed = catapult, speed
        self._seconds = None if seconds is None else require_number("seconds", seconds, 0.0, 600.0)
        self.setName("intake")
        self.addRequirements(catapult.intake_motor)

    def initialize(self) -> None:
        self._ran = self._waited = 0.0
        self._catapult.set_intake(self._speed)

    def execute(self) -> None:
        if self._catapult.primed:
            self._ran += self._catapult.elapsed
            self._waited = 0.0
        else:
            self._waited += self._catapult.elapsed

    def isFinished(self) -> bool:
        # The longest honest wait is a prime, a shot and another prime.
        return self._seconds is not None and (
            self._ran >= self._seconds or self._waited > 3 * self._catapult.settings.winch_timeout
        )

    def end(self, interrupted: bool) -> None:
        self._catapult.set_intake(0.0)


class _TurnIntake(FallibleCommand):
    def __init__(self, catapult: Catapult, speed: float, angle: float) -> None:
        super().__init__(catapult.intake_motor, "intake")
        self._catapult, self._speed, self._angle = catapult, speed, angle
        self._ratio = catapult.settings.roller_gear_ratio

    def initialize(self) -> None:
        catapult = self._catapult
        kp, ki, kd = (gain / abs(self._ratio) for gain in catapult.settings.roller_pid)
        goal = catapult.reading.roller_angle * self._ratio + self._angle
        self._turn = RollerTurn(goal, (kp, ki, kd))
        self.outcome, self._waited = None, 0.0
        self._time_left = TURN_TIMEOUT * (1.0 + abs(self._angle) / math.tau)

    def execute(self) -> None:
        catapult, reading = self._catapult, self._catapult.reading
        if catapult.primed:
            angle, speed = reading.roller_angle * self._ratio, reading.roller_speed * self._ratio
            output = self._turn.step(angle, speed, catapult.elapsed)
            catapult.set_intake(clamp(output, -self._speed, self._speed))
            self._time_left, self._waited = self._time_left - catapult.elapsed, 0.0
        else:
            self._waited += catapult.elapsed
        late = self._time_left < 0.0 or self._waited > 3 * catapult.settings.winch_timeout
        self.outcome = self._turn.outcome or (Outcome.TIMED_OUT if late else None)
        if self.outcome is not None and not self.arrived:
            self.report_failure(f"{self.outcome.value}. Check for a jam, and that it was primed")

    def end(self, interrupted: bool) -> None:
        self.outcome = self.outcome or Outcome.INTERRUPTED
        self._catapult.set_intake(0.0)
