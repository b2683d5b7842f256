"""Which way is down, for a gyro that gives only its turning and its acceleration.

The ADIS16470's own complementary angles follow its accelerometer within half a second, so a launch
reads as a tilt of twenty degrees. This follows the turning, and trusts the accelerometer slowly.
"""

import math

from control.state import Pair

Vector = tuple[float, float, float]

# Derived: a change of 4 m/s then tilts it by about 1°, and a drift of 0.01°/s by 0.2°.
SETTLING_TIME = 20.0  # seconds
ONE_G = 0.95, 1.05  # outside this, the accelerometer feels more than gravity


class Gravity:
    def __init__(self) -> None:
        self.up: Vector = 0.0, 0.0, 1.0  # in the gyro's own axes
        self._angles: Vector = 0.0, 0.0, 0.0
        self._readings = 0

    @property
    def tilt(self) -> Pair:
        """Radians about its y axis, and about its x axis."""
        x, y, z = self.up
        return math.atan2(-x, math.hypot(y, z)), math.atan2(y, z)

    def update(self, angles: Vector, felt: Vector, elapsed: float) -> None:
        """`angles` is the sum of its turning about each axis in radians, and `felt` is in g."""
        a, b, c = (now - before for now, before in zip(angles, self._angles, strict=True))
        self._angles, (x, y, z) = angles, self.up
        # A fixed direction turns the other way to the gyro, by Rodrigues' formula.
        angle = math.hypot(a, b, c) or 1e-9
        cos, sin = math.cos(angle), math.sin(angle) / angle
        along = (a * x + b * y + c * z) * (1.0 - cos) / angle**2
        x, y, z = (
            x * cos + (y * c - z * b) * sin + a * along,
            y * cos + (z * a - x * c) * sin + b * along,
            z * cos + (x * b - y * a) * sin + c * along,
        )
        if ONE_G[0] < math.hypot(*felt) < ONE_G[1]:
            self._readings += 1  # it starts from the first few
            share = max(elapsed / SETTLING_TIME, 1.0 / self._readings**2)
            x, y, z = (old + (new - old) * share for old, new in zip((x, y, z), felt, strict=True))
        size = math.hypot(x, y, z)
        self.up = x / size, y / size, z / size

    def along_the_floor(self, felt: Vector) -> float:
        """In g."""
        upward = sum(a * b for a, b in zip(felt, self.up, strict=True))
        return math.sqrt(max(math.hypot(*felt) ** 2 - upward**2, 0.0))
