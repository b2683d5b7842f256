"""A simulated catapult: a winch cam with a limit switch, and the intake's motor."""

import math

import wpilib
from wpilib.simulation import DIOSim

from control.geometry import sign_of
from control.settings import FULL_VOLTS, Settings
from subsystems import simulation
from subsystems.catapult_devices import CatapultDevices

CAM_SPEED = 0.9  # turns a second at full output
SWITCH_FROM = 0.82  # of a turn; the arm is down from here, and lets go at a whole turn
INTAKE_SPEED = 60.0  # radians a second at full output
INTAKE_FRICTION = 0.04  # of full output
RESPONSE = 0.04  # seconds: both motors' time constant
MAX_STEP = RESPONSE / 8


class CatapultSim:
    def __init__(self, devices: CatapultDevices, settings: Settings) -> None:
        truth = simulation.world.truth or settings
        self._winch = devices.winch.device.getSimCollection()
        self._intake = devices.intake.device.getSimCollection()
        self._switch = DIOSim(devices.switch)
        self._winch_sign = sign_of(truth.winch_inverted)
        self._intake_sign = sign_of(truth.intake_inverted)
        phase = sign_of(truth.intake_encoder_reversed)
        self._ticks_per_radian = self._intake_sign * phase * truth.intake_ticks_per_turn / math.tau
        self.cam = 0.0
        self.intake_angle = self.intake_speed = self._cam_speed = 0.0
        self.winch_output = self.intake_output = 0.0
        self.shots = 0
        self.taking_in = self.taking_in_unprimed = 0.0  # seconds
        self.switch_stuck: bool | None = None  # closed or open, whatever the cam does
        self.intake_jammed = False

    @property
    def primed(self) -> bool:
        return self.cam >= SWITCH_FROM

    def step(self, elapsed: float) -> None:
        winch, intake = self._winch, self._intake
        volts = winch.getMotorOutputLeadVoltage(), intake.getMotorOutputLeadVoltage()
        steps = max(math.ceil(elapsed / MAX_STEP), 1)
        for _ in range(steps):
            self._move(*volts, elapsed / steps)
        for talon in winch, intake:
            talon.setBusVoltage(wpilib.RobotController.getBatteryVoltage())
        intake.setQuadratureRawPosition(round(self.intake_angle * self._ticks_per_radian))
        intake.setQuadratureVelocity(round(self.intake_speed * self._ticks_per_radian / 10))
        self._switch.setValue(not (self.primed if self.switch_stuck is None else self.switch_stuck))
        simulation.report("Shots", self.shots)
        simulation.report("Intake motor forward", f"{self.taking_in:.2f} s")

    def _move(self, winch_lead_volts: float, intake_lead_volts: float, elapsed: float) -> None:
        self.winch_output = winch = winch_lead_volts * self._winch_sign / FULL_VOLTS
        self.intake_output = intake = intake_lead_volts * self._intake_sign / FULL_VOLTS
        fraction = elapsed / (RESPONSE + elapsed)
        self._cam_speed += (winch * CAM_SPEED - self._cam_speed) * fraction
        self.cam = max(self.cam + self._cam_speed * elapsed, 0.0)
        if self.cam >= 1.0:
            self.cam -= 1.0
            self.shots += 1
        free = math.copysign(max(abs(intake) - INTAKE_FRICTION, 0.0), intake) * INTAKE_SPEED
        self.intake_speed += (free - self.intake_speed) * fraction
        if self.intake_jammed:
            self.intake_speed = 0.0
        self.intake_angle += self.intake_speed * elapsed
        if intake > 0.0:
            self.taking_in += elapsed
            self.taking_in_unprimed += 0.0 if self.primed else elapsed
