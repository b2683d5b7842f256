"""A path that a tank drive can follow round the obstacles, from any pose that it fits in."""

import cmath
import math
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from control.errors import InputError
from control.geometry import Pose, wrap
from control.settings import Settings
from paths.field.clearance import (
    CARE_ROOM,
    CONTACT_TOLERANCE,
    Array,
    Clearance,
    Points,
    room_wanted,
)
from paths.field.field_file import load_field
from paths.field.obstacles import FieldMap
from paths.field.outline import Outline, outline_of
from paths.field.ramps import Ramps
from paths.field.roadmap import MIN_ROOM, SQUARE_ANGLE, WANTED_ROOM, Roadmap
from paths.path import Limits, Path, Zone
from paths.planning.curves import Knot, Span
from paths.planning.lines import Pen, corner_tangents

SPIN_ROOM = 0.12  # metres beyond the bumpers' corners, since a spin wanders
# Arcs that are tried out of a place too tight to turn in: radians a metre, and metres along.
CURVATURES = 0.0, 0.12, -0.12, 0.3, -0.3, 0.6, -0.6
ESCAPE_STEPS = np.linspace(0.1, 2.5, 25, dtype=np.float64)
MIN_WAY_IN = 0.02  # metres beside the bumpers, on the way to a goal; with less, it jams
SCRAPING_COST = 3.0  # metres that an escape with no room to spare counts for
CAREFUL_SPEED = 0.45  # m/s beside something; derived: the bumpers take 0.6 as a touch
CURVE_COST = 2.0  # metres that an escape's radian a metre counts for
LEADS = 1.2, 0.6  # metres of straight that let it set off, or arrive, without turning on the spot
MAX_CORNER_ANGLE = math.radians(115)  # at a corner; a sharper one is turned on the spot
MAX_CORNER_SIZE, MIN_CORNER_SIZE = 2.5, 0.15  # metres before a corner at which its curve starts
CURVE_SAMPLES = np.linspace(0.0, 1.0, 13)


class _Escape(NamedTuple):
    metres: float
    curvature: float
    end: Pose
    tight: float = 0.0  # the share of it, from its start, that is within CARE_ROOM of something


class Navigator:
    def __init__(self, field: FieldMap, outline: Outline, ramps: Ramps | None = None) -> None:
        self.clearance = Clearance(field, outline)
        self.ramps = ramps
        self._roadmap = Roadmap(self.clearance, ramps)

    def _check_goal(self, goal: Pose) -> None:
        if not self.clearance.fits([goal]):
            raise InputError(
                f"The robot does not fit at ({goal.x:.2f}, {goal.y:.2f}): it is in an obstacle, or "
                "off the field. Move the goal."
            )

    def path(self, start: Pose, goal: Pose) -> Path | None:
        """None if it is there already. Raises InputError if there is no way."""
        self._check_goal(goal)
        leaving, arriving = self._escape(start, "start", 1.0), self._escape(goal, "goal", -1.0)
        route = self._roadmap.route(complex(*leaving.end[:2]), complex(*arriving.end[:2]))
        if route is None:
            raise InputError(
                f"There is no way from ({start.x:.2f}, {start.y:.2f}) to ({goal.x:.2f}, "
                f"{goal.y:.2f}) with room to turn. Check the goal, FIELD and the bumpers' size."
            )
        route = self._with_lead(route, leaving.end.heading)
        route = self._with_lead(route[::-1], arriving.end.heading + math.pi)[::-1]
        pen = Pen(start)
        if leaving.metres:
            pen.arc(leaving.metres, leaving.curvature)
        self._draw(pen, route)
        pen.turn_to(arriving.end.heading)
        if arriving.metres:
            pen.arc(-arriving.metres, arriving.curvature)
        if (path := pen.path()) is None:
            return None
        last, slow = len(path.pieces), Limits(velocity=CAREFUL_SPEED)
        zones = Zone(0.0, leaving.tight, slow), Zone(last - arriving.tight, last, slow)
        return replace(path, zones=tuple(zone for zone in zones if zone.end > zone.start))

    def _escape(self, pose: Pose, which: str, usual_way: float) -> _Escape:
        """The shortest arc to a place with room to turn."""
        clearance, origin = self.clearance, complex(pose.x, pose.y)
        here = float(clearance.room(np.array([origin]))[0])
        if here >= SPIN_ROOM:
            return _Escape(0.0, 0.0, pose)
        arcs = [(way, bend) for way in (usual_way, -usual_way) for bend in CURVATURES]
        ways, bends = np.array(arcs).T[:, :, None]
        turns = ways * ESCAPE_STEPS * bends
        chords = ways * ESCAPE_STEPS * np.sinc(turns / math.tau) * np.exp(0.5j * turns)
        points, headings = origin + chords * cmath.rect(1.0, pose.heading), pose.heading + turns

        def fits(room: float | Array) -> NDArray[np.bool_]:
            each = np.broadcast_to(room, points.shape).ravel()
            return clearance.bumpers_clear(points.ravel(), headings.ravel(), each).reshape(
                points.shape
            )

        wanted_room = room_wanted(ESCAPE_STEPS)
        least = np.minimum(wanted_room, MIN_WAY_IN) if which == "goal" else -CONTACT_TOLERANCE
        reached, spacious = (
            np.logical_and.accumulate(fits(room), axis=1) for room in (least, wanted_room)
        )
        rooms = clearance.room(points.ravel()).reshape(points.shape)
        costs = ESCAPE_STEPS + CURVE_COST * np.abs(bends) + 0.5 * (ways != usual_way)
        costs = costs + SCRAPING_COST * ~spacious
        for wanted in SPIN_ROOM, MIN_ROOM + 0.01:
            if wanted <= here:
                return _Escape(0.0, 0.0, pose)
            if (usable := reached & (rooms >= wanted)).any():
                arc, step = divmod(int(np.where(usable, costs, np.inf).argmin()), len(ESCAPE_STEPS))
                metres, bend = arcs[arc][0] * float(ESCAPE_STEPS[step]), arcs[arc][1]
                is_tight = np.append(
                    not clearance.fits([pose], CARE_ROOM), ~fits(CARE_ROOM)[arc, : step + 1]
                )
                tight = min((np.flatnonzero(is_tight).max(initial=-1) + 1) / (step + 1), 1.0)
                return _Escape(metres, bend, pose.along_arc(metres, metres * bend), float(tight))
        way = "into the goal" if which == "goal" else "out of the start"
        raise InputError(
            f"There is no way {way} at ({pose.x:.2f}, {pose.y:.2f}): the robot is in an obstacle "
            "there, or has no room beside it. Check the pose, FIELD and the bumpers' size."
        )

    def _with_lead(self, route: list[complex], heading: float) -> list[complex]:
        """With a first line along `heading`, if the corner after it is gentle and has room."""
        start, target = route[:2]
        room = float(self.clearance.room_along(start, np.array([target]))[0])
        for metres in LEADS:
            lead = start + cmath.rect(min(metres, abs(target - start) / 3), heading)
            angle = abs(wrap(cmath.phase(target - lead) - heading))
            if abs(lead - start) > 2 * MIN_CORNER_SIZE and angle < MAX_CORNER_ANGLE - 0.2:
                rooms = self.clearance.room_along(lead, np.array([start, target]))
                slopes = self._roadmap.ramp_costs(lead, np.array([start, target])).sum()
                straight = self._roadmap.ramp_costs(start, np.array([target]))[0]
                if rooms.min() >= min(WANTED_ROOM, room) - 1e-6 and slopes <= straight + 0.5:
                    return [start, lead, *route[1:]]
        return route

    def _draw(self, pen: Pen, route: list[complex]) -> None:
        lengths = [abs(end - start) for start, end in pairwise(route)]
        for index, corner in enumerate(route[1:-1], 1):
            # Two corners share the line between them, but an end line is one corner's own.
            before = lengths[index - 1] * (1.0 if index == 1 else 0.5)
            after = lengths[index] * (1.0 if index == len(route) - 2 else 0.5)
            if min(before, after) < MIN_CORNER_SIZE:
                pen.line_to(corner)
                continue
            into = (corner - route[index - 1]) / lengths[index - 1]
            out = (route[index + 1] - corner) / lengths[index]
            size = self._corner_size(corner, into, out, min(before, after, MAX_CORNER_SIZE))
            pen.line_to(corner - into * size)
            if size:
                pen.turn_to(cmath.phase(corner - pen.at))
                pen.round_corner(corner, corner + out * size)
        pen.line_to(route[-1])

    def _corner_size(self, corner: complex, into: complex, out: complex, size: float) -> float:
        """The widest curve that keeps its room, or 0 to turn on the spot."""
        if abs(cmath.phase(out / into)) > MAX_CORNER_ANGLE:
            return 0.0
        ends = np.array([corner - into * size, corner + out * size])
        wanted = min(WANTED_ROOM, float(self.clearance.room_along(corner, ends).min())) - 1e-3
        sharp = abs(cmath.phase(out / into)) > 2 * SQUARE_ANGLE
        keep_off = sharp and not self._on_ramp(np.array([corner]))
        while size >= MIN_CORNER_SIZE:
            first, second = corner_tangents(into * size, out * size)
            curve = Span(
                Knot(corner - into * size, first, 0j), Knot(corner + out * size, second, 0j)
            )
            points = curve.points(CURVE_SAMPLES)
            if self.clearance.room(points).min() >= wanted and not (
                keep_off and self._on_ramp(points)
            ):
                return size
            size *= 0.7
        return 0.0

    def _on_ramp(self, points: Points) -> bool:
        return self.ramps is not None and bool(self.ramps.under(points).any())


def navigator_for(settings: Settings) -> Navigator | None:
    """None on an open floor. Raises InputError for a FIELD that cannot be read."""
    field, reach = (
        load_field(settings),
        (settings.wheelbase, settings.track_width, settings.ramp_speed, settings.body),
    )
    if field is None:
        return None
    if (key := (field, outline_of(settings), reach)) not in _navigators:
        _navigators.clear()
        _navigators[key] = Navigator(
            field, key[1], Ramps(field.ramps, settings) if field.ramps else None
        )
    return _navigators[key]


_navigators: dict[object, Navigator] = {}  # the last one, since each takes a while to build
