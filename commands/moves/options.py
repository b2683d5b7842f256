"""The options that the moves share."""

import math
from dataclasses import replace
from itertools import pairwise
from typing import TypeVar

from commands.steps.move import Move
from control.errors import InputError, require_number, suggest
from control.geometry import Point, Pose
from control.moves.virtual_robot import Constraints


def lowered(
    constraints: Constraints,
    speed: float | None,
    acceleration: float | None = None,
    deceleration: float | None = None,
    jerk: float | None = None,
    scale: float = 1.0,
) -> Constraints:
    """Options may lower the robot's limits, never raise them. `scale` makes them metres."""
    asked = {
        "speed": speed,
        "acceleration": acceleration,
        "deceleration": deceleration,
        "jerk": jerk,
    }
    changes = {
        name: min(require_number(name, value, 0.01) * scale, getattr(constraints, name) or math.inf)
        for name, value in asked.items()
        if value is not None
    }
    return replace(constraints, **changes)


def require_end_speed(
    end_speed: float, constraints: Constraints, most: float, scale: float = 1.0
) -> float:
    """Refused above `most`, the limit that a team has set; lowered to what the volts allow."""
    return min(require_number("end_speed", end_speed, 0.0, most) * scale, constraints.speed)


def require_choice(name: str, value: object, options: tuple[str, ...]) -> None:
    if value not in options:
        raise InputError(
            f"{name} is {value!r}, but must be {' or '.join(map(repr, options))}. "
            f"{suggest(str(value), options)}"
        )


def require_point(x: object, y: object) -> Point:
    return require_number("x", x, -1000.0, 1000.0), require_number("y", y, -1000.0, 1000.0)


def require_angle(degrees: object) -> float:
    angle = require_number("degrees", degrees, -36000.0, 36000.0)
    if any(math.isclose(abs(angle), math.radians(round_one)) for round_one in range(15, 361, 15)):
        raise InputError(f"The angle is {angle:g} radians. Write {math.degrees(angle):g} degrees.")
    return math.radians(angle)


Place = TypeVar("Place", Point, Pose)


def detour(start: Point, by: Point, end: Point) -> float:
    """Metres that going by a place adds to a straight way. It is 0 for one that lies on that."""
    return math.dist(by, start) + math.dist(by, end) - math.dist(start, end)


def still_ahead(move: Move, places: list[Place]) -> list[Place]:
    """After a lost link, less those that the robot has passed."""
    if not move.follows_a_lost_link:
        return places
    here, line = move.state.pose[:2], [move.intended_start[:2], *(one[:2] for one in places)]
    detours = [detour(a, here, b) for a, b in pairwise(line)]
    return places[detours.index(min(detours)) :]
