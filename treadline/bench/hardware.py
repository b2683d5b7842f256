"""How close a path ends with each set of sensors."""

import math
import random
from dataclasses import replace
from itertools import product

import numpy as np

from control.diagnostics.tape_test import RUNS
from control.settings import Settings
from treadline.bench.commissioning import TunedRobot, fleet, simulate
from treadline.bench.courses import COURSES
from treadline.bench.table import Table
from treadline.sim.fast import run_fast
from treadline.sim.testmode import hold
from treadline.tuning.tape_fit import fit_tape

TAPE_ERROR, ANGLE_ERROR = 0.005, 5.0  # standard deviations, in metres and degrees


def taped(settings: Settings, tuned: TunedRobot) -> Settings:
    """What a team with no encoders gets from weighing and the tape test."""
    robot, rng, found = tuned.robot, random.Random(tuned.seed), []
    settings = replace(settings, **robot.weighed, encoders=None, active_brake=False)  # type: ignore[arg-type]
    with simulate(settings, robot) as sim:
        for tape_run in RUNS:
            start = sim.plant.pose
            hold(sim, "characterize")
            sim.run_for(1.0)
            turned = rng.gauss(math.degrees(sim.plant.heading - start.heading), ANGLE_ERROR)
            metres = rng.gauss(sim.plant.pose.distance_to(start.x, start.y), TAPE_ERROR)
            found.append(turned if tape_run.spins else metres)
    return replace(settings, **fit_tape(found[0], found[1], found[2], settings))


def run(settings: Settings, quick: bool) -> list[Table]:
    settings = replace(settings, pose_camera=None)
    robots = fleet(settings, 2 if quick else 10)
    by_tape = [robot.retuned(taped(settings, robot)) for robot in robots]
    table = Table(
        "What each set of sensors gives",
        ["Encoders", "Gyro", "Camera", "End, mean (cm)", "End, worst", "Heading (deg)", "Stopped"],
        method=f"{len(robots)} random robots with tyres, on five paths of 7 to 11 m. Those with "
        "encoders were characterized with a gyro; those without had only weighing and the tape "
        "test, measured to 5 mm and 5 degrees.",
    )
    for tuned, gyro, camera in (
        *((robots, "navx", None), (robots, None, None)),
        *((by_tape, "navx", "limelight"), (by_tape, "navx", None), (by_tape, None, None)),
    ):
        fitted = [r.retuned(replace(r.settings, gyro=gyro, pose_camera=camera)) for r in tuned]
        runs = [run_fast(robot.job(name)) for robot, name in product(fitted, COURSES)]
        ends = np.array([run.end_error for run in runs]) * 100
        figures = ends.mean(), ends.max(), np.mean([run.heading_error for run in runs])
        has = ("yes" if part else "no" for part in (tuned is robots, gyro, camera))
        stopped = f"{sum(run.failure is not None for run in runs)} of {len(runs)}"
        table.rows.append([*has, *(f"{value:.1f}" for value in figures), stopped])
    return [table]
