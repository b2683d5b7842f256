"""One pose from a camera, and how far to trust it."""

import math
from typing import NamedTuple, Protocol

from wpimath.geometry import Pose3d, Rotation3d, Transform3d

from control.geometry import Pose

# A tag's size in the picture falls with distance, so the error grows with its square.
METRES_AT_ONE_METRE, DEGREES_AT_ONE_METRE = 0.02, 1.4
MIN_METRES, MIN_DEGREES = 0.03, 2.0  # the field itself is built no better
SINGLE_TAG_ANGLE_FACTOR = 3.0  # times more, since one tag's corners show its angle badly
MAX_TAG_DISTANCE, MAX_SINGLE_TAG_DISTANCE = 7.0, 4.0  # metres
MAX_AMBIGUITY = 0.3  # of a lone tag, which fits two poses
MAX_HEIGHT = 0.5  # metres off the floor

# A picture's time, and each target's degrees to the right of its centre and above it.
Angles = tuple[float, list[tuple[float, float]]]


class Sighting(NamedTuple):
    pose: Pose  # of the robot's centre, from the blue origin
    time: float  # on the FPGA's clock, when the picture was taken
    tags: int
    distance: float  # to them, on average
    ambiguity: float = 0.0
    height: float = 0.0  # of the robot, which like its roll and pitch should be about nothing
    roll: float = 0.0
    pitch: float = 0.0

    @staticmethod
    def of(robot: Pose3d, time: float, tags: int, distance: float, ambiguity: float) -> "Sighting":
        turn = robot.rotation()
        pose = Pose(robot.x, robot.y, turn.z)
        return Sighting(pose, time, tags, distance, ambiguity, robot.z, turn.x, turn.y)

    @property
    def pose_3d(self) -> Pose3d:
        x, y, heading = self.pose
        return Pose3d(x, y, self.height, Rotation3d(self.roll, self.pitch, heading))

    @property
    def is_clear(self) -> bool:
        """Whether its tags are near enough, and fit only one pose."""
        if self.tags == 1:
            return self.distance < MAX_SINGLE_TAG_DISTANCE and self.ambiguity <= MAX_AMBIGUITY
        return self.distance < MAX_TAG_DISTANCE

    def std_devs(self) -> tuple[float, float]:
        """Metres and degrees; infinite for a pose that is not to be used."""
        if not (self.is_clear and abs(self.height) < MAX_HEIGHT):
            return math.inf, math.inf
        scale = self.distance**2 / self.tags
        degrees = max(DEGREES_AT_ONE_METRE * scale, MIN_DEGREES)
        return (
            max(METRES_AT_ONE_METRE * scale, MIN_METRES),
            degrees * (SINGLE_TAG_ANGLE_FACTOR if self.tags == 1 else 1.0),
        )


class CameraIO(Protocol):
    def heartbeat(self) -> float:
        """Changes with every picture, whether or not a tag is in it."""

    def newest(self) -> Sighting | None:
        """From the latest picture, if it has a tag and has not been read."""


def camera_mount(mount: tuple[float, ...]) -> Transform3d:
    """From POSE_CAMERA_MOUNT. WPILib's pitch is downward."""
    x, y, z, up, left = mount
    return Transform3d(x, y, z, Rotation3d(0.0, -math.radians(up), math.radians(left)))
