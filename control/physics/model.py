"""The drivetrain's model: the volts that a motion needs."""

from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Numbers = TypeVar("Numbers", float, NDArray[np.float64])

WIDE_CURVE = 0.1  # turn over speed; about the slip at which tread on carpet starts to slide
FRICTION_FADE = 0.015  # m/s at which all of the friction is given; less would chatter
NO_FADE = 1e-12
MOTOR_OHMS = 0.09  # a CIM's


def sign(value: float) -> float:
    return 1.0 if value > 0.0 else -1.0 if value < 0.0 else 0.0


def sliding_fraction(speed: Numbers, turn: Numbers) -> Numbers:
    """The share of turning friction, from -1 to 1. `turn` is half the wheels' difference.

    In a wide curve the end tyres only creep sideways. In a tight one they slide, as on the spot.
    """
    fraction: Numbers = turn / (turn * turn + (WIDE_CURVE * speed) ** 2 + 1e-30) ** 0.5
    return fraction


@dataclass(frozen=True, slots=True)
class DriveModel:
    """With v the mean wheel speed, w half their difference, and a and b their rates:

    left volts  = ks sign(left)  + kv v + ka a - (kv_turn w + ka_turn b + turning friction)
    right volts = ks sign(right) + kv v + ka a + (kv_turn w + ka_turn b + turning friction)

    The right side has half of `ks_difference` and `kv_difference` more, and the left half less.
    """

    ks: float
    kv: float
    ka: float
    kv_turn: float
    ka_turn: float
    track_width: float  # effective: the robot turns at (right - left) / track_width
    kv_difference: float = 0.0  # the right side's kV minus the left's
    turning_friction: float = 0.0  # volts on the spot: KS_TURN - KS
    ks_difference: float = 0.0

    @property
    def side_ks(self) -> tuple[float, float]:
        return self.ks - self.ks_difference / 2.0, self.ks + self.ks_difference / 2.0

    @property
    def most_friction(self) -> float:
        """Volts that the stiffer side needs before the robot turns on the spot."""
        return max(self.side_ks) + self.turning_friction

    def motion_volts(
        self, left: float, right: float, left_acceleration: float, right_acceleration: float
    ) -> tuple[float, float]:
        """Each side's volts for these wheel speeds and accelerations, static friction aside."""
        forward = self.kv * (left + right) + self.ka * (left_acceleration + right_acceleration)
        turn = self.kv_turn * (right - left) + self.ka_turn * (
            right_acceleration - left_acceleration
        )
        return (
            (forward - turn - self.kv_difference * left) / 2.0,
            (forward + turn + self.kv_difference * right) / 2.0,
        )

    def friction_volts(
        self, left: float, right: float, fade: float = FRICTION_FADE, turning: float | None = None
    ) -> tuple[float, float]:
        """Each side's volts against friction. `turning` stands in for `turning_friction`."""
        turn, scrub = (right - left) / 2.0, self.turning_friction if turning is None else turning
        if scrub:
            scrub *= sliding_fraction((left + right) / 2.0, turn)
            scrub *= abs(turn) / fade if -fade < turn < fade else 1.0
        left = 1.0 if left > fade else -1.0 if left < -fade else left / fade
        right = 1.0 if right > fade else -1.0 if right < -fade else right / fade
        half = self.ks_difference / 2.0
        return (self.ks - half) * left - scrub, (self.ks + half) * right + scrub

    def volts(
        self, left: float, right: float, left_acceleration: float, right_acceleration: float
    ) -> tuple[float, float]:
        """Each side's whole feedforward. A wheel at rest gets ks the way it is about to go."""
        motion = self.motion_volts(left, right, left_acceleration, right_acceleration)
        friction = self.friction_volts(
            left or left_acceleration * 1e-6, right or right_acceleration * 1e-6, NO_FADE
        )
        return motion[0] + friction[0], motion[1] + friction[1]
