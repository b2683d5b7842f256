"""What stands on the field, as polygons."""

import math
from dataclasses import dataclass

from control.geometry import Field, Point, Pose


@dataclass(frozen=True, slots=True)
class Obstacle:
    name: str
    corners: tuple[Point, ...]  # in order, either way round

    def flipped(self, field: Field, name: str) -> "Obstacle":
        return Obstacle(name, tuple(field.flip(Pose(x, y, 0.0))[:2] for x, y in self.corners))


@dataclass(frozen=True, slots=True)
class Ramp:
    """Two slopes back to back, with a level top between them or none."""

    name: str
    centre: Pose  # its heading is the way across
    length: float  # that way
    width: float
    height: float
    top: float = 0.0

    @property
    def slope(self) -> float:
        return math.atan2(self.height, (self.length - self.top) / 2)


@dataclass(frozen=True, slots=True)
class FieldMap:
    length: float
    width: float
    obstacles: tuple[Obstacle, ...]
    grown: bool = False  # as a navgrid's are: they keep out the robot's centre, not its bumpers
    ramps: tuple[Ramp, ...] = ()


def box(name: str, x: float, y: float, length: float, width: float) -> Obstacle:
    """About its centre."""
    ways = (-1, -1), (1, -1), (1, 1), (-1, 1)
    return Obstacle(name, tuple((x + a * length / 2, y + b * width / 2) for a, b in ways))


def on_both_halves(blue: list[Obstacle], field: Field) -> tuple[Obstacle, ...]:
    return (
        *(Obstacle(f"the blue {one.name}", one.corners) for one in blue),
        *(one.flipped(field, f"the red {one.name}") for one in blue),
    )
