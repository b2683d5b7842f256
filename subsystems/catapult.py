"""Catapult, intake and roller. One subsystem, because nothing may be taken in while unprimed."""

from functools import cached_property
from typing import TYPE_CHECKING

import commands2

from control.mechanisms.winch import Winch, Winding
from control.settings import Settings
from subsystems.alerts import Alerts
from subsystems.catapult_devices import CatapultDevices

if TYPE_CHECKING:
    from subsystems.simulated.catapult import CatapultSim


class Catapult(commands2.Subsystem):
    def __init__(self, io: CatapultDevices, settings: Settings, alerts: Alerts) -> None:
        super().__init__()
        self.settings = settings
        self.alerts = alerts
        self.winch = Winch(settings.winch_timeout)
        # Commands require one of these, so that the intake can wait while the catapult primes.
        self.winch_motor, self.intake_motor = commands2.Subsystem(), commands2.Subsystem()
        self.reading = io.read()
        self.elapsed = 0.0
        self.roller_busy = False
        self._io = io
        self._intake = self._roller = 0.0

    @property
    def primed(self) -> bool:
        return self.winch.primed

    @property
    def is_idle(self) -> bool:
        return self.winch.mode is Winding.HOLD

    def periodic(self) -> None:
        before, self.reading = self.reading, self._io.read()
        self.elapsed = self.reading.time - before.time
        self.winch.step(self.reading.switch_closed, self.elapsed)
        self._write()
        self.alerts.set(
            "winch",
            self.winch.timed_out,
            "The catapult wound for too long, and was stopped. Check for a jam, and its switch.",
        )
        self.alerts.set(
            "catapult talons",
            not self.reading.talons_ok,
            "A Talon of the catapult does not answer. Check WINCH_ID, INTAKE_ID and the CAN wires.",
        )

    def simulationPeriodic(self) -> None:
        self.sim.step(self.elapsed)

    @cached_property
    def sim(self) -> "CatapultSim":
        from subsystems.simulated.catapult import (
            CatapultSim,  # here, so that a robot never loads it
        )

        return CatapultSim(self._io, self.settings)

    def wind(self, mode: Winding) -> None:
        self.winch.request(mode)
        self._write()

    def stop(self) -> None:
        self._intake = self._roller = 0.0
        self.roller_busy = False
        self.wind(Winding.HOLD)

    def set_intake(self, output: float) -> None:
        self._intake, self._roller = output, 0.0
        self._write()

    def set_roller(self, output: float) -> None:
        """Ignores the interlock."""
        self._intake, self._roller = 0.0, output
        self._write()

    def _write(self) -> None:
        intake = self._intake if self.winch.primed else 0.0
        roller = self._roller if self.settings.roller_gear_ratio > 0.0 else -self._roller
        self._io.set_outputs(self.winch.output, intake + roller)
