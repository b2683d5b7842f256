"""The robot as a weight on six tyres, of which the middle pair is a little lower.

Forces are per kilogram of robot, so they read as accelerations, and its mass never matters.
"""

from dataclasses import dataclass

GRAVITY = 9.81  # m/s²


@dataclass(frozen=True, slots=True)
class Body:
    cog_ahead: float  # m, of the middle axle
    cog_height: float
    wheelbase: float
    track: float  # by tape
    grip: float  # the coefficient of friction
    creep: float  # a tyre's slip over its rolling speed, for each unit of force over its load
    gyration: float  # m: the radius of gyration about the vertical
    pivot_offset: float = 0.0  # m from the point that the pose is of, forward to the middle axle

    def centre_of_pressure(self, acceleration: float) -> float:
        """Metres ahead of the middle axle. Speeding up moves the weight back."""
        return self.cog_ahead - acceleration * self.cog_height / GRAVITY

    def tipping_accelerations(self) -> tuple[float, float, float]:
        """The sizes at which it would tip: forward, backward, and to either side."""
        per_metre = GRAVITY / self.cog_height
        return (
            (self.wheelbase / 2 + self.cog_ahead) * per_metre,
            (self.wheelbase / 2 - self.cog_ahead) * per_metre,
            self.track / 2 * per_metre,
        )
