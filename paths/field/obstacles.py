"""What stands on the field: solid polygons, ramps, and what is only there to be seen."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar

from control.geometry import Field, Point, Pose
from control.tag import Tag

EDGE = "the field's edge"


@dataclass(frozen=True, slots=True)
class Obstacle:
    name: str
    corners: tuple[Point, ...]  # in order, either way round
    clear_height: float = 0.0  # a lower robot passes under it

    def flipped(self, field: Field) -> "Obstacle":
        corners = tuple(field.flip(Pose(x, y, 0.0))[:2] for x, y in self.corners)
        return replace(self, corners=corners)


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

    @property
    def corners(self) -> tuple[Point, ...]:
        outline = box("", 0.0, 0.0, self.length, self.width).corners
        return tuple(self.centre.transform_by(Pose(x, y, 0.0))[:2] for x, y in outline)

    def flipped(self, field: Field) -> "Ramp":
        return replace(self, centre=field.flip(self.centre))


@dataclass(frozen=True, slots=True)
class FieldMap:
    length: float
    width: float
    obstacles: tuple[Obstacle, ...]  # that this robot would hit
    grown: bool = False  # as a navgrid's are: they keep out the robot's centre, not its bumpers
    ramps: tuple[Ramp, ...] = ()
    overhead: tuple[Obstacle, ...] = ()  # that it passes under
    markings: tuple[Obstacle, ...] = ()  # on the floor, for the replays
    own_size: Field | None = None  # and symmetry, if its file gives them
    tags: tuple[Tag, ...] | None = None  # None if it does not say
    picture: tuple[Path, tuple[float, ...]] | None = None  # and its left, bottom, right and top
    notices: tuple[str, ...] = ()


Shape = TypeVar("Shape", Obstacle, Ramp)


def field_map(
    field: Field,
    obstacles: Iterable[Obstacle],
    ramps: Iterable[Ramp],
    robot_height: float,
    markings: Iterable[Obstacle] = (),
) -> FieldMap:
    solid: list[Obstacle] = []
    overhead: list[Obstacle] = []
    for one in obstacles:
        (overhead if robot_height < one.clear_height else solid).append(one)
    parts = tuple(ramps), tuple(overhead), tuple(markings)
    return FieldMap(field.length, field.width, tuple(solid), False, *parts)


def box(
    name: str, x: float, y: float, length: float, width: float, clear_height: float = 0.0
) -> Obstacle:
    """About its centre."""
    ways = (-1, -1), (1, -1), (1, 1), (-1, 1)
    return Obstacle(
        name, tuple((x + a * length / 2, y + b * width / 2) for a, b in ways), clear_height
    )


def on_both_halves(blue: list[Shape], field: Field) -> list[Shape]:
    red = [one.flipped(field) for one in blue]
    named = [replace(one, name=f"the blue {one.name}") for one in blue]
    return named + [replace(one, name=f"the red {one.name}") for one in red]


def is_named(name: str, words: Iterable[str]) -> bool:
    """Whether one of the words, as in MAY_TOUCH, is part of an obstacle's name."""
    return any(word.casefold() in name.casefold() for word in words)


def short_name(name: str) -> str:
    """The same for both halves of the field."""
    return re.sub("^the (blue |red )?", "", name)
