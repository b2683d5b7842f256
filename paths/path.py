"""A path as plain data: what every reader produces and the planner takes.

Units are metres, seconds, volts and radians. A `place` on a path is a piece's index plus that
piece's curve parameter, so waypoints lie at 0, 1, 2 and so on.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from itertools import pairwise
from typing import NamedTuple

from control.errors import InputError, require_number
from control.geometry import Point
from control.physics.grip import Slide
from control.script import Marker

PathMarker = Marker  # its name in release 1.1


@dataclass(frozen=True, slots=True, kw_only=True)
class Limits:
    """Limit values. None sets no limit."""

    velocity: float | None = None  # of each wheel
    acceleration: float | None = None  # of each wheel
    deceleration: float | None = None  # of each wheel while it slows; None: as acceleration
    voltage: float | None = None  # of each side
    centripetal: float | None = None
    turn_rate: float | None = None
    angular_acceleration: float | None = None
    jerk: float | None = None  # along the path
    centre_velocity: float | None = None  # as the path editors mean their limits
    centre_acceleration: float | None = None  # either way

    def given(self) -> dict[str, float]:
        values = {item.name: getattr(self, item.name) for item in fields(self)}
        return {name: value for name, value in values.items() if value is not None}

    def replaced_by(self, other: "Limits") -> "Limits":
        return replace(self, **other.given())


@dataclass(frozen=True, slots=True)
class Waypoint:
    x: float
    y: float
    label: str = ""  # its name in the file, if it has one, for messages
    stop: bool = False  # a reversal or a turn on the spot stops without being told to
    wait: float = 0.0  # seconds to stand here; more than zero is a stop
    max_speed: float | None = None  # of the robot's centre as it passes
    free_heading: bool | None = None  # for a racing line; None frees it where the robot passes


@dataclass(frozen=True, slots=True)
class Quintic:
    """A quintic Hermite curve, which as drawn has no second derivative at its ends.

    The tangents are its first derivatives, and point the way the robot travels.
    """

    start_tangent: Point
    end_tangent: Point
    reversed: bool = False  # driven tail first
    curvatures: tuple[float, float] = (0.0, 0.0)  # at its ends, to the left of the travel

    def derivatives(self) -> list[tuple[complex, complex]]:
        """The first and the second at each end, as x + iy."""
        firsts = complex(*self.start_tangent), complex(*self.end_tangent)
        return [(d, 1j * d * abs(d) * k) for d, k in zip(firsts, self.curvatures, strict=True)]


@dataclass(frozen=True, slots=True)
class Bezier:
    """A cubic Bezier curve. The guide points are field positions, in the order of travel."""

    start_guide: Point
    end_guide: Point
    reversed: bool = False


@dataclass(frozen=True, slots=True)
class Turn:
    """A turn on the spot, between two waypoints at the same position."""

    start_heading: float  # where the nose points
    angle: float  # counter-clockwise; it may pass a whole turn


Piece = Quintic | Bezier | Turn


@dataclass(frozen=True, slots=True)
class Zone:
    """Further limits from one place to another, both included.

    A zone that `replaces` stands in for the path's own limits, so it can raise them as far as
    the robot's. Where several of those overlap, the first counts.
    """

    start: float
    end: float
    limits: Limits
    replaces: bool = False


@dataclass(frozen=True, slots=True)
class Path:
    """A drawn path. Piece i leads from waypoint i to waypoint i + 1."""

    waypoints: tuple[Waypoint, ...]
    pieces: tuple[Piece, ...]
    start_speed: float = 0.0  # of the robot's centre, never negative, even tail first
    end_speed: float = 0.0
    flexible_speeds: bool = False  # lower those two, with a notice, if they cannot be met
    limits: Limits = Limits()  # these only ever lower the robot's
    zones: tuple[Zone, ...] = ()
    markers: tuple[Marker, ...] = ()  # at places; planning gives them their times
    tolerance: float | None = None  # in place of the robot's
    corridor: float | None = None  # the same
    slide: Slide | None = None  # in place of the usual for its tolerance

    def describe(self, index: int) -> str:
        """A waypoint as messages name it, counting from 1."""
        waypoint = self.waypoints[index]
        label = f" '{waypoint.label}'" if waypoint.label else ""
        return f"waypoint {index + 1}{label} ({waypoint.x:.4g}, {waypoint.y:.4g})"


class Sample(NamedTuple):
    time: float
    x: float
    y: float
    heading: float  # where the nose points, wrapped or not
    speed: float  # of the robot's centre; negative tail first
    turn_rate: float


@dataclass(frozen=True, slots=True)
class TimedPath:
    """A trajectory that another tool has timed. It is slowed only where this robot needs that.

    Samples are in order of time and may be unevenly spaced. Markers are in the samples' time.
    """

    samples: tuple[Sample, ...]
    markers: tuple[Marker, ...] = ()
    waypoint_times: tuple[float, ...] = ()
    slide: Slide | None = None


AnyPath = Path | TimedPath


def default_tangent(start: Point, end: Point) -> float:
    """The length of both of a quintic's tangents, wherever the file gives none."""
    return 1.2 * math.dist(start, end)


def tangent(heading: float, length: float, reversed: bool = False) -> Point:
    """The tangent of a robot whose nose points along `heading`."""
    signed = -length if reversed else length
    return signed * math.cos(heading), signed * math.sin(heading)


def through(
    poses: Sequence[Sequence[float]],
    *,
    reversed: bool = False,
    start_speed: float = 0.0,
    end_speed: float = 0.0,
) -> Path:
    """Quintics through poses given as (x, y, degrees), or as (x, y, degrees, tangent length)."""
    for number, pose in enumerate(poses, 1):
        if not isinstance(pose, Sequence) or len(pose) not in (3, 4):
            raise InputError(f"Waypoint {number} is {pose!r}, but must be (x, y, degrees).")
        for value in pose:
            require_number(f"A value of waypoint {number}", value)
    pieces = []
    for start, end in pairwise(poses):
        usual = default_tangent((start[0], start[1]), (end[0], end[1]))
        first, second = (
            tangent(math.radians(pose[2]), pose[3] if len(pose) > 3 else usual, reversed)
            for pose in (start, end)
        )
        pieces.append(Quintic(first, second, reversed))
    waypoints = tuple(Waypoint(float(pose[0]), float(pose[1])) for pose in poses)
    return Path(waypoints, tuple(pieces), start_speed, end_speed)
