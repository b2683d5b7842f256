"""Seeded goals for the moves, and how a move did at one."""

import math
import random
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import commands2
import numpy as np

from commands import moves
from commands.kit import Kit, Recipe
from control.geometry import Pose, wrap
from control.moves.turn_to_point import MIN_AIM_DISTANCE
from subsystems.drivetrain import Drivetrain
from treadline.sim.run import Run

Maker = Callable[[Drivetrain, float, float, float], commands2.Command]

# Each takes a goal: x, y and degrees. The robot starts at the origin, facing along x.
KINDS: dict[str, Maker] = {
    "drive_distance": lambda d, x, y, h: moves.drive_distance(d, x),
    "drive_distance, cascade": lambda d, x, y, h: moves.drive_distance(d, x, method="cascade"),
    "drive_distance, S-curve": lambda d, x, y, h: moves.drive_distance(d, x, jerk=10.0),
    "turn_to_heading": lambda d, x, y, h: moves.turn_to_heading(d, h),
    "pivot, cascade": lambda d, x, y, h: moves.pivot(d, h, method="cascade"),
    "turn_to_point": lambda d, x, y, h: moves.turn_to_point(d, x, y),
    "turn_to_point, tracking": lambda d, x, y, h: moves.turn_to_point(d, x, y, tracking=True),
    "drive_to_point": lambda d, x, y, h: moves.drive_to_point(d, x, y),
    "drive_to_point, planned": lambda d, x, y, h: moves.drive_to_point(d, x, y, planned=True),
    "drive_to_point, backward": lambda d, x, y, h: moves.drive_to_point(
        d, x, y, direction="backward"
    ),
    "drive_to_point, nearest": lambda d, x, y, h: moves.drive_to_point(
        d, x, y, direction="nearest"
    ),
    "drive_to_pose": lambda d, x, y, h: moves.drive_to_pose(d, x, y, h),
    "drive_to_pose, backward": lambda d, x, y, h: moves.drive_to_pose(
        d, x, y, h, direction="backward"
    ),
    "drive_path": lambda d, x, y, h: moves.drive_path(d, [(x, y, h)]),
    "pursue": lambda d, x, y, h: moves.pursue(d, _dog_leg(x, y, h)),
    "pursue, arc": lambda d, x, y, h: moves.pursue(d, _dog_leg(x, y, h), steering="arc"),
}
CIRCLING = 540.0  # degrees of turning, either way. Half a turn out and one to align is 360.


@dataclass(frozen=True)
class Score:
    distance: float  # cm; NaN where the move leaves it open
    angle: float  # degrees
    turned: float
    arrived: bool

    @property
    def circled(self) -> bool:
        return self.turned > CIRCLING


def random_goal(rng: random.Random) -> tuple[float, float, float]:
    """Most are awkward: 2 cm away, within the freezing distances, straight beside or behind."""
    distance = rng.choice(
        (0.02, rng.uniform(0.02, 0.4), rng.uniform(0.4, 1.5), rng.uniform(1.5, 6))
    )
    bearing = rng.choice((90.0, -90.0, 180.0, rng.uniform(-180, 180), rng.uniform(-180, 180)))
    x, y, _ = Pose(0.0, 0.0, math.radians(bearing)).ahead(distance)
    return x, y, rng.uniform(-180, 180)


def recipe(kind: str, goal: tuple[float, float, float]) -> Recipe:
    return Recipe(kind, partial(_build, kind, goal), start=(0.0, 0.0, 0.0))


def score(run: Run, facing: tuple[float, float] | None = None) -> Score:
    """A tracking turn is judged by the true bearing of `facing`, from where the robot ends."""
    turned = math.degrees(float(np.abs(np.diff(run.columns["true_heading"])).sum()))
    angle = run.heading_error
    if facing and math.hypot(*facing) >= MIN_AIM_DISTANCE:
        angle = abs(math.degrees(wrap(run.end.bearing_to(*facing) - run.end.heading)))
    return Score(run.end_error * 100, angle, turned, run.failure is None)


def _build(kind: str, goal: tuple[float, float, float], kit: Kit) -> commands2.Command:
    return KINDS[kind](kit.drivetrain, *goal)


def _dog_leg(x: float, y: float, degrees: float) -> list[tuple[float, float]]:
    bend = degrees / 180
    return [(x / 2 - y * bend / 2, y / 2 + x * bend / 2), (x, y)]
