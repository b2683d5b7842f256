"""A path's curve exactly as it was drawn, as a fine polyline, to measure and plot against.

It is worked out from Bezier control points, apart from the planner's own geometry.
"""

import cmath
import math
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from control.geometry import wrap
from control.profile import WheelProfile
from paths.path import Bezier, Path, Quintic, Turn

Array = NDArray[np.float64]

_SPACING = 0.004  # m


class Polyline:
    def __init__(self, path: Path) -> None:
        self._path = path
        self.headings: list[tuple[float, float]] = []  # of the nose, at both ends of each piece
        points, places = [], []
        for index, piece in enumerate(path.pieces):
            start, end = (complex(point.x, point.y) for point in path.waypoints[index : index + 2])
            controls = _control_points(piece, start, end)
            count = int(min(np.abs(np.diff(controls)).sum() / _SPACING, 20_000)) + 50
            t, degree = np.linspace(0.0, 1.0, count), len(controls) - 1
            weights = [
                math.comb(degree, k) * t**k * (1 - t) ** (degree - k) for k in range(degree + 1)
            ]
            points.append(np.dot(controls, weights))
            places.append(index + t)
            if isinstance(piece, Turn):
                self.headings.append((piece.start_heading, piece.start_heading + piece.angle))
            else:
                nose = -1.0 if piece.reversed else 1.0
                out, back = _direction(controls), _direction(controls[::-1])
                self.headings.append((cmath.phase(nose * out), cmath.phase(-nose * back)))
        self.pieces: list[NDArray[np.complex128]] = points  # x + iy
        self.points = np.concatenate(points)
        self._places = np.concatenate(places)
        self._progress = np.append(0.0, np.abs(np.diff(self.points)).cumsum())
        self.waypoint_progress = np.interp(range(len(path.waypoints)), self._places, self._progress)

    @property
    def has_kinks(self) -> bool:
        joins = pairwise(self.headings)
        return any(abs(wrap(after[0] - before[1])) > 1e-7 for before, after in joins)

    def match(self, profile: WheelProfile) -> tuple[Array, Array]:
        """Each row's distance from the curve, and how many metres along the curve it lies.

        A row is compared only with the part of the curve that it should have reached, so a
        profile cannot pass by skipping a loop.
        """
        rows = profile.column("x") + 1j * profile.column("y")
        travelled = np.append(0.0, np.abs(np.diff(rows)).cumsum())
        length = self._progress[-1]
        guess = travelled * length / max(travelled[-1], 1e-12)
        reach = min(0.02 + 0.01 * len(self._path.pieces), 0.2)
        best, progress = np.full(len(rows), np.inf), guess
        offsets = np.arange(-reach, reach, _SPACING / 2)
        for offset in sorted(offsets, key=abs):
            start = np.clip(guess + offset, 0.0, length)
            near = np.interp(start, self._progress, self.points)
            chord = np.interp(start + _SPACING / 2, self._progress, self.points) - near
            fraction = np.clip(
                ((rows - near) * chord.conj()).real / (abs(chord) ** 2 + 1e-30), 0, 1
            )
            distance = np.abs(rows - near - fraction * chord)
            # Where the curve runs back over itself, both passes fit; the nearer guess wins.
            progress = np.where(distance < best - 2e-4, start + fraction * _SPACING / 2, progress)
            best = np.minimum(best, distance)
        return best, progress

    def places_near(self, profile: WheelProfile, offsets: Array) -> list[Array]:
        """Each row's place on the path, once for each offset in metres along the curve."""
        progress = self.match(profile)[1]
        places = [np.interp(progress + offset, self._progress, self._places) for offset in offsets]
        left, right = profile.rows[:, 4::3].T
        pivoting = (np.abs(left + right) < 1e-6) & (left != 0.0)
        turns = [i for i, piece in enumerate(self._path.pieces) if isinstance(piece, Turn)]
        for index in turns:
            there = pivoting & (np.abs(progress - self.waypoint_progress[index]) < offsets.max())
            if index - 1 not in turns and index + 1 not in turns and there.any():
                turned = np.abs(left[there]).cumsum()
                for nearby, offset in zip(places, offsets, strict=True):
                    nearby[there] = index + np.clip(turned / turned[-1] + offset, 0.001, 0.999)
        return places


def _control_points(piece: Quintic | Bezier | Turn, start: complex, end: complex) -> list[complex]:
    if isinstance(piece, Turn):
        return [start, end]
    if isinstance(piece, Bezier):
        return [start, complex(*piece.start_guide), complex(*piece.end_guide), end]
    (out, first_bend), (back, last_bend) = piece.derivatives()
    inner = start + 2 * out / 5 + first_bend / 20, end - 2 * back / 5 + last_bend / 20
    return [start, start + out / 5, *inner, end - back / 5, end]


def _direction(controls: list[complex]) -> complex:
    return next((p - controls[0] for p in controls if abs(p - controls[0]) > 1e-9), 1.0)
