"""Tells a slope from the gyro's tilt, whichever way the gyro is mounted."""

import math

from control.state import Pair

SLOPE = math.radians(3.0)  # a chassis rocks by less on a level floor
LEVELLING_TIME = 2.0  # seconds in which a smaller tilt becomes the level
LONGEST_SLOPE = 3.0  # metres; a tilt that lasts longer is the gyro's own
SETTLING_TIME = 0.25  # seconds for which it counts as on the slope: over the ridge, or bouncing off
FALLEN, FALLEN_TIME = math.radians(40), 0.4  # a robot can rock back from that tilt, but sooner
PITCH_LEAD = 0.15  # seconds ahead at which the pitch is foreseen
MIN_EVIDENCE = 0.02  # of the pull times the tilt, over time: about the first 20 cm of a bump


class Incline:
    def __init__(self) -> None:
        self._level: Pair | None = None
        self._travel, self._since_slope = 0.0, math.inf
        self.angle = self._time_fallen = 0.0
        self.on_slope = False
        self._tilt = self._tilt_rate = self._nose_down = 0j  # in the gyro's own axes

    @property
    def has_fallen(self) -> bool:
        return self._time_fallen > FALLEN_TIME

    @property
    def pitch(self) -> float | None:
        """Nose down, a moment from now. None until a slope has shown that direction."""
        if abs(self._nose_down) < MIN_EVIDENCE:
            return None
        soon = self._tilt + PITCH_LEAD * self._tilt_rate
        return (soon / self._nose_down).real * abs(self._nose_down)

    def feel_pull(self, speed_gained: float) -> None:
        """`speed_gained` is what the volts do not explain. A slope gives it with the nose down."""
        self._nose_down += self._tilt * speed_gained

    def update(self, tilt: Pair, metres: float, elapsed: float) -> None:
        if tilt == (0.0, 0.0) and self._level is None:  # it has no such axes, or no reading yet
            return
        pitch, roll = self._level or tilt
        before, self._tilt = self._tilt, complex(tilt[0] - pitch, tilt[1] - roll)
        self.angle = abs(self._tilt)
        self._time_fallen = self._time_fallen + elapsed if self.angle > FALLEN else 0.0
        if self.angle > SLOPE:
            self._since_slope, self._travel = 0.0, self._travel + metres
            self._tilt_rate = (self._tilt_rate + (self._tilt - before) / (elapsed or math.inf)) / 2
            fraction = float(abs(self._travel) > LONGEST_SLOPE)
        else:
            self._since_slope, self._travel = self._since_slope + elapsed, 0.0
            fraction = elapsed / (LEVELLING_TIME + elapsed)
        self.on_slope = self._since_slope < SETTLING_TIME
        self._level = pitch + (tilt[0] - pitch) * fraction, roll + (tilt[1] - roll) * fraction
