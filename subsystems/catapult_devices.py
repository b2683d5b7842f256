"""The catapult's devices: two Talon SRX and a limit switch."""

import math
from typing import NamedTuple

import wpilib
from phoenix5 import ControlMode, StatusFrameEnhanced

from control.settings import Settings
from subsystems.drive.io import HANG_TIME
from subsystems.drive.talons import Talon

WINCH_FRAMES_MS = {StatusFrameEnhanced.Status_1_General: 50}
INTAKE_FRAMES_MS = {**WINCH_FRAMES_MS, StatusFrameEnhanced.Status_2_Feedback0: 10}
START_UP = 0.5  # seconds for the Talons' first frames to arrive


class CatapultReading(NamedTuple):
    time: float
    switch_closed: bool
    roller_angle: float  # radians
    roller_speed: float
    talons_ok: bool = True


class CatapultDevices:
    def __init__(self, settings: Settings) -> None:
        amps = settings.current_limit, settings.peak_current_limit
        self.winch = Talon(settings.winch_id, amps, WINCH_FRAMES_MS)
        self.intake = Talon(settings.intake_id, amps, INTAKE_FRAMES_MS)
        self.winch.device.setInverted(settings.winch_inverted)
        self.intake.device.setInverted(settings.intake_inverted)
        self.intake.device.setSensorPhase(settings.intake_encoder_reversed)
        for talon in self.winch, self.intake:
            talon.device.setExpiration(HANG_TIME)
            talon.device.setSafetyEnabled(True)
        self.switch = wpilib.DigitalInput(settings.primed_switch_channel)
        self._due = wpilib.Timer.getFPGATimestamp() + START_UP
        self._radians_per_tick = (
            math.tau / settings.intake_ticks_per_turn / settings.roller_gear_ratio
        )

    def read(self) -> CatapultReading:
        talons, now = (self.winch, self.intake), wpilib.Timer.getFPGATimestamp()
        for talon in talons:
            talon.check_reboot()
        return CatapultReading(
            now,
            not self.switch.get(),  # closed pulls it low, so a cut wire reads as unprimed
            self.intake.device.getSelectedSensorPosition() * self._radians_per_tick,
            self.intake.device.getSelectedSensorVelocity() * self._radians_per_tick * 10,
            now < self._due or all(talon.answers() and not talon.refused for talon in talons),
        )

    def set_outputs(self, winch: float, intake: float) -> None:
        """From -1 to 1. The roller is on the intake's motor."""
        self.winch.device.set(ControlMode.PercentOutput, winch)
        self.intake.device.set(ControlMode.PercentOutput, intake)
