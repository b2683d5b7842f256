"""What the sensors said in one loop, and what controllers are told.

Treat them as read-only. Frozen classes and named tuples would cost each loop much more.
"""

from dataclasses import dataclass

from control.geometry import Pose

Pair = tuple[float, float]  # left, right
Volts = Pair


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

    def travel_since(self, start: "Snapshot") -> Pair:
        return self.left_position - start.left_position, self.right_position - start.right_position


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
    pace: float = 1.0  # of its planned speed at which an autonomous may go

    @property
    def speed(self) -> float:
        return (self.left_velocity + self.right_velocity) / 2

    @property
    def turn_rate(self) -> float:
        return (self.right_velocity - self.left_velocity) / self.track_width
