"""Polynomial curves in the plane. Points are complex numbers, x + iy.

WPILib's splines give one point a call; these give a whole array.
"""

from typing import NamedTuple

import numpy as np

from paths.path import Bezier, Quintic, Waypoint
from paths.planning.course import Array, Points

_MIN_HANDLE = 1e-4  # m


class Knot(NamedTuple):
    """A curve's position and derivatives at one end."""

    point: complex
    first: complex
    second: complex

    @property
    def curvature(self) -> float:
        return (self.second / self.first).imag / abs(self.first)

    def scaled(self, factor: float) -> "Knot":
        """The same geometry, for a parameter that covers `factor` times as much of the curve."""
        return Knot(self.point, self.first * factor, self.second * factor**2)


class Span(NamedTuple):
    """The quintic between two knots, for a parameter from 0 to 1. Cubics are a special case."""

    start: Knot
    end: Knot

    def coefficients(self) -> list[complex]:
        """Highest power first."""
        (p0, d0, s0), (p1, d1, s1) = self
        gap = p1 - p0
        return [
            6 * gap - 3 * (d0 + d1) - (s0 - s1) / 2,
            -15 * gap + 8 * d0 + 7 * d1 + 1.5 * s0 - s1,
            10 * gap - 6 * d0 - 4 * d1 - 1.5 * s0 + s1 / 2,
            s0 / 2,
            d0,
            p0,
        ]

    def knot(self, parameter: float) -> Knot:
        point = first = second = 0j
        for coefficient in self.coefficients():
            second = second * parameter + 2 * first
            first = first * parameter + point
            point = point * parameter + coefficient
        return Knot(point, first, second)

    def points(self, parameters: Array) -> Points:
        return np.vander(parameters, 6).dot(self.coefficients())  # type: ignore[no-any-return]

    def part(self, start: float, end: float) -> "Span":
        return Span(self.knot(start).scaled(end - start), self.knot(end).scaled(end - start))


def span_of(piece: Quintic | Bezier, start: Waypoint, end: Waypoint) -> Span:
    p0, p3 = complex(start.x, start.y), complex(end.x, end.y)
    if isinstance(piece, Quintic):
        at_start, at_end = piece.derivatives()
        return Span(Knot(p0, *at_start), Knot(p3, *at_end))
    p1, p2 = complex(*piece.start_guide), complex(*piece.end_guide)
    p1, p2 = _guide(p0, p1, p2, p3), _guide(p3, p2, p1, p0)
    return Span(
        Knot(p0, 3 * (p1 - p0), 6 * (p0 - 2 * p1 + p2)),
        Knot(p3, 3 * (p3 - p2), 6 * (p3 - 2 * p2 + p1)),
    )


def _guide(anchor: complex, *controls: complex) -> complex:
    """A guide that lies on its anchor gives no heading, so it moves a hair along the curve."""
    for control in controls:
        if (length := abs(control - anchor)) > 1e-9:
            if control is controls[0] and length >= _MIN_HANDLE:
                return control
            return anchor + (control - anchor) * _MIN_HANDLE / length
    return anchor


def trace(coefficients: Points, parameters: Array) -> tuple[Points, Points, Array]:
    """Positions, derivatives and curvatures on a chain of spans, one a column of `coefficients`.

    A parameter's whole part picks the span.
    """
    index = np.minimum(parameters.astype(np.intp), coefficients.shape[1] - 1)
    within = (parameters - index).astype(np.complex128)
    point, *rest = coefficients.take(index, axis=1)
    first = half_second = np.zeros_like(point)
    for coefficient in rest:
        half_second = half_second * within + first
        first = first * within + point
        point = point * within + coefficient
    size = np.abs(first)
    if size.min() < 1e-10:  # the curve pauses here, and has a direction only just beside it
        if size.max() < 1e-10:
            return point, np.ones_like(point), np.zeros_like(size)
        beside = np.where(size < 1e-10, np.where(within.real < 0.5, 1e-4, -1e-4), 0.0)
        return point, *trace(coefficients, parameters + beside)[1:]
    bend = 2 * (half_second * first.conj()).imag
    bend[np.abs(bend) < 1e-12] = 0.0  # rounding, which a short derivative would blow up
    return point, first, bend / (size * size * size)
