"""Keeps a line's bumpers as clear of the field as the drawing's were, up to a margin."""

import math
from typing import NamedTuple

import numpy as np
import shapely
from scipy.ndimage import minimum_filter1d

from control.profile import WheelProfile
from control.settings import Settings
from paths.field.obstacles import FieldMap, box
from paths.field.outline import outline_of
from paths.field.ramps import Ramps
from paths.planning.course import Array, Mask, Points
from treadline.racing.stretches import Stretch

MARGIN = 0.15  # metres, chosen: about the worst that a robot strays from its line
SLACK = 0.01  # metres by which a line may come nearer between its nodes
NEAR = 0.001  # metres, within which the bumpers touch
BESIDE = 0.5  # metres along the line, within which the drawing's least gap counts


class Wall(NamedTuple):
    """At this node, no corner may be farther along `way` than `reach`."""

    node: int
    way: complex
    reach: float
    corners: Points  # in the robot's frame


class Room:
    def __init__(self, field: FieldMap | None, settings: Settings) -> None:
        half, centre = outline_of(settings)
        bumpers = np.array([half, -half.conjugate(), -half, half.conjugate()]) + centre
        self._solids: list[tuple[shapely.Geometry, Points]] = []
        self._ramps = Ramps(field.ramps if field else (), settings)
        if field is None:
            return
        x, y, size = field.length / 2, field.width / 2, field.length + field.width
        beyond = (x, -size / 2), (x, 2 * y + size / 2), (-size / 2, y), (2 * x + size / 2, y)
        edges = [box("", *at, size, size) for at in beyond]
        reach = self._ramps.reach
        wheels = np.array([reach, -reach.conjugate(), -reach, reach.conjugate()])
        for shapes, corners in (
            (field.obstacles, np.zeros(4, complex) if field.grown else bumpers),
            (edges, bumpers),
            (field.ramps, wheels),
        ):
            self._solids += [
                (shapely.make_valid(shapely.Polygon(one.corners)), corners) for one in shapes
            ]

    def about(self, stretch: Stretch, corridor: float) -> tuple[list[Wall], Mask]:
        """What it must keep behind, and the nodes that are on a ramp or against something."""
        walls, fixed = [], np.asarray(self._ramps.under(stretch.points).any(axis=0))
        for shape, corners in self._near(stretch.poses, 2 * corridor + MARGIN):
            outlines = _outlines(stretch.poses, corners)
            gaps = shapely.distance(shape, outlines)
            fixed |= gaps < NEAR
            nodes = np.flatnonzero((gaps >= NEAR) & (gaps < 2 * corridor + MARGIN))
            ends = shapely.get_coordinates(shapely.shortest_line(outlines[nodes], shape))
            for node, (own, its) in zip(nodes, ends.view(complex).reshape(-1, 2), strict=True):
                way = (its - own) / gaps[node]
                reach = (its / way).real - min(gaps[node], MARGIN)
                walls.append(Wall(int(node), complex(way), float(reach), corners))
        return walls, fixed

    def is_kept_by(self, line: WheelProfile, drawn: WheelProfile) -> bool:
        """Judged on the profiles, apart from what the solver was told."""
        new, old = (_by_distance(profile) for profile in (line, drawn))
        window = 2 * math.ceil(BESIDE * len(old) / max(_travel(drawn)[-1], BESIDE)) + 1
        for shape, corners in self._near(new, MARGIN):
            gaps, before = (shapely.distance(shape, _outlines(p, corners)) for p in (new, old))
            if (gaps < np.minimum(minimum_filter1d(before, window), MARGIN) - SLACK).any():
                return False
        return True

    def _near(self, poses: Array, gap: float) -> list[tuple[shapely.Geometry, Points]]:
        line = shapely.multipoints(poses[:, :2])
        return [
            (shape, corners)
            for shape, corners in self._solids
            if shapely.dwithin(shape, line, gap + np.abs(corners).max())
        ]


def _outlines(poses: Array, corners: Points) -> np.ndarray:
    points = poses[:, :1] + 1j * poses[:, 1:2] + corners * np.exp(1j * poses[:, 2:3])
    return np.asarray(shapely.convex_hull(shapely.multipoints(points[..., None].view(float))))


def _travel(profile: WheelProfile) -> Array:
    return np.append(0.0, np.hypot(*np.diff(profile.rows[:, :2], axis=0).T).cumsum())


def _by_distance(profile: WheelProfile, count: int = 400) -> Array:
    travel = _travel(profile)
    rows = travel.searchsorted(np.linspace(0.0, travel[-1], count) - 1e-9)
    return np.asarray(profile.rows[rows, :3])
