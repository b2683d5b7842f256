"""Keeps the drive from drawing more power than the battery can give without a brownout.

A Talon's own current limit starts a tenth of a second late, which is too late for a slammed stick.
"""

import math

from control.geometry import clamp
from control.physics.model import MOTOR_OHMS
from control.settings import Settings
from control.state import Pair, Snapshot, Volts

MIN_BUS_VOLTS = 7.8  # a roboRIO 2 switches the motors off at 6.75
BATTERY_OHMS, MAX_BATTERY_OHMS = 0.02, 0.05  # with its wires: a sound one's, and a ruined one's
FALLING_TIME, RISING_TIME = 0.03, 0.2  # seconds in which the estimate of its resting volts follows
MIN_WATTS = 100.0  # for each motor, so that a flat battery still drives


class BrownoutLimiter:
    def __init__(self, settings: Settings) -> None:
        self._kv, self._motors = settings.kv, len(settings.motors)
        self._resting_volts, self._ohms = 12.5, BATTERY_OHMS

    def update(self, volts: Volts, speeds: Pair, snapshot: Snapshot, elapsed: float) -> None:
        """A battery that sags more than its ohms explain is taken for a flatter one."""
        if snapshot.browned_out:
            self._ohms = min(self._ohms * 1.1, MAX_BATTERY_OHMS)
        elif (bus := snapshot.battery) > 1.0:
            left, right = clamp(volts[0], -bus, bus), clamp(volts[1], -bus, bus)
            left, right = (
                left * (left - self._kv * speeds[0]),
                right * (right - self._kv * speeds[1]),
            )
            watts = (left * (left > 0.0) + right * (right > 0.0)) / MOTOR_OHMS / 2  # a motor's mean
            change = bus + self._ohms * watts * self._motors / bus - self._resting_volts
            time = RISING_TIME if change > 0.0 else FALLING_TIME
            self._resting_volts += change * elapsed / (time + elapsed)

    def limit(self, volts: Volts, speeds: Pair) -> Volts:
        """Both sides keep the same share of their push, and so the robot keeps its arc."""
        amps = (self._resting_volts - MIN_BUS_VOLTS) / self._ohms
        watts = max(MIN_BUS_VOLTS * amps / self._motors, MIN_WATTS)
        (left, right), most_power = volts, watts * MOTOR_OHMS
        if (
            left * (left - self._kv * speeds[0])
            < most_power
            > right * (right - self._kv * speeds[1])
        ):
            return volts
        share, free = 1.0, []
        for asked, speed in zip(volts, speeds, strict=True):
            back_emf = self._kv * speed
            free.append(clamp(back_emf, min(asked, 0.0), max(asked, 0.0)))  # it draws nothing
            # Where volts × (volts − back_emf) / ohms is those watts.
            root = math.sqrt(back_emf**2 + 4 * most_power)
            most = (back_emf + math.copysign(root, asked)) / 2
            if abs(asked) > abs(most):
                share = min(share, (most - free[-1]) / (asked - free[-1]))
        if share == 1.0:
            return volts
        return free[0] + (volts[0] - free[0]) * share, free[1] + (volts[1] - free[1]) * share
