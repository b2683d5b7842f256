"""How much room the robot has. Points are complex numbers, x + iy."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from control.geometry import Pose, wrap
from paths.field.obstacles import FieldMap
from paths.field.outline import Outline
from paths.planning.pausing import pause_point

Array = NDArray[np.float64]
Points = NDArray[np.complex128]

# Metres; a navgrid has its own margin, so the centre may come this much nearer.
NAVGRID_SLACK = 0.08
TURN_STEP = 0.1  # radians between the poses that a turn is checked at
CONTACT_TOLERANCE = 0.025  # metres by which bumpers that only touch may seem to overlap


class Clearance:
    """Room is what is left round a robot that turns on the spot: under zero, it cannot."""

    def __init__(self, field: FieldMap, outline: Outline) -> None:
        self.field, self.outline, self.radius = field, outline, outline.radius
        self.reach = -NAVGRID_SLACK if field.grown else self.radius
        self.polygons = [np.array([complex(*c) for c in one.corners]) for one in field.obstacles]
        none = [np.zeros(0, dtype=complex)]
        self._starts = np.concatenate(self.polygons + none)
        self._sides = np.concatenate([np.roll(p, -1) - p for p in self.polygons] + none)
        self._owners = np.cumsum([0] + [len(polygon) for polygon in self.polygons[:-1]])

    def room(self, points: Points) -> Array:
        pause_point()
        room = self._room_to_edge(points)
        if self.polygons:
            gaps = _gaps(points[:, None], self._starts, self._sides).min(axis=1)
            room = np.minimum(room, np.where(self.inside(points), -1e3, gaps - self.reach))
        return room

    def room_along(self, start: complex, ends: Points) -> Array:
        """The least on the line to each of `ends`. Neither end may be inside an obstacle."""
        pause_point()
        room = np.minimum(self._room_to_edge(np.array([start])), self._room_to_edge(ends))
        if not self.polygons:
            return room
        lines, starts, sides = (ends - start)[:, None], self._starts, self._sides
        gaps = np.minimum(_gaps(starts, start, lines), _gaps(ends[:, None], starts, sides))
        gaps = np.minimum(gaps, _gaps(np.array(start), starts, sides))
        offsets = starts - start
        crosses = _cross(lines, offsets) * _cross(lines, offsets + sides) <= 0.0
        crosses &= _cross(sides, -offsets) * _cross(sides, lines - offsets) < 0.0
        return np.asarray(np.minimum(room, np.where(crosses, -1e3, gaps - self.reach).min(axis=1)))

    def inside(self, points: Points) -> NDArray[np.bool_]:
        if not self.polygons:
            return np.zeros(len(points), dtype=bool)
        offsets = points[:, None] - self._starts
        spans = (offsets.imag > 0.0) != (offsets.imag > self._sides.imag)
        crossings = spans & (_cross(self._sides, offsets) * self._sides.imag > 0.0)
        return np.asarray(
            (np.add.reduceat(crossings, self._owners, axis=1, dtype=int) % 2).any(axis=1)
        )

    def bumpers_clear(self, points: Points, headings: Array) -> NDArray[np.bool_]:
        """Whether the robot fits at each pose. A navgrid has no say, since teams score in it."""
        pause_point()
        half, noses = self.outline.half - CONTACT_TOLERANCE * (1 + 1j), np.exp(1j * headings)
        points = points + self.outline.centre * noses
        reach_x = np.abs(noses.real) * half.real + np.abs(noses.imag) * half.imag
        reach_y = np.abs(noses.imag) * half.real + np.abs(noses.real) * half.imag
        clear = np.abs(points.real - self.field.length / 2) + reach_x < self.field.length / 2
        clear &= np.abs(points.imag - self.field.width / 2) + reach_y < self.field.width / 2
        if self.field.grown or not self.polygons:
            return np.asarray(clear)
        # Each side against the robot's rectangle, on the three axes that could separate them.
        sides = self._sides / 2 / noses[:, None]
        middles = (self._starts - points[:, None]) / noses[:, None] + sides
        apart = np.abs(middles.real) > half.real + np.abs(sides.real)
        apart |= np.abs(middles.imag) > half.imag + np.abs(sides.imag)
        across = half.real * np.abs(sides.imag) + half.imag * np.abs(sides.real)
        apart |= np.abs(_cross(sides, middles)) > across
        return np.asarray(clear & apart.all(axis=1) & ~self.inside(points))

    def fits(self, poses: Sequence[Pose]) -> bool:
        x, y, headings = np.array(poses).T
        return bool(self.bumpers_clear(x + 1j * y, headings).all())

    def clear_turn(self, pose: Pose, heading: float) -> float | None:
        """The angle of a turn on the spot to that heading which hits nothing, if there is one."""
        shorter = wrap(heading - pose.heading)
        for angle in shorter, shorter - math.copysign(math.tau, shorter):
            headings = pose.heading + np.linspace(0.0, angle, round(abs(angle) / TURN_STEP) + 2)
            if self.bumpers_clear(np.full(len(headings), complex(*pose[:2])), headings).all():
                return angle
        return None

    def corners(self, room: float) -> Points:
        """A place off each outward corner, with that much room to the corner's two sides."""
        found = []
        for polygon in self.polygons:
            sides = np.roll(polygon, -1) - polygon
            points, sides = polygon[sides != 0.0], sides[sides != 0.0]
            way = math.copysign(1.0, _cross(points, sides).sum())
            after = sides / np.abs(sides)
            before = np.roll(after, 1)
            turns = np.angle(after / before) * way
            # A sharp corner's place would lie far out, so it gets two.
            for fraction, chosen in (0.5, turns <= 1.7), (0.25, turns > 1.7), (0.75, turns > 1.7):
                outward = before * np.exp(1j * way * (turns * fraction - math.pi / 2))
                distance = (self.reach + room) / np.cos(turns * min(fraction, 1 - fraction) + 1e-9)
                found.append((points + outward * distance)[chosen & (turns > 0.01)])
        return np.concatenate([*found, np.zeros(0, dtype=complex)])

    def _room_to_edge(self, points: Points) -> Array:
        field = self.field
        along = np.minimum(points.real, field.length - points.real)
        room: Array = np.minimum(along, np.minimum(points.imag, field.width - points.imag))
        return room - self.radius


def _cross(first: Points, second: Points) -> Array:
    return first.real * second.imag - first.imag * second.real


def _gaps(points: Points, starts: Points | complex, lines: Points) -> Array:
    offsets = points - starts
    along = (offsets * lines.conj()).real / (np.abs(lines) ** 2 + 1e-18)
    return np.asarray(np.abs(offsets - np.clip(along, 0.0, 1.0) * lines))
