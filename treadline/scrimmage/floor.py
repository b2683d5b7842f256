"""Where the solid things and the uneven floor are, for the drawing, the driver and the judges."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from control.geometry import Pose
from control.settings import Settings
from paths.field.obstacles import FieldMap, Ramp
from treadline.collisions import Bumpers
from treadline.sim.run import Array

Flags = NDArray[np.bool_]
STEP = 0.01  # metres between the poses that a line is checked at


class Floor:
    """Poses are rows of x, y and heading. With no field, all is flat and clear."""

    def __init__(self, field: FieldMap | None, settings: Settings) -> None:
        self.field = field
        self.bumpers = Bumpers(field, settings) if field else None
        self._reach = math.hypot(settings.bumper_length, settings.bumper_width) / 2

    def touching(self, poses: Array, margin: float = 0.0) -> Flags:
        return self.bumpers.touching(poses, margin) if self.bumpers else np.zeros(len(poses), bool)

    def uneven(self, poses: Array, ramps: Sequence[Ramp] | None = None) -> Flags:
        """Whether a wheel could be on a ramp or a ridge."""
        points, found = poses[:, 0] + 1j * poses[:, 1], np.zeros(len(poses), bool)
        for ramp in (self.field.ramps if self.field else ()) if ramps is None else ramps:
            local = (points - complex(*ramp.centre[:2])) * np.exp(-1j * ramp.centre.heading)
            along = np.maximum(np.abs(local.real) - ramp.length / 2, 0.0)
            aside = np.maximum(np.abs(local.imag) - ramp.width / 2, 0.0)
            found |= (
                np.hypot(along, aside) < 0.85 * self._reach
            )  # the wheels are inside the bumpers
        return found

    def can_turn(self, x: float, y: float, margin: float = 0.08) -> bool:
        poses = np.array([(x, y, turn) for turn in np.linspace(0.0, math.pi / 2, 7)])
        return not self.touching(poses, margin).any()

    def room_ahead(self, pose: Pose, most: float, flat: bool = False, step: float = STEP) -> float:
        """Metres that it can drive straight on, or with `most` negative, back."""
        metres = np.arange(0.0, abs(most), step) * math.copysign(1.0, most)
        xs, ys = pose.x + metres * math.cos(pose.heading), pose.y + metres * math.sin(pose.heading)
        poses = np.column_stack([xs, ys, np.full(len(xs), pose.heading)])
        blocked = self.touching(poses) | (self.uneven(poses) & flat)
        return float(metres[blocked.argmax()]) if blocked.any() else most
