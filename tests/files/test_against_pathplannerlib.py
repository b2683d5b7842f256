"""What PathPlannerLib drives, we drive: seeded paths with short and backward handles."""

import cmath
import json
import math
import random
from itertools import pairwise

import numpy as np
import pytest
from wpimath.geometry import Rotation2d, Translation2d

from control.geometry import wrap
from paths.checker import check
from paths.planner import plan
from tests.reference import REFERENCE
from treadline.readers import read
from treadline.sim.run import distances_to_line

library = pytest.importorskip("pathplannerlib.path")


def random_controls(seed):
    """One curve, of which each handle is usual, tiny or backward."""
    rng = random.Random(seed)
    length = rng.choice((rng.uniform(0.04, 0.3), rng.uniform(0.3, 1.5), rng.uniform(1.5, 5.0)))
    start, way = complex(3, 3), cmath.rect(1.0, rng.uniform(-math.pi, math.pi))

    def handle():
        size, angle = rng.choice(
            (
                (length * rng.uniform(0.2, 0.5), rng.uniform(-0.7, 0.7)),
                (rng.uniform(0.002, 0.05), rng.uniform(-math.pi, math.pi)),
                (0.25, math.pi + rng.choice((0.0, 0.002, rng.uniform(-0.3, 0.3)))),
                (0.25, 0.0),
            )
        )
        return way * cmath.rect(size, angle)

    return start, start + handle(), start + way * length - handle(), start + way * length


def as_file(controls, folder):
    start, out, back, end = ({"x": point.real, "y": point.imag} for point in controls)
    waypoints = [{"anchor": start, "nextControl": out}, {"anchor": end, "prevControl": back}]
    file = folder / "random.path"
    file.write_text(json.dumps({"version": "2025.0", "waypoints": waypoints}))
    return file


def their_line(controls):
    start, out, back, end = (Translation2d(point.real, point.imag) for point in controls)
    waypoints = [library.Waypoint(None, start, out), library.Waypoint(back, end, None)]
    limits, goal = library.PathConstraints(3, 3, 9, 9), library.GoalEndState(0, Rotation2d())
    path = library.PathPlannerPath(waypoints, limits, None, goal)
    return np.array([complex(one.position.x, one.position.y) for one in path.getAllPathPoints()])


def compare(seed, folder):
    """Degrees between the start headings, and metres between the lines. None if theirs doubles
    back, which no tank drive can follow."""
    controls = random_controls(seed)
    line = their_line(controls)
    chords = np.diff(line)
    if any(abs(cmath.phase(b / a)) > 1.0 for a, b in pairwise(chords[np.abs(chords) > 1e-9])):
        return None
    path = read(as_file(controls, folder)).content
    profile = plan(path, REFERENCE)
    assert not check(profile, REFERENCE, path)
    theirs = np.column_stack([line.real, line.imag])
    gap = distances_to_line(profile.rows[:, :2], theirs).max()
    return abs(math.degrees(wrap(profile.start.heading - cmath.phase(chords[0])))), gap


def test_random_paths_start_and_run_as_the_library_has_them(tmp_path):
    found = [both for seed in range(80) if (both := compare(seed, tmp_path))]
    assert len(found) > 50
    degrees, metres = np.max(found, axis=0)
    assert degrees < 25 and metres < 0.06
