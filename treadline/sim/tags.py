"""Which AprilTags a camera could see from where it is."""

import math
from typing import NamedTuple

import numpy as np
import shapely
from wpimath.geometry import Pose3d, Rotation3d, Transform3d

from paths.field.obstacles import FieldMap

HALF_VIEW = math.radians(41), math.radians(28)  # across, and up and down, as a Limelight 3G has
MAX_DISTANCE = 7.0  # metres
MAX_SLANT = math.radians(70)  # from a tag's face
MIN_BLOCKING_AREA = 1.0  # m², of an obstacle that is taken to hide what is behind it
PRACTICE_DISTANCE = 1.7  # metres


class SeenTag(NamedTuple):
    number: int
    from_camera: Transform3d

    @property
    def distance(self) -> float:
        return self.from_camera.translation().norm()


class Tags:
    """Where the field does not say what tags it has, a pair always stands ahead of the camera."""

    def __init__(self, field: FieldMap | None) -> None:
        self._tags = field.tags if field else None
        self._poses = [tag.pose for tag in self._tags or ()]
        self._places = np.reshape([tag.place for tag in self._tags or ()], (-1, 3))
        self._faces = np.exp(1j * np.array([pose.rotation().z for pose in self._poses]))
        solids = field.obstacles if field and not field.grown else ()
        shapes = (shapely.Polygon(solid.corners) for solid in solids)
        large = [shape.buffer(-0.05) for shape in shapes if shape.area > MIN_BLOCKING_AREA]
        self._blocking = shapely.union_all(large)

    def seen_from(self, camera: Pose3d) -> list[SeenTag]:
        if self._tags is None:
            facing = Transform3d(PRACTICE_DISTANCE, 0.0, 0.0, Rotation3d(0.0, 0.0, math.pi))
            return [SeenTag(1, facing), SeenTag(2, facing)]
        offsets = self._places - (camera.x, camera.y, camera.z)
        ahead, left, up = (offsets @ camera.rotation().toMatrix()).T
        slants = np.angle(-(offsets[:, 0] + 1j * offsets[:, 1]) / self._faces)
        in_view = (
            (np.abs(left) < ahead * math.tan(HALF_VIEW[0]))
            & (np.abs(up) < ahead * math.tan(HALF_VIEW[1]))
            & (np.linalg.norm(offsets, axis=1) < MAX_DISTANCE)
            & (np.abs(slants) < MAX_SLANT)
        )
        return [
            SeenTag(self._tags[index].number, self._poses[index] - camera)
            for index in np.flatnonzero(in_view)
            if not self._blocking.intersects(
                shapely.LineString([(camera.x, camera.y), self._places[index, :2]])
            )
        ]
