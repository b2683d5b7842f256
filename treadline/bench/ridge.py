"""Tall robots whose driver has a change of mind on a ramp, in MuJoCo."""

import itertools
import math
import random
from dataclasses import replace

import numpy as np

from control.physics.body import GRAVITY
from control.settings import Settings
from treadline.bench.table import Table
from treadline.scenarios.bumps import right_bump
from treadline.scenarios.courses import course_library
from treadline.scrimmage.game import Game
from treadline.scrimmage.match import Match, event
from treadline.scrimmage.robots import Program, entrant_for
from treadline.scrimmage.trace import FALLEN

TIPPING_ANGLES = 24.0, 33.0  # degrees
RUN_UP = 1.47  # metres before the ridge
STICKS = 0.5, 0.5, -0.5, 0.35, 0.8
FIRST_SEED = 1000


def on_the_ridge(settings: Settings, count: int) -> Table:
    program = Program(replace(settings, FIELD="2026"), course_library(settings))
    falls, rolls = 0, []
    for seed in range(FIRST_SEED, FIRST_SEED + count):
        trace = Game(_change_of_mind(seed, program.settings), program).play()
        falls += trace.rows[-1].tilt > FALLEN
        rolls.append(trace.travel(slice(int(np.flatnonzero(trace.flags("throttle"))[-1]), None)))
    return Table(
        "A change of mind on a ramp, in MuJoCo",
        ["Robots", "Fell", "Rolled on, median (m)", "Farthest"],
        [[str(count), str(falls), f"{np.median(rolls):.2f}", f"{max(rolls):.2f}"]],
        f"Weighed random robots that tip at {TIPPING_ANGLES[0]:g} to {TIPPING_ANGLES[1]:g} degrees "
        "drive onto a 2026 bump, at 35% to 80% of the stick. Within 0.5 m of its ridge the driver "
        "reverses for 1.2 s, and then lets go.",
        [f"{falls} of {count} robots fell on a ramp"] * bool(falls),
    )


def _change_of_mind(seed: int, settings: Settings) -> Match:
    rng, bump = random.Random(seed), right_bump(settings)
    x, y, _ = bump.centre
    setups = ([event("other robot", seed=n), event("mujoco")] for n in itertools.count(100 * seed))
    setup = next(one for one in setups if _is_tall(Match(seed, True, one), settings))
    stick, back_at = rng.choice(STICKS), rng.triangular(-0.5, 0.5)
    pose = x, y + rng.uniform(-0.3, 0.3), rng.uniform(-8.0, 8.0)
    plays = [
        event("ramp", pose=pose, length=bump.length, stick=stick, back_at=back_at),
        event("sticks", throttle=0.0, turn=0.0, seconds=2.0),
    ]
    start = event("start", pose=(x - RUN_UP, y, 0 if stick > 0.0 else 180))
    return Match(seed, True, [start, *setup], teleop=plays)


def _is_tall(match: Match, settings: Settings) -> bool:
    body = entrant_for(match, settings).settings.body
    least = min(body.tipping_accelerations()) if body else math.inf
    return TIPPING_ANGLES[0] < math.degrees(math.atan(least / GRAVITY)) < TIPPING_ANGLES[1]
