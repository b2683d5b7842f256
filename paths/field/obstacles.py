"""What stands on the field, as polygons."""

from dataclasses import dataclass

from control.geometry import Field, Point, Pose


@dataclass(frozen=True, slots=True)
class Obstacle:
    name: str
    corners: tuple[Point, ...]  # in order, either way round

    def flipped(self, field: Field, name: str) -> "Obstacle":
        return Obstacle(name, tuple(field.flip(Pose(x, y, 0.0))[:2] for x, y in self.corners))


@dataclass(frozen=True, slots=True)
class FieldMap:
    length: float
    width: float
    obstacles: tuple[Obstacle, ...]
    grown: bool = False  # as a navgrid's are: they keep out the robot's centre, not its bumpers


def box(name: str, x: float, y: float, length: float, width: float) -> Obstacle:
    """About its centre."""
    ways = (-1, -1), (1, -1), (1, 1), (-1, 1)
    return Obstacle(name, tuple((x + a * length / 2, y + b * width / 2) for a, b in ways))


def on_both_halves(blue: list[Obstacle], field: Field) -> tuple[Obstacle, ...]:
    return (
        *(Obstacle(f"the blue {one.name}", one.corners) for one in blue),
        *(one.flipped(field, f"the red {one.name}") for one in blue),
    )
