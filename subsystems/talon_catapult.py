"""The catapult's adapter: two Talon SRX and a limit switch."""

import math

import wpilib
from phoenix5 import ControlMode, StatusFrameEnhanced

from control.settings import Settings
from subsystems.catapult import CatapultReading
from subsystems.drive_io import HANG_TIME
from subsystems.talons import Talon

WINCH_FRAMES_MS = {StatusFrameEnhanced.Status_1_General: 50}
INTAKE_FRAMES_MS = {**WINCH_FRAMES_MS, StatusFrameEnhanced.Status_2_Feedback0: 10}


class TalonCatapult:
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
        self._radians_per_tick = (
            math.tau / settings.intake_ticks_per_turn / settings.roller_gear_ratio
        )

    def read(self) -> CatapultReading:
        talons = self.winch, self.intake
        for talon in talons:
            talon.check_reboot()
        return CatapultReading(
            wpilib.Timer.getFPGATimestamp(),
            not self.switch.get(),  # closed pulls it low, so a cut wire reads as unprimed
            self.intake.device.getSelectedSensorPosition() * self._radians_per_tick,
            self.intake.device.getSelectedSensorVelocity() * self._radians_per_tick * 10,
            all(talon.answers() and not talon.refused for talon in talons),
        )

    def set_outputs(self, winch: float, intake: float) -> None:
        self.winch.device.set(ControlMode.PercentOutput, winch)
        self.intake.device.set(ControlMode.PercentOutput, intake)
