"""The gyro, with each reading paired with the encoders at the moment that it arrives.

A navX keeps its own clock, so the age of the reading that a loop happens to find wanders by a
whole update period. At speed that bends the odometry by centimetres. A paired reading has no age.

Waking a thread costs as much as the reading, so it wakes just after each one is due. It comes a
little earlier each time, and polls only when it has come too soon.
"""

import math
import time
from collections.abc import Callable

from control.geometry import sign_of, wrap
from control.settings import LOOP_PERIOD, Settings
from subsystems.drive.encoders import EncoderPair
from subsystems.drive.gyros import connect_gyro

POLL_PERIOD = 0.0025  # seconds
MAX_POLLS = 10
EARLIER = 0.0003  # seconds each time, which is more than a gyro's clock gains
FRESH = 0.9 * LOOP_PERIOD  # by the gyro's clock; of a faster gyro's readings, one a loop is used


class PairedGyro:
    def __init__(self, settings: Settings, encoders: EncoderPair) -> None:
        self.sensor = connect_gyro(settings)
        self._radians_per_degree = math.radians(sign_of(settings.gyro_upside_down))
        self._encoders = encoders
        self.reading = (0.0, 0.0, False)  # angle, right wheel's position less the left's, connected
        self.acceleration = 0.0
        self.tilt = (0.0, 0.0)
        self._due = 0.0
        self._stamp: float | None = None

    def await_reading(self, sleep_until: Callable[[float], None]) -> None:
        """Blocks until the next reading, or 45 ms. For a thread other than the robot loop's."""
        sensor, last = self.sensor, self._stamp
        self._due += LOOP_PERIOD - EARLIER
        if self._due < time.perf_counter():  # it has lost the gyro's beat, and must find it again
            self._due, last = time.perf_counter(), sensor.stamp()
        for _ in range(MAX_POLLS):
            sleep_until(self._due)
            self._stamp = stamp = sensor.stamp()
            if stamp is None or last is None or abs(stamp - last) > FRESH:
                break
            self._due = time.perf_counter() + POLL_PERIOD
        left, right = self._encoders.positions()
        degrees, connected, pitch, roll, self.acceleration = sensor.read()
        self.reading = degrees * self._radians_per_degree, right - left, connected
        # A gyro that drops out must not look like a robot that tips.
        if connected and math.isfinite(pitch + roll):
            self.tilt = self._nearest(pitch, 0), self._nearest(roll, 1)

    def _nearest(self, degrees: float, axis: int) -> float:
        """Not wrapped, since a board that is upside down rests near half a turn."""
        return self.tilt[axis] + wrap(math.radians(degrees) - self.tilt[axis])
