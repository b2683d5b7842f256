"""`moves.navigate` on the 2026 field, beside PathPlanner's pathfinder."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any
from unittest import mock

import numpy as np

from control.geometry import Pose
from control.settings import Settings
from paths.field.clearance import Clearance
from paths.field.field_file import load_field
from paths.field.navigator import Navigator, navigator_for
from paths.field.outline import outline_of
from paths.planner import plan
from treadline.bench.table import Table
from treadline.collisions import Bumpers
from treadline.scenarios.trips import CLEAR_BY, among_posts, random_trip, trip_job
from treadline.sim.fast import run_fast

POSTS = 50, 200, 500
CELL = 0.3  # metres, as in PathPlanner's own navgrids


def run(settings: Settings, quick: bool) -> list[Table]:
    settings = replace(settings, FIELD="2026", pose_camera=None, auto_seconds=None)
    field, count = load_field(replace(settings, FIELD="2026")), 20 if quick else 1000
    assert field is not None
    bumpers = Bumpers(field, settings)
    navigator = navigator_for(settings)
    assert navigator is not None
    peer = _pathfinder(navigator.clearance)
    ends, seconds, failed, touched = [], [], 0, 0
    for seed in range(count):
        start, goal = random_trip(bumpers, field, seed)
        result = run_fast(trip_job(settings, start, goal, seed))
        ends.append(result.end.distance_to(goal.x, goal.y) * 100)
        failed, touched = failed + bool(result.failure), touched + bool(result.collisions)
        if not result.failure:
            began = time.perf_counter()
            path = navigator.path(start, goal)
            found = time.perf_counter()
            if path:
                plan(path, settings)
            timed = time.perf_counter()
            seconds.append((found - began, timed - began, peer(start, goal) if peer else math.nan))
    way, profile, theirs = np.mean(seconds, axis=0) * 1000
    table = Table(
        "Navigating the 2026 field",
        [
            *("Did not arrive", "Touched", "End, mean (cm)", "End, worst"),
            *("Finding a way (ms)", "With its profile", "PathPlanner's pathfinder"),
        ],
        [
            [
                str(failed),
                str(touched),
                *(f"{v:.1f}" for v in (np.mean(ends), max(ends), way, profile, theirs)),
            ]
        ],
        f"{count} seeded starts and goals anywhere {CLEAR_BY * 100:g} cm clear of the obstacles, "
        "for this project's robot on tyres, with no camera. Times are means. PathPlanner's is "
        f"robotpy-pathplannerlib's, on a {CELL:g} m grid of the same field, until it first offers "
        "waypoints, and with no trajectory.",
    )
    if failed or touched:
        table.misses.append(
            f"navigate failed {failed} times, and touched something {touched} times"
        )
    if profile > theirs:
        table.misses.append("navigate plans more slowly than PathPlanner's pathfinder")
    return [table, _among_posts(settings)]


def _among_posts(settings: Settings) -> Table:
    milliseconds = []
    for count in POSTS:
        began = time.perf_counter()
        for seed in range(5):
            field, start, goal = among_posts(count, seed)
            Navigator(field, outline_of(settings)).path(start, goal)
        milliseconds.append((time.perf_counter() - began) * 200)
    table = Table(
        "Finding a way among many obstacles",
        [f"{count} posts (ms)" for count in POSTS],
        [[f"{value:.0f}" for value in milliseconds]],
        "The mean of five floors, from corner to corner, with the making of the map. The floor "
        "grows with the posts.",
    )
    if milliseconds[-1] / milliseconds[0] > 1.5 * POSTS[-1] / POSTS[0]:
        table.misses.append("finding a way grows much faster than the number of obstacles")
    return table


def _pathfinder(clearance: Clearance) -> Callable[[Pose, Pose], float] | None:
    """Its own thread would add a sleep, so its steps are called here as that would call them."""
    try:
        from pathplannerlib import pathfinders
    except ImportError:
        return None
    from wpimath.geometry import Translation2d

    with mock.patch.object(pathfinders, "Thread"):
        finder: Any = pathfinders.LocalADStar()
    field = clearance.field
    finder._nodeSize, finder._fieldLength, finder._fieldWidth = CELL, field.length, field.width
    finder._nodesX, finder._nodesY = math.ceil(field.length / CELL), math.ceil(field.width / CELL)
    cells = [(x, y) for x in range(finder._nodesX) for y in range(finder._nodesY)]
    rooms = clearance.room(np.array([complex(x + 0.5, y + 0.5) * CELL for x, y in cells]))
    full = {
        pathfinders.GridPosition(*cell) for cell, room in zip(cells, rooms, strict=True) if room < 0
    }

    def seconds(start: Pose, goal: Pose) -> float:
        began, places = time.perf_counter(), [Translation2d(*pose[:2]) for pose in (start, goal)]
        ends = [finder._findClosestNonObstacle(finder._getGridPos(at), full) for at in places]
        finder._doWork(True, True, True, *ends, *places, full)
        if not finder.isNewPathAvailable():
            finder._doWork(False, False, True, *ends, *places, full)
        return time.perf_counter() - began

    return seconds
