"""What the sensors said in one loop, and what controllers are told.

Treat them as read-only. Frozen classes and named tuples would cost each loop much more.
"""

import math
from dataclasses import dataclass, fields, replace

from control.geometry import Pose, clamp
from control.settings import FULL_VOLTS

Pair = tuple[float, float]  # left, right
Volts = Pair

# Of a wheel, in m/s.
STILL_SPEED = 0.03  # under this is a few ticks in the Talon's speed window
STOPPED_SPEED = 0.06  # under this, a move or a plan is at rest
ROLLING_SPEED = 0.08  # over this, it has broken away, and its direction can be trusted
MAX_READING = 1e9  # of any sensor, in any unit; a larger one is garbage


def within(volts: Volts, most: float) -> Volts:
    """Each side's, as far as there are so many."""
    left, right = volts
    if -most <= left <= most and -most <= right <= most:
        return volts
    return clamp(left, -most, most), clamp(right, -most, most)


@dataclass(slots=True)
class Snapshot:
    """One reading of every drive sensor, in metres, seconds and radians, forward positive."""

    time: float
    left_position: float
    right_position: float
    left_velocity: float
    right_velocity: float
    gyro_angle: float  # counter-clockwise, not wrapped
    gyro_wheels: float  # right_position - left_position when that gyro reading arrived
    gyro_connected: bool
    battery: float  # volts at the Talons
    missing: tuple[str, ...] = ()  # Talons that do not answer, such as "left leader"
    unconfigured: tuple[str, ...] = ()  # Talons that refused their settings
    rebooted: tuple[str, ...] = ()  # Talons that restarted since the last snapshot
    left_amps: float = 0.0  # from the bus, in one motor; 0 if it is not known
    right_amps: float = 0.0
    acceleration: float = 0.0  # along the floor, any way, by the gyro's accelerometer; or 0
    browned_out: bool = False  # the roboRIO has switched the motors off
    tilt: Pair = (0.0, 0.0)  # about the gyro's two level axes, if it has them

    @property
    def wheel_speed(self) -> float:
        """Of the faster wheel."""
        left, right = abs(self.left_velocity), abs(self.right_velocity)
        return left if left > right else right

    @property
    def available_volts(self) -> float:
        """A silent Talon reads zero, which says nothing of the battery."""
        return self.battery if 1.0 < self.battery < FULL_VOLTS else FULL_VOLTS

    def without_garbage(self, last: "Snapshot") -> "Snapshot":
        """With each reading that is not a number replaced by the one before it."""
        total = self.left_position + self.right_position + self.left_velocity + self.right_velocity
        total += self.gyro_angle + self.gyro_wheels + self.battery + self.acceleration
        total += self.left_amps + self.right_amps + self.tilt[0] + self.tilt[1]
        if -MAX_READING < total < MAX_READING:
            return self
        values = {item.name: getattr(self, item.name) for item in fields(self)}
        values["tilt"] = math.hypot(*self.tilt)
        bad = [n for n, v in values.items() if isinstance(v, float) and not abs(v) < MAX_READING]
        return replace(self, **{name: getattr(last, name) for name in bad})

    def travel_since(self, start: "Snapshot") -> Pair:
        return self.left_position - start.left_position, self.right_position - start.right_position


NO_READINGS = Snapshot(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, False, 0.0)


@dataclass(slots=True)
class DriveState:
    """The robot's best idea of itself. Wheel positions never jump, and start anywhere."""

    time: float
    elapsed: float  # since the state before
    pose: Pose
    left_position: float
    right_position: float
    left_velocity: float
    right_velocity: float
    track_width: float  # effective, with the scrub learned so far
    available_volts: float
    turned: float  # since start-up; unlike the heading, no reset or vision pose changes it
    blocked: bool = False  # by an obstacle or a brownout: pushing harder will not help
    has_both_encoders: bool = True
    speed_scale: float = 1.0  # of its planned speed at which an autonomous may go
    senses_turning: bool = True  # by a gyro or both encoders, and not by the model alone
    on_slope: bool = False

    @property
    def speed(self) -> float:
        return (self.left_velocity + self.right_velocity) / 2.0

    @property
    def turning(self) -> float:
        """Half the wheels' difference in speed."""
        return (self.right_velocity - self.left_velocity) / 2.0

    @property
    def wheel_speed(self) -> float:
        """Of the faster wheel."""
        left, right = abs(self.left_velocity), abs(self.right_velocity)
        return left if left > right else right

    @property
    def is_stopped(self) -> bool:
        return self.wheel_speed < STOPPED_SPEED

    @property
    def turn_rate(self) -> float:
        return (self.right_velocity - self.left_velocity) / self.track_width
