"""Where a robot has a wheel on a ramp, and how fast it may go there. Points are x + iy."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from control.geometry import Point
from control.physics.body import GRAVITY
from control.settings import Settings
from paths.field.field_file import field_or_none
from paths.field.obstacles import Ramp

Array = NDArray[np.float64]
Points = NDArray[np.complex128]
USUAL_SPEED = 1.5  # m/s, where RAMP_SPEED does not say
RATED_SLOPE = math.radians(15)  # that RAMP_SPEED is for. The jolt goes by speed times slope.
MAX_RAMP_ACCELERATION = 2.0  # m/s², since the slope uses some of the robot's grip and balance
# Of its mean speed. Slowing on the way up and speeding up on the way down leans the robot's weight
# uphill, where holding one speed would pitch a tall robot onto its nose.
RIDGE_SPEED_FRACTION, FOOT_SPEED_FRACTION = 0.6, 1.35
ROCKING = math.radians(11)
WHEEL_MARGIN = 0.05  # metres, for the wheel's own size and the robot's error


class Ramps:
    """Arrays have a row for each ramp."""

    def __init__(self, ramps: Sequence[Ramp], settings: Settings) -> None:
        self.ramps = ramps
        wheelbase = settings.wheelbase or 0.7 * settings.bumper_length
        self.reach = complex(wheelbase / 2 + WHEEL_MARGIN, settings.track_width / 2)
        self.centres = np.array([[complex(*one.centre[:2])] for one in ramps]).reshape(-1, 1)
        self.ways = np.exp(1j * np.array([one.centre.heading for one in ramps])).reshape(-1, 1)
        sizes = np.array([complex(one.length, one.width) for one in ramps]).reshape(-1, 1)
        self.halves = sizes / 2 + self.reach  # within which the robot's centre has a wheel on it
        steepness = np.array([max(one.slope / RATED_SLOPE, 1e-6) for one in ramps]).reshape(-1, 1)
        self.speeds: Array = (settings.ramp_speed or USUAL_SPEED) / steepness
        # Going over the ridge, a robot rocks on past the slope's own angle.
        tips_at = (
            math.atan(min(body.tipping_accelerations()) / GRAVITY)
            if (body := settings.body)
            else math.inf
        )
        self.may_tip = np.array([one.slope + ROCKING > tips_at for one in ramps]).reshape(-1, 1)

    def local(self, points: Points) -> Points:
        """Across each ramp, and along its ridge."""
        return np.asarray((points - self.centres) / self.ways)

    def under(self, points: Points) -> NDArray[np.bool_]:
        local = self.local(points)
        across = np.abs(local.real) < self.halves.real
        return np.asarray(across & (np.abs(local.imag) < self.halves.imag))

    def speed_limits(self, points: Points) -> Array:
        """Its square grows evenly with the distance from the ridge: a steady acceleration."""
        from_ridge = np.abs(self.local(points).real) / self.halves.real
        squares = np.interp(from_ridge, (0, 1), (RIDGE_SPEED_FRACTION**2, FOOT_SPEED_FRACTION**2))
        limits = np.where(self.under(points), self.speeds * np.sqrt(squares), np.inf)
        return np.asarray(limits.min(0, initial=np.inf))

    def speed_along(self, line: Sequence[Point]) -> float:
        """The lowest mean speed of any ramp on a line through these points."""
        points = np.array([complex(*point) for point in line])
        lengths = self.crossed(points[:-1], points[1:])
        return float(np.where(lengths > 0.0, self.speeds, np.inf).min(initial=np.inf))

    def crossed(self, starts: Points, ends: Points) -> Array:
        """The metres of each straight line that have a wheel on each ramp."""
        first, lines = self.local(starts), (ends - starts) / self.ways
        enters, leaves = np.zeros(lines.shape), np.ones(lines.shape)
        for part in np.real, np.imag:
            step = part(lines) + 1e-12
            low, high = ((way * part(self.halves) - part(first)) / step for way in (-1, 1))
            enters = np.maximum(enters, np.minimum(low, high))
            leaves = np.minimum(leaves, np.maximum(low, high))
        return np.asarray(np.maximum(leaves - enters, 0.0) * np.abs(lines))


def ramps_of(settings: Settings) -> Ramps | None:
    field = field_or_none(settings)
    return Ramps(field.ramps, settings) if field and field.ramps else None
