"""Traces a timed trajectory as a drawn path, so that it too can have a racing line.

Its editor's limits reach us only as its timing. So its own speed at each place stays a limit.
"""

import cmath
from dataclasses import replace
from itertools import pairwise

import numpy as np

from control.script import Marker
from paths.path import Limits, Path, Quintic, TimedPath, Waypoint, Zone
from paths.planning.course import Array, Course, changes, running_sum
from treadline.profiles.retiming import timed_course
from treadline.racing.optimal_control import NoLine
from treadline.racing.stretches import METRES_PER_RADIAN

SPACING, MAX_PIECES = 0.25, 120  # metres between waypoints, and in all
MIN_PIECE = 0.02  # metres
STOPPED, MAX_STOP = 0.05, 0.25  # m/s, and the seconds under that speed which a mere stop takes


def traced(path: TimedPath, track_width: float) -> tuple[Path, list[int]]:
    """With the waypoints of it that the trajectory was made to pass."""
    course = timed_course(path, track_width)
    speeds, metres = course.forward, running_sum(np.abs(np.diff(course.points)))
    stops = _stops(course)
    passed = np.abs(course.places[:, None] - np.array(path.waypoint_times)).argmin(axis=0).tolist()
    progress = metres + METRES_PER_RADIAN * running_sum(np.abs(changes(course.headings)))
    evenly = np.arange(0.0, progress[-1], max(SPACING, progress[-1] / MAX_PIECES))
    nodes = [0, len(speeds) - 1]
    wanted = [(node, MIN_PIECE) for node in (*stops, *passed)]
    wanted += [(node, SPACING / 4) for node in progress.searchsorted(evenly)]
    for node, room in wanted:
        if np.abs(metres[nodes] - metres[node]).min() > room:
            nodes.append(int(node))
        elif node in stops:
            raise NoLine("the trajectory shuffles on the spot")
    nodes.sort()
    pieces, zones = [], []
    for index, (first, last) in enumerate(pairwise(nodes)):
        way = np.sign(speeds[first : last + 1].sum()) * (metres[last] - metres[first])
        out, back = (cmath.rect(way, course.headings[node]) for node in (first, last))
        pieces.append(Quintic((out.real, out.imag), (back.real, back.imag), bool(way < 0.0)))
        fastest = max(float(np.abs(speeds[first : last + 1]).max()), STOPPED)
        zones.append(Zone(index, index + 1, Limits(centre_velocity=fastest)))
    points = course.points[nodes].tolist()
    drawn = Path(
        tuple(
            Waypoint(at.real, at.imag, stop=n in stops) for at, n in zip(points, nodes, strict=True)
        ),
        tuple(pieces),
        start_speed=abs(float(speeds[0])),
        end_speed=abs(float(speeds[-1])),
        flexible_speeds=True,
        limits=Limits(centre_acceleration=max(np.abs(changes(speeds) / course.steps).max(), 0.1)),
        zones=tuple(zones),
        markers=tuple(_placed(marker, course, metres, nodes) for marker in path.markers),
    )
    return drawn, [index for index, node in enumerate(nodes) if node in passed]


def _stops(course: Course) -> list[int]:
    """The slowest node of each, between the ends."""
    speeds, stops = np.abs(course.forward), []
    slow = speeds < STOPPED
    slow[1:] |= course.forward[1:] * course.forward[:-1] < 0.0
    for first, stop in np.flatnonzero(np.diff(slow, prepend=False, append=False)).reshape(-1, 2):
        if course.places[stop - 1] - course.places[first] > MAX_STOP:
            raise NoLine("the trajectory stands, or turns on the spot")
        if first > 0 and stop < len(slow):
            stops.append(int(first + speeds[first:stop].argmin()))
    return stops


def _placed(marker: Marker, course: Course, metres: Array, nodes: list[int]) -> Marker:
    def place(time: float) -> float:
        along = np.interp(time, course.places, metres)
        return float(np.interp(along, metres[nodes], range(len(nodes))))

    return replace(marker, start=place(marker.start), end=marker.end and place(marker.end))
