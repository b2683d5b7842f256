"""Poses as plain numbers, which cost a loop far less than wpimath's wrapped objects."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from wpimath.geometry import Pose2d

Point = tuple[float, float]
SAME_PLACE = 0.05  # metres, chosen: within which a goal or a path's end is at a corrected place


class Pose(NamedTuple):
    x: float
    y: float
    heading: float  # radians, not wrapped

    @staticmethod
    def from_wpilib(pose: Pose2d) -> "Pose":
        return Pose(pose.x, pose.y, pose.rotation().radians())

    def to_wpilib(self) -> Pose2d:
        return Pose2d(self.x, self.y, self.heading)

    def distance_to(self, x: float, y: float) -> float:
        return math.hypot(x - self.x, y - self.y)

    def bearing_to(self, x: float, y: float) -> float:
        return math.atan2(y - self.y, x - self.x)

    def offset_to(self, x: float, y: float) -> tuple[float, float]:
        """How far a point lies ahead of this pose, and how far to its left."""
        cos, sin = math.cos(self.heading), math.sin(self.heading)
        return (x - self.x) * cos + (y - self.y) * sin, (y - self.y) * cos - (x - self.x) * sin

    def transform_by(self, step: "Pose") -> "Pose":
        """Where `step`, which is measured from this pose, lies."""
        cos, sin = math.cos(self.heading), math.sin(self.heading)
        x, y = self.x + step.x * cos - step.y * sin, self.y + step.x * sin + step.y * cos
        return Pose(x, y, self.heading + step.heading)

    def relative_to(self, origin: "Pose") -> "Pose":
        """This pose as measured from `origin`. It undoes `transform_by`."""
        return Pose(*origin.offset_to(self.x, self.y), self.heading - origin.heading)

    def along_arc(self, metres: float, turn: float) -> "Pose":
        """After driving that far while turning evenly through that angle."""
        chord = metres * math.sin(turn / 2) / (turn / 2) if turn else metres
        way = self.heading + turn / 2
        x, y = self.x + chord * math.cos(way), self.y + chord * math.sin(way)
        return Pose(x, y, self.heading + turn)

    def filled_from(self, other: "Pose") -> "Pose":
        """With each part that is NaN taken from `other`."""
        return Pose(*(b if math.isnan(a) else a for a, b in zip(self, other, strict=True)))

    def ahead(self, metres: float) -> "Pose":
        return Pose(
            self.x + metres * math.cos(self.heading),
            self.y + metres * math.sin(self.heading),
            self.heading,
        )


UNKNOWN_POSE = Pose(math.nan, math.nan, math.nan)


def wrap(angle: float) -> float:
    """The same angle, from -pi to pi."""
    return math.remainder(angle, math.tau)


def clamp(value: float, low: float, high: float) -> float:
    return low if value < low else high if value > high else value


@dataclass(frozen=True, slots=True)
class Field:
    """The field's size, and how the red half follows from the blue."""

    length: float
    width: float
    mirrored: bool  # otherwise rotated half a turn about the centre

    def flip(self, pose: Pose) -> Pose:
        if self.mirrored:
            return Pose(self.length - pose.x, pose.y, math.pi - pose.heading)
        return Pose(self.length - pose.x, self.width - pose.y, pose.heading + math.pi)


class Correction(NamedTuple):
    """How far one place of a real field is from where it was drawn, in the blue field's axes."""

    place: Point
    offset: Pose


class FieldSide(NamedTuple):
    """One alliance's view of what was written for blue."""

    field: Field
    red: bool
    across: bool = False  # taken to the field's other side, left for right
    corrections: tuple[Correction, ...] = ()

    @property
    def mirrored(self) -> bool:
        """Whether left and right are swapped."""
        return (self.red and self.field.mirrored) != self.across

    def offset_at(self, x: float, y: float) -> Pose | None:
        near = (one for one in self.corrections if math.dist(one.place, (x, y)) < SAME_PLACE)
        return next((one.offset for one in near), None)

    def pose(self, blue: Pose) -> Pose:
        if self.across:
            blue = Pose(blue.x, self.field.width - blue.y, -blue.heading)
        if self.corrections and (offset := self.offset_at(blue.x, blue.y)):
            blue = Pose(blue.x + offset.x, blue.y + offset.y, blue.heading + offset.heading)
        return self.field.flip(blue) if self.red else blue

    def point(self, blue: Point) -> Point:
        return self.pose(Pose(*blue, 0.0))[:2]


def sign_of(inverted: bool) -> float:
    """What a flag such as LEFT_INVERTED multiplies by."""
    return -1.0 if inverted else 1.0
