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
# Found by trial with the scrimmage. Metres round the bumpers: on a way that the robot chooses,
# since its estimate drifts; and under which it goes slowly.
WAY_ROOM, CARE_ROOM = 0.06, 0.12
WIDENING = 0.3  # metres of that room for each metre from a place that has none
SLIGHT_TURN = 0.15  # radians; a corner then swings by about WAY_ROOM
FAR = 1.0  # metres of room, beyond which no more is counted
# What hides the rest of the field from a place: so many of the nearest sides, in so many sectors.
HORIZON_SIDES, SECTORS = 240, 120
SECTOR = math.tau / SECTORS


def room_wanted(metres: Array) -> Array:
    """So far from where the robot starts or ends, which may be against something."""
    return np.minimum(WIDENING * metres - CONTACT_TOLERANCE, WAY_ROOM)


class Clearance:
    """Room is what is left round a robot that turns on the spot: under zero, it cannot."""

    def __init__(self, field: FieldMap, outline: Outline) -> None:
        self.field, self.outline, self.radius = field, outline, outline.radius
        self.reach = -NAVGRID_SLACK if field.grown else self.radius
        self.polygons = [np.array([complex(*c) for c in one.corners]) for one in field.obstacles]
        none = [np.zeros(0, dtype=complex)]
        self._starts = np.concatenate(self.polygons + none)
        self._sides = np.concatenate([np.roll(p, -1) - p for p in self.polygons] + none)
        counts = [len(polygon) for polygon in self.polygons]
        self._owners = np.repeat(np.arange(len(counts)), counts)  # of each side
        boxes = [(p.real.min(), p.imag.min(), p.real.max(), p.imag.max()) for p in self.polygons]
        self._boxes = np.array(boxes).reshape(-1, 4)[self._owners].T  # of each side's obstacle

    def room(self, points: Points) -> Array:
        pause_point()
        room, near = np.minimum(self._room_to_edge(points), FAR), self._sides_near(points)
        if len(near):
            gaps = _gaps(points[:, None], self._starts[near], self._sides[near]).min(axis=1)
            room = np.minimum(room, np.where(self._inside(points, near), -1e3, gaps - self.reach))
        return room

    def room_along(self, start: complex, ends: Points) -> Array:
        """The least on the line to each of `ends`. Neither end may be inside an obstacle."""
        pause_point()
        room = np.minimum(self._room_to_edge(np.array([start])), self._room_to_edge(ends))
        if not len(near := self._sides_near(np.append(ends, start))):
            return np.minimum(room, FAR)
        gaps = _line_gaps(start, ends, self._starts[near], self._sides[near])
        return np.asarray(np.minimum(np.minimum(room, FAR), gaps - self.reach))

    def in_sight(self, start: complex, ends: Points) -> NDArray[np.intp]:
        """Which of `ends` are not plainly behind an obstacle. It costs little, however many."""
        offsets = self._starts - start
        some = np.argsort(np.abs(offsets))[:HORIZON_SIDES]
        corners = np.stack([offsets[some], offsets[some] + self._sides[some]])
        distances = np.maximum(np.abs(corners), 1e-9)
        # Each side hides the directions between its ends, and more for the robot's own size.
        angles = np.angle(corners * corners[0].conj())
        widths = np.arcsin(np.clip(self.reach / distances, 0.0, 1.0))
        first, last = (angles - widths).min(axis=0), (angles + widths).max(axis=0)
        turns = np.subtract.outer(np.arange(SECTORS) * SECTOR, np.angle(corners[0]) + first)
        hides = turns % math.tau + SECTOR < last - first
        horizon = np.where(hides, distances.max(axis=0), np.inf).min(axis=1, initial=np.inf)
        sectors = np.floor(np.angle(ends - start) / SECTOR).astype(int) % SECTORS
        return np.flatnonzero(np.abs(ends - start) <= horizon[sectors])

    def bumpers_clear(
        self, points: Points, headings: Array, room: float | Array = -CONTACT_TOLERANCE
    ) -> NDArray[np.bool_]:
        """Whether the robot fits at each pose. A navgrid has no say, since teams score in it."""
        pause_point()
        half, noses = self.outline.half + np.asarray(room) * (1 + 1j), np.exp(1j * headings)
        points = points + self.outline.centre * noses
        reach_x = np.abs(noses.real) * half.real + np.abs(noses.imag) * half.imag
        reach_y = np.abs(noses.imag) * half.real + np.abs(noses.real) * half.imag
        clear = np.abs(points.real - self.field.length / 2) + reach_x < self.field.length / 2
        clear &= np.abs(points.imag - self.field.width / 2) + reach_y < self.field.width / 2
        if self.field.grown or not len(near := self._sides_near(points)):
            return np.asarray(clear)
        # Each side against the robot's rectangle, on the three axes that could separate them.
        half, sides = half.reshape(-1, 1), self._sides[near] / 2 / noses[:, None]
        middles = (self._starts[near] - points[:, None]) / noses[:, None] + sides
        apart = np.abs(middles.real) > half.real + np.abs(sides.real)
        apart |= np.abs(middles.imag) > half.imag + np.abs(sides.imag)
        across = half.real * np.abs(sides.imag) + half.imag * np.abs(sides.real)
        apart |= np.abs(_cross(sides, middles)) > across
        return np.asarray(clear & apart.all(axis=1) & ~self._inside(points, near))

    def fits(self, poses: Sequence[Pose], room: float | Array = -CONTACT_TOLERANCE) -> bool:
        x, y, headings = np.array(poses).T
        return bool(self.bumpers_clear(x + 1j * y, headings, room).all())

    def clear_turn(self, pose: Pose, heading: float) -> float | None:
        """The angle of a turn on the spot to that heading which hits nothing, if there is one."""
        shorter, place = wrap(heading - pose.heading), complex(pose.x, pose.y)
        if abs(shorter) < SLIGHT_TURN:
            return shorter
        for angle in shorter, shorter - math.copysign(math.tau, shorter):
            turned = np.linspace(0.0, angle, round(abs(angle) / TURN_STEP) + 2)[1:]
            room = room_wanted(self.radius * np.abs(turned))
            if self.bumpers_clear(np.full(len(turned), place), pose.heading + turned, room).all():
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

    def _sides_near(self, points: Points) -> NDArray[np.intp]:
        """Those of every obstacle that could matter to any of the points."""
        (left, low, right, high), far = self._boxes, self.radius + FAR
        x, y = points.real, points.imag
        near = (left < x.max(initial=-math.inf) + far) & (right > x.min(initial=math.inf) - far)
        near &= (low < y.max(initial=-math.inf) + far) & (high > y.min(initial=math.inf) - far)
        return np.flatnonzero(near)

    def _inside(self, points: Points, near: NDArray[np.intp]) -> NDArray[np.bool_]:
        offsets, sides = points[:, None] - self._starts[near], self._sides[near]
        spans = (offsets.imag > 0.0) != (offsets.imag > sides.imag)
        crossings = spans & (_cross(sides, offsets) * sides.imag > 0.0)
        firsts = np.flatnonzero(np.diff(self._owners[near], prepend=-1))
        return np.asarray((np.add.reduceat(crossings, firsts, axis=1, dtype=int) % 2).any(axis=1))

    def _room_to_edge(self, points: Points) -> Array:
        field = self.field
        along = np.minimum(points.real, field.length - points.real)
        room: Array = np.minimum(along, np.minimum(points.imag, field.width - points.imag))
        return room - self.radius


def _line_gaps(start: complex, ends: Points, starts: Points, sides: Points) -> Array:
    """From the line to each end to the nearest of these sides, or far below zero if it crosses."""
    lines, offsets = (ends - start)[:, None], starts - start
    gaps = np.minimum(_gaps(starts, start, lines), _gaps(ends[:, None], starts, sides))
    gaps = np.minimum(gaps, _gaps(np.array(start), starts, sides))
    crosses = _cross(lines, offsets) * _cross(lines, offsets + sides) <= 0.0
    crosses &= _cross(sides, -offsets) * _cross(sides, lines - offsets) < 0.0
    return np.asarray(np.where(crosses, -1e3, gaps).min(axis=1))


def _cross(first: Points, second: Points) -> Array:
    return first.real * second.imag - first.imag * second.real


def _gaps(points: Points, starts: Points | complex, lines: Points) -> Array:
    offsets = points - starts
    along = (offsets * lines.conj()).real / (np.abs(lines) ** 2 + 1e-18)
    return np.asarray(np.abs(offsets - np.clip(along, 0.0, 1.0) * lines))
