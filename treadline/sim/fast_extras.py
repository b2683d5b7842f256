"""The catapult's and the range sensors' adapters on stepped time."""

import math

from control.moves.wall import Ranges
from control.settings import FULL_VOLTS, Settings
from subsystems.catapult import CatapultReading
from subsystems.rangers import believable, has_sensors
from treadline.sim.chassis import Chassis
from treadline.sim.fast_drive import FastDrive


class FastCatapult:
    def __init__(self, settings: Settings, drive: FastDrive) -> None:
        self._drive = drive
        self._mechanism = drive.chassis.mechanism
        self._winch_sign = -1.0 if settings.winch_inverted else 1.0
        self._intake_sign = -1.0 if settings.intake_inverted else 1.0
        phase = -self._intake_sign if settings.intake_encoder_reversed else self._intake_sign
        self._radians_per_tick = (
            phase * math.tau / settings.intake_ticks_per_turn / settings.roller_gear_ratio
        )
        self._lead_volts = 0.0, 0.0

    def step(self, elapsed: float) -> None:
        winch, intake = self._lead_volts if self._drive.enabled else (0.0, 0.0)
        self._mechanism.step(winch, intake, elapsed)

    def read(self) -> CatapultReading:
        mechanism = self._mechanism
        return CatapultReading(
            self._drive.time,
            mechanism.switch_closed,
            round(mechanism.ticks) * self._radians_per_tick,
            mechanism.ticks_per_second * self._radians_per_tick,
        )

    def set_outputs(self, winch: float, intake: float) -> None:
        self._lead_volts = (
            winch * self._winch_sign * FULL_VOLTS,
            intake * self._intake_sign * FULL_VOLTS,
        )


class FastRangers:
    def __init__(self, settings: Settings, chassis: Chassis) -> None:
        self._settings, self._chassis = settings, chassis

    def has(self, side: str) -> bool:
        return has_sensors(self._settings, side)

    def read(self) -> Ranges:
        readings = self._chassis.walls.ranges(self._chassis.plant.pose)
        return Ranges._make(
            math.inf if channel is None else believable(reading)
            for channel, reading in zip(self._settings.range_channels, readings, strict=True)
        )
