"""Seeded trips across the field, for `moves.navigate`."""

import math
import random
from functools import partial

import commands2
import numpy as np

from commands import moves
from commands.kit import Kit, Recipe
from control.geometry import Pose
from control.settings import Settings
from paths.field.obstacles import FieldMap, box
from paths.store import Library
from treadline.collisions import Bumpers
from treadline.sim.job import Job

CLEAR_BY = 0.2  # metres between a start's or a goal's bumpers and anything


def random_trip(bumpers: Bumpers, field: FieldMap, seed: int) -> tuple[Pose, Pose]:
    rng, poses = random.Random(f"trip {seed}"), list[Pose]()
    while len(poses) < 2:
        x, y = rng.uniform(0.0, field.length), rng.uniform(0.0, field.width)
        pose = Pose(x, y, rng.uniform(-math.pi, math.pi))
        if bumpers.gap(np.array([pose])) > CLEAR_BY:
            poses.append(pose)
    return poses[0], poses[1]


def trip_job(settings: Settings, start: Pose, goal: Pose, seed: int = 0) -> Job:
    begins = start.x, start.y, math.degrees(start.heading)
    return Job(settings, Library(), Recipe("trip", partial(_navigate, goal), begins), seed=seed)


def _navigate(goal: Pose, kit: Kit) -> commands2.Command:
    return moves.navigate(kit.drivetrain, goal.x, goal.y, math.degrees(goal.heading))


def among_posts(count: int, seed: int) -> tuple[FieldMap, Pose, Pose]:
    """A floor that grows with their number, and two of its corners."""
    rng, side = random.Random(seed), 2.2 * math.sqrt(count) + 4
    places = [(rng.uniform(2, side - 2), rng.uniform(2, side - 2)) for _ in range(count)]
    field = FieldMap(side, side, tuple(box("post", x, y, 0.2, 0.2) for x, y in places))
    return field, Pose(1.0, 1.0, 0.0), Pose(side - 1.0, side - 1.0, 0.0)
