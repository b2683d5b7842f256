"""Builds a Path from where the robot stands, a piece at a time. Points are complex numbers."""

import cmath
import math

from control.geometry import Point, Pose, wrap
from paths.path import Bezier, Path, Piece, Quintic, Turn, Waypoint

SAME_HEADING = 1e-4  # radians
SAME_PLACE = 0.002  # metres


class Pen:
    def __init__(self, start: Pose) -> None:
        self.at, self.heading = complex(start.x, start.y), start.heading
        self._waypoints = [Waypoint(start.x, start.y)]
        self._pieces: list[Piece] = []

    def path(self) -> Path | None:
        """None if there is nothing to drive."""
        return Path(tuple(self._waypoints), tuple(self._pieces)) if self._pieces else None

    def turn_to(self, heading: float) -> None:
        if abs(angle := wrap(heading - self.heading)) > SAME_HEADING:
            self._add(Turn(self.heading, angle), self.at, self.heading + angle)

    def line_to(self, point: complex, backward: bool = False) -> None:
        """It first turns on the spot, if it must."""
        if abs(way := point - self.at) > SAME_PLACE:
            self.turn_to(cmath.phase(-way if backward else way))
            self._add(Quintic(_xy(way), _xy(way), backward), point, self.heading)

    def round_corner(self, corner: complex, end: complex) -> None:
        """From the line that runs to `corner` onto the next, with no jump in curvature."""
        into, out = corner - self.at, end - corner
        first, second = corner_tangents(into, out)
        self._add(Quintic(_xy(first), _xy(second)), end, self.heading + cmath.phase(out / into))

    def arc(self, metres: float, curvature: float) -> None:
        """Backward for a negative distance. Up to a quarter of a turn."""
        turn, nose = metres * curvature, cmath.rect(1.0, self.heading)
        end = complex(*Pose(*_xy(self.at), self.heading).along_arc(metres, turn)[:2])
        handle = 4 / 3 * math.tan(turn / 4) / curvature if turn else metres / 3
        guides = self.at + nose * handle, end - nose * cmath.rect(handle, turn)
        self._add(Bezier(_xy(guides[0]), _xy(guides[1]), metres < 0.0), end, self.heading + turn)

    def _add(self, piece: Piece, end: complex, heading: float) -> None:
        self._pieces.append(piece)
        self._waypoints.append(Waypoint(end.real, end.imag))
        self.at, self.heading = end, heading


def corner_tangents(into: complex, out: complex) -> tuple[complex, complex]:
    """Of about the curve's own length, which spreads its turning evenly."""
    stretch = abs(into + out) / abs(into) * 1.05
    return into * stretch, out * stretch


def _xy(point: complex) -> Point:
    return point.real, point.imag
