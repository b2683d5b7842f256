"""The field's walls and obstacles, as bumpers meet them. Points are complex numbers, x + iy."""

import cmath
from typing import NamedTuple

from control.geometry import Pose
from paths.field.obstacles import FieldMap, box
from paths.field.outline import Outline

WALL = 3.0  # metres thick
STIFFNESS, DAMPING = 1500.0, 45.0  # for each kilogram, at one point: per metre, and per m/s
FRICTION, STICKING_SPEED = 0.3, 0.1  # of bumper cloth; m/s under which it fades
MAX_PLACED_DEPTH = 0.04  # metres; a robot that is put deeper into something is not held by it
LOOK_AROUND = 0.15  # metres that the robot moves before it looks again for what is near


class Solid(NamedTuple):
    corners: list[complex]  # counter-clockwise
    low: complex  # of the box round it
    high: complex


def solids_of(field: FieldMap) -> list[Solid]:
    """A navgrid's cells are a margin and not a thing, so only its walls are solid."""
    x, y = field.length / 2, field.width / 2
    walls = [box("", x + way * (x + WALL / 2), y, WALL, 2 * (y + WALL)) for way in (-1, 1)]
    walls += [box("", x, y + way * (y + WALL / 2), 2 * (x + WALL), WALL) for way in (-1, 1)]
    solids = []
    for obstacle in (*walls, *(() if field.grown else field.obstacles)):
        corners = list(dict.fromkeys(complex(*corner) for corner in obstacle.corners))
        area = sum((a.conjugate() * b).imag for a, b in _sides(corners))
        xs, ys = zip(*obstacle.corners, strict=True)
        low, high = complex(min(xs), min(ys)), complex(max(xs), max(ys))
        solids.append(Solid(corners if area > 0.0 else corners[::-1], low, high))
    return solids


class Solids:
    def __init__(self, field: FieldMap, outline: Outline) -> None:
        self.all, self._outline, half = solids_of(field), outline, outline.half
        self._corners = [
            outline.centre + c for c in (half, -half.conjugate(), -half, half.conjugate())
        ]
        self.ghosts = set(range(len(self.all)))  # until the robot is placed on the field
        self._placed, self._looked_from, self._near = False, complex("inf"), list[int]()

    def place(self, pose: Pose) -> None:
        self._placed, self._looked_from = True, complex("inf")
        self.ghosts = {
            index
            for index, solid in enumerate(self.all)
            if _inward(solid.corners, complex(pose.x, pose.y))
            or any(abs(out) > MAX_PLACED_DEPTH for _, out in self._overlaps(solid, pose))
        }

    def near(self, pose: Pose) -> list[int]:
        """Those that can hold the robot. One that it was placed in can, once it is well clear."""
        at, reach = complex(pose.x, pose.y), self._outline.radius + LOOK_AROUND
        if self._placed and abs(at - self._looked_from) > LOOK_AROUND:
            self._looked_from = at
            near = {
                index
                for index, (_, low, high) in enumerate(self.all)
                if low.real - reach < at.real < high.real + reach
                and low.imag - reach < at.imag < high.imag + reach
            }
            self.ghosts &= near
            self._near = sorted(near - self.ghosts)
        return self._near

    def push(self, pose: Pose, velocity: complex, turn_rate: float) -> tuple[complex, float]:
        """For each kilogram, in the robot's frame: the force, and its moment about the centre."""
        force, moment = 0j, 0.0
        for index in self._near:
            for point, out in self._overlaps(self.all[index], pose):
                normal = out / abs(out)
                speed = (velocity + 1j * turn_rate * point) / normal
                size = max(
                    STIFFNESS * abs(out) - DAMPING * speed.real * min(abs(out) / 0.005, 1.0), 0.0
                )
                rubbing = FRICTION * max(-1.0, min(speed.imag / STICKING_SPEED, 1.0))
                one = size * normal * complex(1.0, -rubbing)
                force, moment = force + one, moment + (point.conjugate() * one).imag
        return force, moment

    def _overlaps(self, solid: Solid, pose: Pose) -> list[tuple[complex, complex]]:
        """In the robot's frame: each point of contact, and the way that would free the robot."""
        at, nose, found = complex(pose.x, pose.y), cmath.rect(1.0, pose.heading), []
        (corners, low, high), (half, centre) = solid, self._outline
        for corner in self._corners:
            point = at + corner * nose
            inside = low.real < point.real < high.real and low.imag < point.imag < high.imag
            if inside and (out := _inward(corners, point)):
                found.append((corner, out / nose))
        for corner in corners:
            point = (corner - at) / nose - centre
            ahead, aside = half.real - abs(point.real), half.imag - abs(point.imag)
            if ahead > 0.0 and aside > 0.0:
                way = -1.0 if (point.real if ahead < aside else point.imag) > 0.0 else 1.0
                found.append((point + centre, way * (ahead if ahead < aside else 1j * aside)))
        return found


def _sides(corners: list[complex]) -> list[tuple[complex, complex]]:
    return list(zip(corners, [*corners[1:], corners[0]], strict=True))


def _inward(corners: list[complex], point: complex) -> complex:
    """The shortest way out, for a point inside the polygon. Otherwise 0."""
    inside, nearest = False, complex("inf")
    for start, end in _sides(corners):
        side, offset = end - start, point - start
        if (start.imag > point.imag) != (end.imag > point.imag):
            inside ^= offset.real < side.real * offset.imag / side.imag
        way = side * max(0.0, min((offset / side).real, 1.0)) - offset
        nearest = way if abs(way) < abs(nearest) else nearest
    return nearest if inside else 0j
