"""Cuts a drawn path into stretches between its stops, and joins their lines into a path again."""

import cmath
import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from control.script import EndMarker
from paths.path import Path, Piece, Quintic, Waypoint
from paths.planning.course import Array, Mask, Points, changes, running_sum
from paths.planning.legs import Curve, split

# Found by trial with suite `speed`: closer nodes gain under 0.3%, and take longer.
SPACING, MIN_INTERVALS, MAX_INTERVALS = 0.13, 12, 160  # metres; and in each stretch
METRES_PER_RADIAN = 0.3  # of turning, so that a tight corner has more nodes
MIN_INTERVAL = 0.01  # metres, within which two places to be kept share a node
SURVEY = 2000  # points on each stretch, at least


@dataclass(frozen=True, eq=False)
class Stretch:
    """A curve at its nodes. Directions and curvatures are of its travel."""

    places: Array  # on the drawn path
    points: Points
    directions: Array  # unwrapped
    curvatures: Array
    lengths: Array  # of each interval
    normals: Points  # the way that each node may move
    pinned: Mask  # it may not
    held: Mask  # nor may its direction change
    reversed: bool

    @property
    def poses(self) -> Array:
        headings = self.directions + math.pi * self.reversed
        return np.column_stack([self.points.real, self.points.imag, headings])


def stretches_of(path: Path, waypoints: Collection[int], corridor: float) -> list[Stretch]:
    """Only those `waypoints` keep their places, besides the stops and the markers."""
    markers = [marker for marker in path.markers if not isinstance(marker, EndMarker)]
    pins = {*waypoints, *(at for one in markers for at in (one.start, one.end) if at is not None)}
    curves = [leg for leg in split(path, lambda _: None) if isinstance(leg, Curve)]
    return [_stretch(path, curve, pins, corridor) for curve in curves]


def _stretch(path: Path, curve: Curve, pins: set[float], corridor: float) -> Stretch:
    spans = round(curve.parameters[-1])
    fine = curve.course(np.linspace(0.0, spans, max(SURVEY, 30 * spans) + 1), 1.0)
    first, last = (round(place) for place in fine.places[[0, -1]])
    is_reversed = bool(getattr(path.pieces[first], "reversed", False))
    moves = np.abs(np.diff(fine.points))
    metres = running_sum(moves)
    swings = np.minimum(METRES_PER_RADIAN * np.abs(changes(fine.headings)), 3 * moves)
    progress = running_sum(np.hypot(moves, swings))

    edges = {at for zone in path.zones for at in (zone.start, zone.end)}
    anchors: list[float] = [first, last]
    for place in *sorted(pins, key=lambda at: at % 1.0), *sorted(edges):  # waypoints come first
        gaps = np.interp(anchors, fine.places, metres) - np.interp(place, fine.places, metres)
        if first < place < last and np.abs(gaps).min() > MIN_INTERVAL:
            anchors.append(place)
    anchors.sort()
    reached = np.interp(anchors, fine.places, progress)
    spacing = max(min(SPACING, progress[-1] / MIN_INTERVALS), progress[-1] / MAX_INTERVALS)
    counts = running_sum(np.ceil(changes(reached) / spacing))
    nodes = np.interp(np.arange(counts[-1] + 1), counts, reached)
    places = np.interp(nodes, progress, fine.places)
    places[counts.astype(int)] = anchors

    along = np.interp(nodes, progress, metres)
    directions = np.interp(nodes, progress, fine.headings) - math.pi * is_reversed
    # Normals of a chord, since those of a tight corner would cross inside the corridor.
    behind, ahead = (np.interp(along + way * 2 * corridor, metres, fine.points) for way in (-1, 1))
    chords = ahead - behind + 1e-3 * np.exp(1j * directions)
    held = [place % 1.0 == 0.0 and _is_held(path, round(place), (first, last)) for place in places]
    return Stretch(
        places,
        np.interp(nodes, progress, fine.points),
        directions,
        np.gradient(directions, along),
        changes(along),
        1j * chords / np.abs(chords),
        np.isin(places, [first, last, *pins]),
        np.array(held),
        is_reversed,
    )


def _is_held(path: Path, index: int, ends: tuple[int, int]) -> bool:
    is_free = path.waypoints[index].free_heading
    if index in ends:  # at a stop, the next stretch starts from that heading
        return not (is_free and index in (0, len(path.pieces)))
    return is_free is False


def with_lines(path: Path, lines: list[Stretch]) -> Path:
    """The path along these lines, with a waypoint at each node. All that it had keeps its place."""
    places: list[float] = [0.0]
    waypoints, pieces = [path.waypoints[0]], list[Piece]()

    def copy_turns(until: float) -> None:
        for index in range(round(places[-1]), round(until)):
            pieces.append(path.pieces[index])
            waypoints.append(path.waypoints[index + 1])
            places.append(index + 1)

    for line in lines:
        copy_turns(line.places[0])
        nodes = zip(line.directions.tolist(), line.curvatures.tolist(), strict=True)
        for (start, end), length in zip(pairwise(nodes), line.lengths.tolist(), strict=True):
            out, back = cmath.rect(length, start[0]), cmath.rect(length, end[0])
            tangents = (out.real, out.imag), (back.real, back.imag)
            pieces.append(Quintic(*tangents, line.reversed, (start[1], end[1])))
        for place, point in zip(line.places[1:].tolist(), line.points[1:].tolist(), strict=True):
            drawn = path.waypoints[round(place)] if place % 1.0 == 0.0 else Waypoint(0.0, 0.0)
            waypoints.append(replace(drawn, x=point.real, y=point.imag))
            places.append(place)
    copy_turns(len(path.pieces))

    def moved(place: float) -> float:
        return float(np.interp(place, places, range(len(places))))

    return replace(
        path,
        waypoints=tuple(waypoints),
        pieces=tuple(pieces),
        zones=tuple(replace(one, start=moved(one.start), end=moved(one.end)) for one in path.zones),
        markers=tuple(
            one
            if isinstance(one, EndMarker)
            else replace(one, start=moved(one.start), end=one.end and moved(one.end))
            for one in path.markers
        ),
    )
