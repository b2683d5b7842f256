"""A simulated catapult: a winch cam with a limit switch, and the intake's motor."""

import math

from control.settings import FULL_VOLTS, Settings

CAM_SPEED = 0.9  # turns a second at full output
SWITCH_FROM = 0.82  # of a turn; the arm is down from here, and lets go at a whole turn
INTAKE_SPEED = 60.0  # radians a second at full output
INTAKE_FRICTION = 0.04  # of full output
RESPONSE = 0.04  # seconds


class Mechanism:
    def __init__(self, truth: Settings) -> None:
        self._winch_sign = -1.0 if truth.winch_inverted else 1.0
        self._intake_sign = -1.0 if truth.intake_inverted else 1.0
        phase = -1.0 if truth.intake_encoder_reversed else 1.0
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

    @property
    def switch_closed(self) -> bool:
        return self.primed if self.switch_stuck is None else self.switch_stuck

    @property
    def ticks(self) -> float:
        return self.intake_angle * self._ticks_per_radian

    @property
    def ticks_per_second(self) -> float:
        return self.intake_speed * self._ticks_per_radian

    def step(self, winch_lead_volts: float, intake_lead_volts: float, elapsed: float) -> None:
        self.winch_output = winch = winch_lead_volts * self._winch_sign / FULL_VOLTS
        self.intake_output = intake = intake_lead_volts * self._intake_sign / FULL_VOLTS
        share = elapsed / (RESPONSE + elapsed)
        self._cam_speed += (winch * CAM_SPEED - self._cam_speed) * share
        self.cam = max(self.cam + self._cam_speed * elapsed, 0.0)
        if self.cam >= 1.0:
            self.cam -= 1.0
            self.shots += 1
        free = math.copysign(max(abs(intake) - INTAKE_FRICTION, 0.0), intake) * INTAKE_SPEED
        self.intake_speed += (free - self.intake_speed) * share
        if self.intake_jammed:
            self.intake_speed = 0.0
        self.intake_angle += self.intake_speed * elapsed
        if intake > 0.0:
            self.taking_in += elapsed
            self.taking_in_unprimed += 0.0 if self.primed else elapsed
