"""Draws a routine from every move, option, marker, group and way of cutting a step short."""

import math
import random
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np

from control.errors import InputError
from control.geometry import Pose
from control.profile import ROW_PERIOD
from control.settings import Settings
from treadline.scrimmage.floor import Floor
from treadline.scrimmage.match import Event, event
from treadline.scrimmage.routines import degrees_of, profile_of
from treadline.scrimmage.targets import SIGHTS
from treadline.sim.run import Array

Drawn = tuple[Event, Pose] | None  # a step and where it ends, or None if there is no room for it
TRIES = 60
ROWS_APART = 8  # of a path, between the poses that are looked at
CLEAR = 0.12  # metres round the bumpers on a step that is meant to touch nothing
# A routine has two habits, each drawn far more often than usual, so that they meet at its links.
HABITS = "cut", "end_speed", "speed", "direction", "turns", "touches", "paths"
HABIT_CHANCE = 0.7


def draw_routine(rng: random.Random, settings: Settings, floor: Floor) -> list[Event]:
    return _Drawing(rng, settings, floor).routine()


def free_pose(rng: random.Random, settings: Settings, floor: Floor) -> Pose:
    """On the flat, with room to turn. Half face squarely, as robots are mostly set down."""
    while True:
        x, y = rng.uniform(0.5, 0.68 * settings.field_length), rng.uniform(0, settings.field_width)
        square = rng.random() < 0.5
        pose = Pose(x, y, rng.randrange(4) * math.pi / 2 if square else rng.uniform(0.0, math.tau))
        if floor.can_turn(x, y) and not floor.uneven(np.array([pose]))[0]:
            return pose


class _Drawing:
    def __init__(self, rng: random.Random, settings: Settings, floor: Floor) -> None:
        self._rng, self._settings, self._floor = rng, settings, floor
        self._pose, self._speed = free_pose(rng, settings, floor), 0.0
        self._keeps_off_ramps = rng.random() < 0.8
        self._habits = rng.sample(HABITS, 2)
        self._sights, self._is_lost = dict(SIGHTS), False  # once there is no telling where it is
        self._way_in = 0.0  # forward or backward, while it stands against something

    def routine(self) -> list[Event]:
        rng, steps, count = self._rng, list[Event](), self._rng.randint(1, 5)
        makers: dict[Callable[[], Drawn], float] = {
            self._path: 5 + 10 * ("paths" in self._habits),
            self._straight: 3,
            self._turn: 4,
            self._to_a_place: 4,
            self._navigate: 2,
            self._chase: 2,
            self._up_to_something: 3 + 30 * ("touches" in self._habits),
            self._pause: 1,
        }
        for _ in range(TRIES):
            make = rng.choices(list(makers), list(makers.values()))[0]
            if self._way_in:
                make = rng.choice((self._back_off, self._back_off, self._path, self._navigate))
            elif "turns" in self._habits and len(steps) % 2:
                make = self._turn
            if drawn := make():
                step, end = drawn
                steps.append(step | event(step["kind"], start=degrees_of(*self._pose)))
                self._way_in *= make == self._up_to_something
                self._pose = end
                self._speed = step.get("end_speed", step.get("options", {}).get("end_speed", 0.0))
                self._dress(steps[-1])
            if self._is_lost or (len(steps) >= count and not (self._way_in or self._speed)):
                break
        return steps

    def _dress(self, step: Event) -> None:
        rng = self._rng
        if step["kind"] in ("wait", "shoot"):
            return
        if self._happens("cut", 0.15):
            by = rng.choice(("withTimeout", "until", "race", "deadline"))
            step["cut"] = {"by": by, "seconds": round(rng.uniform(0.3, 2.0), 2)}
        if rng.random() < 0.1 and "shoots" not in step:
            step["beside_a_shot"] = True
        if rng.random() < 0.1:
            step[rng.choice(("may_fail", "on_failure"))] = True

    def _happens(self, name: str, chance: float) -> bool:
        return self._rng.random() < (HABIT_CHANCE if name in self._habits else chance)

    def _options(self, **choices: tuple[float, Any]) -> dict[str, Any]:
        """Each is given with its chance, and its value."""
        rng = self._rng
        choices["tolerance"] = 0.2, rng.choice((0.02, 0.1, 0.15, 0.3))
        options = {
            name: value for name, (chance, value) in choices.items() if self._happens(name, chance)
        }
        if "end_speed" in options and "speed" in options:
            options["end_speed"] = min(options["end_speed"], options["speed"])
        return options

    def _speeds(self) -> dict[str, tuple[float, Any]]:
        rng = self._rng
        return {
            "speed": (0.3, rng.choice((0.5, 1.0, 2.0))),
            "end_speed": (0.2, min(rng.choice((0.5, 1.0, 2.8)), self._settings.max_velocity)),
            "timeout": (0.05, rng.uniform(0.5, 3.0)),
        }

    def _metres(self) -> float:
        low, high = self._rng.choices(((0.0, 0.12), (0.2, 0.9), (1.0, 3.5)), (3, 4, 9))[0]
        return self._rng.uniform(low, high)

    def _nearby(self, start: Pose, spread: float = math.pi) -> Pose:
        rng, metres = self._rng, self._metres()
        way = start.heading + rng.uniform(-spread, spread)
        heading = start.heading if metres < 0.15 else way + rng.uniform(-1.2, 1.2)
        return start._replace(heading=way).ahead(metres)._replace(heading=heading)

    def _is_clear(self, poses: Any, margin: float = CLEAR) -> bool:
        floor, poses = self._floor, np.array(poses)
        on_ramp = self._keeps_off_ramps and floor.uneven(poses).any()
        return not (on_ramp or floor.touching(poses, margin).any())

    def _has_room(self, *poses: Pose, run_out: float = 0.0) -> bool:
        """To steer freely from each to the next, and to stop after the last."""
        line = [self._pose, *poses, poses[-1].ahead(run_out)]
        between = np.vstack([np.linspace(a, b, 12) for a, b in pairwise(line)])
        return self._is_clear(between, 0.45)

    def _run_out(self, speed: float) -> float:
        return 0.3 * bool(speed) + speed**2 / self._settings.max_acceleration

    def _path(self) -> Drawn:
        rng, start = self._rng, self._pose
        if rng.random() < 0.2:  # a gap that the robot must join
            turn = rng.choice((math.pi, rng.uniform(-0.8, 0.8)))
            ahead, aside = (rng.choice((0.0, 0.0, 0.3, -0.5)) for _ in range(2))
            start = start.transform_by(Pose(ahead, aside, turn))
        backward = (
            self._way_in > 0.0 if self._way_in and start == self._pose else rng.random() < 0.2
        )
        poses = [start]
        for _ in range(rng.randint(1, 2)):
            aside, turn = rng.uniform(-0.3, 0.3), rng.uniform(-0.8, 0.8)
            metres = rng.uniform(1.2, 3.0) * (-1 if backward else 1)
            poses.append(poses[-1].transform_by(Pose(metres, (aside + turn / 2) * metres, turn)))
        places = sorted(rng.choice((len(poses) - 1, rng.uniform(0, len(poses) - 1))) for _ in "ab")
        step = event(
            "follow",
            waypoints=[degrees_of(*pose) for pose in poses],
            reversed=backward,
            start_speed=self._speed * (rng.random() < 0.6),
            end_speed=rng.choice((1.0, 2.0)) * self._happens("end_speed", 0.3),
            markers=sorted({*places[: rng.randint(0, 2)]}),
            options=self._options(),
        )
        if step["markers"] and rng.random() < 0.4:
            step["shoots"] = step["markers"][-1]
        try:
            rows = profile_of(step, self._settings).rows[::ROWS_APART, :3]
        except InputError:
            return None
        run_out = poses[-1].ahead(self._run_out(step["end_speed"]) * (-1 if backward else 1))
        leaving = rows[:8] if self._way_in else rows[:1]
        clear = self._is_clear([*rows[len(leaving) :], run_out]) and self._is_clear(leaving, -0.03)
        if clear and rng.random() < 0.15:
            step |= self._detour(rows)
        return (step, poses[-1]) if clear else None

    def _detour(self, rows: Array) -> dict[str, Any]:
        """It leaves the path for a place beside it, and resumes."""
        rng = self._rng
        left_at, beside = sorted(rng.randrange(len(rows)) for _ in "ab")
        place = Pose(*rows[beside]).transform_by(Pose(0.0, rng.uniform(-1.0, 1.0), 0.0))
        if not self._is_clear(
            np.vstack([rows[left_at:], np.linspace(rows[left_at], place, 8)]), 0.7
        ):
            return {}
        after, speed = 0.1 + left_at * ROWS_APART * ROW_PERIOD, rng.choice((0.0, 1.0))
        return {
            "detour": {
                "after": round(after, 2),
                "to": [round(v, 3) for v in place[:2]],
                "end_speed": speed,
            }
        }

    def _straight(self) -> Drawn:
        rng, metres = self._rng, self._metres() * self._rng.choice((1, 1, -1))
        options = self._options(
            **self._speeds(),
            acceleration=(0.15, 1.5),
            deceleration=(0.15, 1.5),
            jerk=(0.1, 10.0),
            method=(0.15, "cascade"),
        )
        beyond = math.copysign(self._run_out(options.get("end_speed", 0.0)), metres)
        line = np.linspace(self._pose, self._pose.ahead(metres + beyond), 30)
        step = event("drive_distance", values=[metres + rng.random() * 1e-3], options=options)
        return (step, self._pose.ahead(metres)) if self._is_clear(line) else None

    def _turn(self) -> Drawn:
        rng, pose = self._rng, self._pose
        kind = rng.choice(("pivot", "turn_to_heading", "turn_to_point"))
        turn = rng.choice((0.0, math.pi / 2, -math.pi / 2, *[rng.uniform(-3.1, 3.1)] * 3))
        side = rng.choice(("left", "right"))
        options = self._options(speed=(0.15, 90.0), about=(0.15, side), method=(0.1, "cascade"))
        if kind == "pivot":
            values = [math.degrees(turn)]
        elif kind == "turn_to_heading":
            values = degrees_of(0.0, 0.0, pose.heading + turn)[2:]
            options |= self._options(direction=(0.35, side))
        else:
            target = pose._replace(heading=pose.heading + turn).ahead(rng.choice((0.6, 2.0, 5.0)))
            values, backward = list(target[:2]), rng.random() < 0.2
            options = {"tracking": True} if rng.random() < 0.2 else options
            options, turn = options | {"backward": backward}, turn + math.pi * backward
        radius = {"left": 0.5, "right": -0.5}.get(options.get("about", ""), 0.0)
        end = pose.along_arc(radius * self._settings.track_width * turn, turn)
        fits = self._floor.can_turn(pose.x, pose.y, 0.7 if radius else CLEAR)
        return (event(kind, values=values, options=options), end) if fits else None

    def _to_a_place(self) -> Drawn:
        rng = self._rng
        kind = rng.choice(
            ("drive_to_point", "drive_to_pose", "drive_to_pose", "pursue", "drive_path")
        )
        goals = [self._nearby(self._pose, 0.7 if kind == "drive_path" else math.pi)]
        goals += [self._nearby(goals[0], 1.0)] * (kind == "pursue")
        direction = 0.3, rng.choice(("backward", "nearest"))
        options = self._options(**self._speeds(), direction=direction)
        values: list[Any] = degrees_of(*goals[0])
        if kind == "drive_to_point":
            values, options = values[:2], options | self._options(planned=(0.3, True))
        elif kind == "drive_to_pose":
            options |= self._options(lead=(0.2, 0.3), final_turn=(0.1, False))
        elif kind == "pursue":
            values = [[goal[:2] for goal in goals]]
            options |= self._options(steering=(0.3, "arc"), lookahead=(0.2, 0.4))
        else:
            values, options = [[values]], self._options()
        end = goals[-1]
        if kind in ("drive_to_point", "pursue"):
            bearing = [self._pose, *goals][-2].bearing_to(end.x, end.y)
            end = end._replace(heading=bearing + math.pi * (options.get("direction") == "backward"))
        fits = self._has_room(*goals, run_out=self._run_out(options.get("end_speed", 0.0)))
        return (event(kind, values=values, options=options), end) if fits else None

    def _navigate(self) -> Drawn:
        """To a free place, a place close by, or one that is beside or inside an obstacle."""
        rng, floor = self._rng, self._floor
        goal = (
            free_pose(rng, self._settings, floor)
            if rng.random() < 0.7
            else self._nearby(self._pose)
        )
        if rng.random() < 0.4:
            way = rng.choice((1.0, -1.0))
            gap = rng.choice((-0.3, 0.005, 0.005, 0.03, 0.1))
            goal = goal.ahead(floor.room_ahead(goal, 3.0 * way) - way * gap)
        line = np.linspace(self._pose, goal, 20)
        if self._pose.distance_to(goal.x, goal.y) > 6.0 or (
            self._keeps_off_ramps and floor.uneven(line).any()
        ):
            return None
        return event("navigate", values=degrees_of(*goal), options=self._options()), goal

    def _chase(self) -> Drawn:
        """A target in the open, or one that is against an obstacle, inside it or beyond it."""
        rng, pose = self._rng, self._pose
        sight = rng.choices(list(self._sights), list(self._sights.values()))[0]
        stop_short, reach = (0.2, 0.6), (0.2, rng.choice((1.0, 2.0)))
        options = self._options(**self._speeds(), stop_short=stop_short, reach=reach)
        if sight != "camera":
            options |= self._options(direction=(0.15, "backward"))
        tail = math.pi * ("direction" in options)
        aside = rng.uniform(-0.5, 0.5) * (1.0 if sight == "camera" else 3.0)
        place = pose._replace(heading=pose.heading + tail + aside).ahead(rng.uniform(1.0, 3.0))
        is_open = self._has_room(place, run_out=self._run_out(options.get("end_speed", 0.0)))
        if not is_open and (self._speed or "end_speed" in options or rng.random() < 0.5):
            return None
        if self._keeps_off_ramps and self._floor.uneven(np.linspace(pose, place, 20)).any():
            return None
        if sight == "camera":
            del self._sights[sight]  # it could not tell which of two pieces is meant
        step = event("chase", place=place[:2], sight=sight, boxed_in=not is_open, options=options)
        end = place.ahead(-options.get("stop_short", 0.0))._replace(heading=place.heading + tail)
        self._is_lost = not is_open or sight in ("never", "garbage") or "reach" in options
        return step, end

    def _up_to_something(self) -> Drawn:
        """To a goal that is just short of an obstacle, against it, or inside it."""
        rng, pose, way = self._rng, self._pose, self._rng.choice((1.0, 1.0, -1.0))
        room = self._floor.room_ahead(pose, 3.0 * way, self._keeps_off_ramps)
        if not (0.3 < abs(room) < 3.0 and self._floor.touching(np.array([pose.ahead(room)]))[0]):
            return None
        metres = room + way * rng.choice((-0.02, 0.0, 0.02, 0.04, rng.uniform(0.1, 0.45)))
        if rng.random() < 0.6:
            options = self._options(speed=(0.6, 0.5))
            step = event("drive_distance", values=[metres], options=options)
        else:
            ends = [degrees_of(*one) for one in (pose, pose.ahead(metres))]
            step = event("follow", waypoints=ends, reversed=way < 0, markers=[1], shoots=1)
        self._way_in = way
        return step, pose.ahead(room)

    def _back_off(self) -> Drawn:
        metres = -self._way_in * self._rng.uniform(0.2, 0.8)
        return event("drive_distance", values=[metres]), self._pose.ahead(metres)

    def _pause(self) -> Drawn:
        if self._speed:
            return None
        wait = event("wait", seconds=self._rng.uniform(0.1, 0.6))
        return self._rng.choice((wait, event("shoot"))), self._pose
