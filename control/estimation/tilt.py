"""How the robot leans from upright, whichever way its gyro is mounted.

A lean is a complex number: radians about the gyro's two level axes. Nothing that is learned here
outlasts a mode, unless the gyro lies square, as on a robot that stands on the floor.
"""

import math

from control.state import Pair

SLOPE = math.radians(3.0)  # measured: a drop-centre chassis rocks by two degrees on a level floor
STEEPEST_SLOPE = math.radians(18.0)  # chosen just over a ramp's: more is tipping, or propped
SQUARE = math.radians(5.0)  # chosen: a mount is truer than this, and a ramp is steeper
LONGEST_SLOPE = 3.0  # metres, chosen: a tilt that lasts longer is the gyro's own
# Found by trial with suite `ramps`.
LEVELLING_TIME = 2.0  # seconds of driving in which a tilt under SLOPE becomes the level
SETTLING_TIME = 0.25  # seconds more on a slope: over the ridge, or bouncing off
FALLEN, FALLEN_TIME = math.radians(40), 0.4  # a robot can rock back from that tilt, but sooner
PITCH_LEAD = 0.15  # seconds ahead at which the pitch is foreseen
MIN_EVIDENCE = 0.02  # of the pull times the tilt, over time: about the first 20 cm of a bump


class Tilt:
    def __init__(self, mount: Pair | None) -> None:
        """`mount` is GYRO_TILT: the degrees that the gyro reads on a level floor."""
        self._mount = None if mount is None else complex(*mount) * math.pi / 180.0
        self._level = self._mount
        self._driven_level: complex | None = None  # for a robot that was disabled on a ramp
        self._lean = self._lean_rate = self._nose_down = self._steady = 0j
        self._steady_metres = self._time_fallen = 0.0
        self._since_slope = math.inf
        self.angle = 0.0  # any way; 0 while it is not known
        self.on_slope = self.mount_is_wrong = False

    @property
    def has_fallen(self) -> bool:
        return self._time_fallen > FALLEN_TIME

    @property
    def angle_soon(self) -> float:
        return max(self.angle, abs(self._lean + PITCH_LEAD * self._lean_rate))

    @property
    def pitch(self) -> float | None:
        """Nose down, a moment from now. None until a slope has shown that direction."""
        if abs(self._nose_down) < MIN_EVIDENCE:
            return None
        soon = self._lean + PITCH_LEAD * self._lean_rate
        return (soon / self._nose_down).real * abs(self._nose_down)

    def update_pitch_axis(self, speed_gained: float) -> None:
        """`speed_gained` is what the volts do not explain. A slope gives it with the nose down."""
        if self.angle < STEEPEST_SLOPE:
            self._nose_down += self._lean * speed_gained

    def update(self, reading: Pair | None, metres: float, elapsed: float, enabled: bool) -> None:
        """`reading` is None while the gyro is not believed."""
        before, self._lean = self._lean, 0j
        if reading is not None:
            tilt = complex(*reading)
            if not enabled:
                self._stand(tilt)
            elif metres or self._level is None:
                self._drive(tilt, metres, elapsed)
            if self._level is not None:
                self._lean = tilt - self._level
        self.angle = abs(self._lean)
        if self.angle > math.pi:
            self._lean = _wrapped(self._lean, math.tau)
            self.angle = abs(self._lean)
        self._time_fallen = self._time_fallen + elapsed if self.angle > FALLEN else 0.0
        self._since_slope = 0.0 if self.angle > SLOPE else self._since_slope + elapsed
        self.on_slope = self._since_slope < SETTLING_TIME
        if self.on_slope and elapsed:
            self._lean_rate = (self._lean_rate + (self._lean - before) / elapsed) / 2.0
        else:
            self._lean_rate = 0j

    def _stand(self, tilt: complex) -> None:
        """It may be on a cart, on a ramp or in someone's hands."""
        self._nose_down, self._steady_metres = 0j, 0.0
        if self._mount is not None and not self.mount_is_wrong:
            self._level = self._mount
        else:
            levels = (one for one in (tilt, self._driven_level) if one is not None)
            self._level = next(filter(_is_square, levels), None)

    def _drive(self, tilt: complex, metres: float, elapsed: float) -> None:
        if self._level is not None and self.angle < SLOPE:
            self._steady_metres = 0.0
            if self._mount is None or self.mount_is_wrong:
                self._level += (tilt - self._level) * elapsed / (LEVELLING_TIME + elapsed)
                self._driven_level = self._level
            return
        if abs(tilt - self._steady) > SLOPE:
            self._steady, self._steady_metres = tilt, 0.0
        self._steady_metres += metres
        if abs(self._steady_metres) > LONGEST_SLOPE or (self._level is None and _is_square(tilt)):
            self._level = tilt
            if self._mount is not None:
                self.mount_is_wrong = abs(_wrapped(tilt - self._mount, math.tau)) > SLOPE


def _is_square(tilt: complex) -> bool:
    """Flat, upside down, or on an edge."""
    return abs(_wrapped(tilt, math.pi / 2)) < SQUARE


def _wrapped(tilt: complex, period: float) -> complex:
    return complex(math.remainder(tilt.real, period), math.remainder(tilt.imag, period))
