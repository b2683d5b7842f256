"""Infrared range sensors for wall following: two a side, Sharp GP2Y0A02YK0F."""

import math
from typing import Protocol

import wpilib

from control.moves.wall import Ranges
from control.settings import Settings

NEAREST, FARTHEST = 0.2, 1.5  # metres


class Rangers(Protocol):
    def has(self, side: str) -> bool: ...

    def read(self) -> Ranges: ...


def has_sensors(settings: Settings, side: str) -> bool:
    channels = settings.range_channels
    return None not in (channels[:2] if side == "left" else channels[2:])


def believable(metres: float) -> float:
    """A sensor reports anything outside its span as the nearer end of that span."""
    return metres if NEAREST + 1e-3 < metres < FARTHEST - 1e-3 else math.inf


class SharpRangers:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self.sensors = [
            None if channel is None else wpilib.SharpIR.GP2Y0A02YK0F(channel)
            for channel in settings.range_channels
        ]

    def has(self, side: str) -> bool:
        return has_sensors(self._settings, side)

    def read(self) -> Ranges:
        return Ranges._make(
            believable(sensor.getRange() / 100) if sensor else math.inf for sensor in self.sensors
        )
