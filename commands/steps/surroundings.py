"""What a drive command knows of the field. With no FIELD, all is flat and clear."""

import math
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise

import numpy as np

from control.errors import InputError
from control.geometry import Point, Pose, wrap
from control.outcome import ARRIVAL_METRES
from control.settings import Settings
from paths.field.clearance import CARE_ROOM, Clearance, room_wanted
from paths.field.navigator import navigator_for
from paths.field.obstacles import EDGE, is_named
from subsystems.drivetrain import Drivetrain

LINE_STEP = 0.1  # metres between the poses that a straight is checked at
LOOK_STEP, MAX_LOOK = 0.05, 3.0  # the same in a chase, and how far: more than it needs to stop
MAX_DEPTH = 0.5  # metres, chosen, to which a goal may lie in what it is to touch


class Surroundings:
    def __init__(self, settings: Settings | None) -> None:
        self._slows, self.navigator = bool(settings and settings.ramp_speed), None
        with suppress(InputError):  # the pit test names a FIELD that cannot be read
            self.navigator = navigator_for(settings) if settings else None

    def speed_along(self, line: Sequence[Point]) -> float:
        ramps = self.navigator and self.navigator.ramps
        return ramps.speed_along(line) if ramps and self._slows else math.inf

    def on_ramp(self, pose: Pose) -> bool:
        ramps = self.navigator and self.navigator.ramps
        return bool(
            ramps and ramps.speed_along([pose.ahead(-1.0)[:2], pose.ahead(1.0)[:2]]) < math.inf
        )

    def clear_turn(self, pose: Pose, heading: float) -> float | None:
        if self.navigator is None:
            return wrap(heading - pose.heading)
        return self.navigator.clearance.clear_turn(pose, heading)

    def is_tight(self, pose: Pose) -> bool:
        """So near something that it must come in slowly."""
        if self.navigator is None or math.isnan(pose.heading):
            return False
        return not self.navigator.clearance.fits([pose], CARE_ROOM)

    def can_drive(self, pose: Pose, heading: float, goal: Pose) -> bool:
        """If it can turn to that heading, drive abreast of the goal, and face as that does."""
        line = pose._replace(heading=heading)
        metres, _ = line.offset_to(goal.x, goal.y)
        turns = (pose, heading), (line.ahead(metres), goal.filled_from(line).heading)
        can_turn = all(self._can_turn_the_short_way(*turn) for turn in turns)
        return can_turn and self._is_clear(line, metres, ends_free=False)

    def can_shunt(self, pose: Pose, goal: Pose, metres: float) -> bool:
        """Whether it can face as the goal does, drive until so far along its line, and come in."""
        line = pose._replace(heading=goal.heading)
        return (
            self._can_turn_the_short_way(pose, goal.heading)
            and not self.is_tight(goal)
            and self._is_clear(line, metres - goal.offset_to(pose.x, pose.y)[0], ends_free=True)
            and self._is_clear(goal, metres, ends_free=True)
        )

    def has_room(self, pose: Pose, points: Sequence[Point]) -> bool:
        """To steer freely from here through those points."""
        if self.navigator is None:
            return True
        places, clearance = [complex(*one) for one in (pose[:2], *points)], self.navigator.clearance
        return all(clearance.room_along(a, np.array([b]))[0] > 0.0 for a, b in pairwise(places))

    def room_to_chase(self, pose: Pose, place: Point, way: int) -> tuple[float, float, float]:
        """The metres that are free as it points now, and toward that place; and the ramps' speed.

        `way` is -1 for a robot that leads with its tail.
        """
        if self.navigator is None:
            return math.inf, math.inf, math.inf
        turn = wrap(pose.bearing_to(*place) + math.pi * (way < 0) - pose.heading)
        along = np.arange(0.0, min(pose.distance_to(*place), MAX_LOOK) + 2 * LOOK_STEP, LOOK_STEP)
        headings = pose.heading + turn * np.array([[0.0], [1.0]]) + 0.0 * along
        points = complex(pose.x, pose.y) + way * along * np.exp(1j * headings)
        rooms = np.tile(room_wanted(along), 2)
        clear = self.navigator.clearance.bumpers_clear(points.ravel(), headings.ravel(), rooms)
        ahead, toward = (
            math.inf if row.all() else float(along[row.argmin()]) - LOOK_STEP
            for row in clear.reshape(2, -1)
        )
        can_turn = self._can_turn_the_short_way(pose, pose.heading + turn)
        return ahead, toward if can_turn else 0.0, self.speed_along([pose[:2], place])

    def stands_against(self, pose: Pose, goal: Pose, words: Collection[str]) -> bool:
        """Whether the goal lies in an obstacle that one of these words names, and so does the
        robot's last bit of the way there."""
        gap = pose.distance_to(goal.x, goal.y)
        if self.navigator is None or not words or not gap < MAX_DEPTH:
            return False
        clearance = self.navigator.clearance
        named = tuple(one for one in clearance.field.obstacles if is_named(one.name, words))
        only_those = Clearance(replace(clearance.field, obstacles=named), clearance.outline)
        ahead, aside = pose.offset_to(goal.x, goal.y)
        soon = pose.ahead(math.copysign(ARRIVAL_METRES, ahead))
        is_in = not (only_those.fits([soon]) or only_those.fits([goal.filled_from(pose)]))
        return is_in and abs(aside) < ARRIVAL_METRES and bool(named or is_named(EDGE, words))

    def _can_turn_the_short_way(self, pose: Pose, heading: float) -> bool:
        return self.clear_turn(pose, heading) == wrap(heading - pose.heading)

    def _is_clear(self, line: Pose, metres: float, ends_free: bool) -> bool:
        """It may start against something, and end so too unless it `ends_free`."""
        if self.navigator is None:
            return True
        along = np.linspace(0.0, abs(metres), int(abs(metres) / LINE_STEP) + 2)[1:]
        rooms = room_wanted(along if ends_free else np.minimum(along, abs(metres) - along))
        poses = [line.ahead(math.copysign(one, metres)) for one in along.tolist()]
        return self.navigator.clearance.fits(poses, rooms * (2.0 if ends_free else 1.0))


OPEN_FLOOR = Surroundings(None)


@lru_cache(maxsize=1)  # every command shares it
def surroundings_of(drivetrain: Drivetrain) -> Surroundings:
    return Surroundings(drivetrain.settings)
