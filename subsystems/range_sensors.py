"""Infrared range sensors for wall following: two a side, Sharp GP2Y0A02YK0F."""

import math
from functools import cached_property
from typing import TYPE_CHECKING

import commands2
import wpilib

from control.moves.wall import MAX_RANGE, MIN_RANGE, Ranges
from control.settings import Settings

if TYPE_CHECKING:
    from subsystems.simulated.range_sensors import RangeSensorsSim


class RangeSensors(commands2.Subsystem):
    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self._settings = settings
        self._sensors = [
            None if channel is None else wpilib.SharpIR.GP2Y0A02YK0F(channel)
            for channel in settings.range_channels
        ]

    def has(self, side: str) -> bool:
        return None not in (self._sensors[:2] if side == "left" else self._sensors[2:])

    def read(self) -> Ranges:
        return Ranges._make(
            _in_span(sensor.getRange() / 100) if sensor else math.inf for sensor in self._sensors
        )

    def simulationPeriodic(self) -> None:
        self.sim.step()

    @cached_property
    def sim(self) -> "RangeSensorsSim":
        from subsystems.simulated.range_sensors import (
            RangeSensorsSim,  # so that a robot never loads it
        )

        return RangeSensorsSim(self._sensors, self._settings)


def _in_span(metres: float) -> float:
    """A sensor reports anything outside its span as the nearer end of that span."""
    return metres if MIN_RANGE + 1e-3 < metres < MAX_RANGE - 1e-3 else math.inf
