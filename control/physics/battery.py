"""What the battery and the current limit leave for a plan, as limits that are linear in the volts.

A motor draws its volts beyond the back-EMF, over its ohms. The bus sags by the sum of those.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

from control.physics.model import MOTOR_OHMS
from control.settings import Settings

HEADROOM = 0.2  # volts kept free for steering; found by trial with suite `speed`
# A roboRIO 2 switches the motors off at 6.75 V, where the battery gives only 8% more power.
MIN_BUS_VOLTS = 8.0  # found by trial with the scrimmage
CURRENT_FRACTION = 0.9  # of PEAK_CURRENT_LIMIT, past which a Talon would fall back to the lower one
LAUNCH_EMF = 2.0  # volts, at which the limit on power is exact; derived: within 3% from 0 to 6


class VoltLimit(NamedTuple):
    """For either side: |own × its volts + other × the other's − the same of back-EMF| ≤ most."""

    name: str
    volts: tuple[float, float]  # own, and other
    back_emf: tuple[float, float]
    most: float


@dataclass(frozen=True, slots=True)
class Battery:
    volts: float  # with the motors off
    ohms: float
    motors: int
    peak_amps: float  # from the bus, for each motor

    def limits(self, spinning: bool = False) -> list[VoltLimit]:
        sag, most = self.ohms * self.motors / 2 / MOTOR_OHMS, self.volts - HEADROOM
        other = -sag if spinning else sag
        by_the_guard = (self.volts - MIN_BUS_VOLTS - HEADROOM) / self.ohms / self.motors
        amps = max(min(CURRENT_FRACTION * self.peak_amps, by_the_guard), 5.0)
        watts = amps * (self.volts - self.ohms * self.motors * amps)
        # Volts × (volts − back-EMF) is the power times the ohms. This tangent lies inside that.
        root = math.sqrt(LAUNCH_EMF**2 + 4 * watts * MOTOR_OHMS)
        slope = (1.0 + LAUNCH_EMF / root) / 2
        return [
            VoltLimit("battery", (1.0 + sag, other), (sag, other), most),
            VoltLimit("battery", (1.0 + sag, 0.0), (sag, 0.0), most),  # the other side may brake
            VoltLimit(
                "current", (1.0, 0.0), (slope, 0.0), (LAUNCH_EMF + root) / 2 - slope * LAUNCH_EMF
            ),
        ]


def battery_of(settings: Settings) -> Battery | None:
    """None until `tune` has fitted it."""
    if settings.battery_ohms is None:
        return None
    return Battery(
        settings.battery_volts,
        settings.battery_ohms,
        len(settings.motors),
        settings.peak_current_limit,
    )
