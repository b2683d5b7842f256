"""How close a path ends with each set of sensors."""

from dataclasses import replace
from itertools import product

import numpy as np

from control.settings import Settings
from treadline.bench.table import Table
from treadline.scenarios.commissioning import fleet, taped
from treadline.scenarios.courses import COURSES
from treadline.sim.fast import run_fast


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
