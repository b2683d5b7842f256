"""The relay test: rock the robot about a spot, and get Ziegler-Nichols gains from the rocking."""

import math
from dataclasses import astuple, dataclass

import numpy as np
from numpy.typing import ArrayLike

from control.configuration.schema import MAX_GAIN
from control.errors import InputError
from control.following.gains import PID
from control.physics.model import sign

RELAY_VOLTS = 2.5
HYSTERESIS = 0.006  # metres past the spot; with less, only the gears rattle in their backlash
DURATION = 10.0  # seconds; a heavy robot takes over one for each cycle
MAX_TRAVEL = 0.25  # metres, of either wheel
MIN_CYCLES = 4
MIN_AMPLITUDE = 0.001  # metres either way
# Standard deviation of the periods, over their mean, that is no steady rocking.
MAX_PERIOD_SPREAD = 0.25


def relay_volts(ahead: bool, speed: float, ks: float) -> float:
    """Push toward the spot. Friction is cancelled, or it would pass for a stabler loop."""
    return (-RELAY_VOLTS if ahead else RELAY_VOLTS) + ks * sign(speed)


@dataclass(frozen=True, slots=True)
class Oscillation:
    ultimate_gain: float  # V/m at which P alone would keep the robot rocking
    period: float

    @property
    def gains(self) -> PID:
        """Ziegler and Nichols' classic rule."""
        kp = 0.6 * self.ultimate_gain
        return PID(kp, kp / (self.period / 2), kp * self.period / 8)


def measure_oscillation(times: ArrayLike, positions: ArrayLike, volts: ArrayLike) -> Oscillation:
    """From one relay test's rows. The first third, in which the rocking builds up, is left out."""
    rows = np.array([times, positions, volts], dtype=float)
    time, position, push = rows[:, rows.shape[1] // 3 :]
    offset = position - position.mean() if len(position) else position
    rises = np.flatnonzero((offset[:-1] < 0.0) & (offset[1:] >= 0.0))
    if len(rises) > MIN_CYCLES:
        periods, whole = np.diff(time[rises]), slice(rises[0], rises[-1])
        swing = math.sqrt(2.0) * float(offset[whole].std())  # as of a sine wave
        relay = float(np.abs(push[whole]).max() + np.abs(push[whole]).min()) / 2
        steady = periods.std() < MAX_PERIOD_SPREAD * periods.mean()
        if steady and relay > 0.0 and MIN_AMPLITUDE < swing < MAX_TRAVEL:
            oscillation = Oscillation(4 * relay / (math.pi * swing), float(periods.mean()))
            if max(astuple(oscillation.gains)) <= MAX_GAIN:
                return oscillation
    raise InputError(
        "The robot did not rock steadily in the relay test. Run the wiring check, and then hold "
        "Y in test mode until the test ends, with the robot on the floor."
    )
