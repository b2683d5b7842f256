"""Splits a path at its stops into legs: smooth curves, and turns on the spot."""

import cmath
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from control.errors import InputError
from control.geometry import wrap
from paths.path import Path, Turn
from paths.planning.blends import Blend, ease, is_smooth
from paths.planning.course import Array, Course, running_sum
from paths.planning.curves import Span, span_of, trace
from paths.planning.pausing import pause_point

_MAX_BLENDED_ANGLE = math.radians(2.0)
_MIN_TURN = 2e-5  # radians: anything less is rounding
_SIDES = np.array([[-1.0], [1.0]])


class Curve:
    """Spans that the robot drives without stopping. Each takes up one unit of the parameter."""

    def __init__(self, first: int, spans: list[Span], blends: list[Blend | None], reversed: bool):
        chain: list[Span] = []
        places, parameters = [float(first)], [0.0]
        cut = 0.0
        for index, (span, blend) in enumerate(zip(spans, [*blends, None], strict=True), first):
            end = 1.0 + (float(blend.places[0]) if blend else 0.0)
            chain.append(span.part(cut, end) if cut or blend else span)
            places.append(index + end)
            parameters.append(len(chain))
            cut = float(blend.places[-1]) if blend else 0.0
            if blend:
                places += (index + 1 + blend.places[1:]).tolist()
                parameters += (len(chain) + blend.parameters[1:]).tolist()
                chain.append(blend.span)
        self.places, self.parameters = np.array(places), np.array(parameters)
        self._coefficients = np.array([span.coefficients() for span in chain]).T
        self._sign = -1.0 if reversed else 1.0

    def course(self, parameters: Array, track_width: float) -> Course:
        """Progress counts turning too, so it stays finite in the tightest corner."""
        pause_point()
        points, directions, curvatures = trace(self._coefficients, parameters)
        turns = np.angle(directions[1:] * directions[:-1].conj())
        distances = np.abs(points[1:] - points[:-1]) * (1 + turns * turns / 24)
        swings, bends = turns * (track_width / 2), curvatures * (track_width / 2)
        return Course(
            places=np.interp(parameters, self.parameters, self.places),
            points=points,
            headings=cmath.phase(self._sign * directions[0]) + running_sum(turns),
            steps=np.maximum(np.hypot(distances, swings), 1e-13),
            gearing=(self._sign + _SIDES * bends) / np.sqrt(1 + bends * bends),
            positions=running_sum(self._sign * distances + _SIDES * swings),
            track_width=track_width,
        )


class Pivot:
    """A turn on the spot, for a parameter from 0 to 1."""

    def __init__(self, point: complex, turn: Turn, start: int, end: int) -> None:
        self.places, self.parameters = np.array([start, end], dtype=float), np.array([0.0, 1.0])
        self._point, self._turn = point, turn

    def course(self, parameters: Array, track_width: float) -> Course:
        swing = self._turn.angle * track_width / 2
        return Course(
            places=np.interp(parameters, self.parameters, self.places),
            points=np.full(len(parameters), self._point),
            headings=self._turn.start_heading + self._turn.angle * parameters,
            steps=np.diff(parameters) * abs(swing),
            gearing=_SIDES * np.full(len(parameters), math.copysign(1.0, swing)),
            positions=_SIDES * swing * parameters,
            track_width=track_width,
        )


Leg = Curve | Pivot


@dataclass(frozen=True, slots=True)
class _Segment:
    """One piece, with the nose's heading at each end."""

    shape: Span | Turn
    reversed: bool
    start_heading: float
    end_heading: float


def split(path: Path, notify: Callable[[str], None]) -> list[Leg]:
    legs: list[Leg] = []
    segments = [_segment(path, index) for index in range(len(path.pieces))]
    spans: list[Span] = []
    blends: list[Blend | None] = []
    for index, segment in enumerate(segments):
        pause_point()
        waypoint = path.waypoints[index + 1]
        point = complex(waypoint.x, waypoint.y)
        following = segments[index + 1] if index + 1 < len(segments) else None
        kink = wrap(following.start_heading - segment.end_heading) if following else 0.0
        if isinstance(segment.shape, Turn):
            legs.append(Pivot(point, segment.shape, index, index + 1))
        else:
            spans.append(segment.shape)
            if (
                following
                and isinstance(following.shape, Span)
                and following.reversed == segment.reversed
                and not (waypoint.stop or waypoint.wait or waypoint.max_speed == 0.0)
            ):
                if abs(kink) > math.radians(179.5):
                    raise cusp(path, index + 1, index + 1)
                if is_smooth(segment.shape, following.shape):
                    blends.append(None)
                    continue
                if abs(kink) < _MAX_BLENDED_ANGLE and (
                    blend := ease(segment.shape, following.shape)
                ):
                    blends.append(blend)
                    continue
            legs.append(Curve(index + 1 - len(spans), spans, blends, segment.reversed))
            spans, blends = [], []
        if abs(kink) > _MIN_TURN:
            legs.append(Pivot(point, Turn(segment.end_heading, kink), index + 1, index + 1))
        if abs(kink) >= _MAX_BLENDED_ANGLE:
            notify(
                f"The heading jumps by {abs(math.degrees(kink)):.0f} degrees at "
                f"{path.describe(index + 1)}, so the robot stops and turns on the spot there."
            )
    return legs


class Cusp(InputError):
    """A curve that doubles back on itself."""


def cusp(path: Path, first: int, last: int) -> Cusp:
    where = f"between {path.describe(first)} and" if first != last else "at"
    return Cusp(
        f"The curve doubles back in a cusp {where} {path.describe(last)}, which no robot can "
        "drive. To back up, make that point a reversal; otherwise change a heading or shorten "
        "a tangent."
    )


def _segment(path: Path, index: int) -> _Segment:
    pause_point()
    piece = path.pieces[index]
    if isinstance(piece, Turn):
        return _Segment(piece, False, piece.start_heading, piece.start_heading + piece.angle)
    span = span_of(piece, path.waypoints[index], path.waypoints[index + 1])
    nose = -1.0 if piece.reversed else 1.0
    return _Segment(
        span,
        piece.reversed,
        cmath.phase(nose * span.start.first),
        cmath.phase(nose * span.end.first),
    )
