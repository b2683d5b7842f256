"""The drivetrain's model: the volts that a motion needs."""

from dataclasses import dataclass


def sign(value: float) -> float:
    return 1.0 if value > 0.0 else -1.0 if value < 0.0 else 0.0


@dataclass(frozen=True, slots=True)
class DriveModel:
    """With v the mean wheel speed, w half their difference, and a and b their rates:

    left volts  = ks sign(left)  + kv v + ka a - (kv_turn w + ka_turn b) - kv_difference left / 2
    right volts = ks sign(right) + kv v + ka a + (kv_turn w + ka_turn b) + kv_difference right / 2
    """

    ks: float
    kv: float
    ka: float
    kv_turn: float
    ka_turn: float
    track_width: float  # effective: the robot turns at (right - left) / track_width
    kv_difference: float = 0.0  # the right side's kV minus the left's

    def motion_volts(
        self, left: float, right: float, left_acceleration: float, right_acceleration: float
    ) -> tuple[float, float]:
        """Each side's volts for these wheel speeds and accelerations, static friction aside."""
        forward = self.kv * (left + right) + self.ka * (left_acceleration + right_acceleration)
        turn = self.kv_turn * (right - left) + self.ka_turn * (
            right_acceleration - left_acceleration
        )
        return (
            (forward - turn - self.kv_difference * left) / 2,
            (forward + turn + self.kv_difference * right) / 2,
        )

    def volts(
        self, left: float, right: float, left_acceleration: float, right_acceleration: float
    ) -> tuple[float, float]:
        """Each side's whole feedforward. A wheel at rest gets ks the way it is about to go."""
        left_volts, right_volts = self.motion_volts(
            left, right, left_acceleration, right_acceleration
        )
        return (
            left_volts + self.ks * sign(left or left_acceleration),
            right_volts + self.ks * sign(right or right_acceleration),
        )
