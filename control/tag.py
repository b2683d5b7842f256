"""Where an AprilTag hangs."""

from typing import NamedTuple

from wpimath.geometry import Pose3d, Quaternion, Rotation3d


class Tag(NamedTuple):
    number: int
    place: tuple[float, ...]  # its centre's x, y and z
    quaternion: tuple[float, ...]  # w, x, y and z

    @property
    def pose(self) -> Pose3d:
        x, y, z = self.place
        return Pose3d(x, y, z, Rotation3d(Quaternion(*self.quaternion)))
