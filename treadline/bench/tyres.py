"""At the project's own limits: random robots with tyres, tuned as a team would."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np

from control.settings import LOOP_PERIOD, Settings
from treadline.bench.following import OURS
from treadline.bench.ltv import best_ltv
from treadline.bench.table import Table
from treadline.scenarios.commissioning import TunedRobot, fleet
from treadline.scenarios.courses import COURSES, reference_times
from treadline.scenarios.robots import unweighed
from treadline.sim.calmest import drive_in_real_time
from treadline.sim.fast import run_fast
from treadline.sim.job import Job
from treadline.sim.run import Run

FIGURES = ["End, mean (cm)", "End, worst", "From the path, mean", "Heading (deg)", "Time"]
CHARACTERIZED, SURVEYED = (5.0, 10.0, 6.0, 1.0, 1.2), (3.0, 6.0, 5.0, 1.0, 1.2)
NO_TARGETS = (math.inf,) * len(FIGURES)


def run(settings: Settings, quick: bool) -> list[Table]:
    settings, count = replace(settings, pose_camera=None), 2 if quick else 16
    optimum = reference_times(settings)
    table = Table(
        "Following on tyres",
        ["Plant", "After", "Follower", *FIGURES, "Within 2 sigma", "Alerts"],
        method=f"{count} random robots ({count // 2} in MuJoCo) on five paths of "
        f"{min(optimum.values()):.1f} to {max(optimum.values()):.1f} s, with no camera during the "
        "run. Each is weighed 4% wrong, characterized and tuned. A survey is a minute's driving "
        "before a camera with 2 cm of noise, from wheels 1.5% and a gyro 0.7% wrong. Time is over "
        "the shipped plan for wheels that cannot slip. Sigma is the robot's own estimate of its "
        "error at the end. LTV is WPILib's odometry and LTVUnicycleController on our profile and "
        "feedforward, at the best of six tunings on the first three robots. With no weighing, "
        "KS_TURN and GYRO_LAG are unset too. The vendors' rows are one path for each of five "
        "robots, in real time.",
    )
    add = partial(_add, table, optimum)
    for plant, number in ("tyres", count), ("mujoco", count // 2):
        robots = fleet(settings, number, plant)
        for follower in OURS:
            add((plant, "tuning", follower), _drive(robots, follower), CHARACTERIZED)
        add((plant, "tuning", "LTV"), best_ltv(robots), NO_TARGETS)
        if plant == "tyres":
            for follower in OURS:
                add(
                    (plant, "tuning, 40 ms loops", follower),
                    _drive(robots, follower, 0.04),
                    CHARACTERIZED,
                )
            bare = [robot.retuned(unweighed(robot.settings)) for robot in robots]
            add((plant, "no weighing", "roborio"), _drive(bare, "roborio"), NO_TARGETS)
            for follower in () if quick else OURS:
                jobs = [
                    robot.job(name, follower) for robot, name in zip(robots, COURSES, strict=False)
                ]
                real = [(job, drive_in_real_time(job)) for job in jobs]
                add(("vendors'", "tuning", follower), real, CHARACTERIZED)
        robots = fleet(settings, number, plant, survey=True)
        for follower in OURS:
            add((plant, "a survey", follower), _drive(robots, follower), SURVEYED)
    return [table]


def _drive(
    robots: Sequence[TunedRobot], follower: str, period: float = LOOP_PERIOD
) -> list[tuple[Job, Run]]:
    jobs = [robot.job(name, follower) for robot, name in product(robots, COURSES)]
    jobs = [replace(job, timing=replace(job.timing, loop_period=period)) for job in jobs]
    return [(job, run_fast(job)) for job in jobs]


def _add(
    table: Table,
    optimum: dict[str, float],
    labels: tuple[str, str, str],
    results: Sequence[tuple[Job, Run]],
    targets: Sequence[float],
) -> None:
    runs = [run for _, run in results]
    ends = np.array([run.end_error for run in runs]) * 100
    figures = (
        *(ends.mean(), ends.max()),
        np.mean([run.worst_off_path for run in runs]) * 100,
        np.mean([run.heading_error for run in runs]),
        np.mean([run.duration / optimum[str(job.auto)] for job, run in results]),
    )
    honest = "-" if labels[2] == "LTV" else f"{np.mean([run.knows_its_error for run in runs]):.0%}"
    alerts = sum(bool(run.alerts) for run in runs)
    cells = [*(f"{value:.1f}" for value in figures[:-1]), f"{figures[-1]:.2f}"]
    table.rows.append([*labels, *cells, honest, f"{alerts} of {len(runs)}"])
    for figure, value, target in zip(FIGURES, figures, targets, strict=True):
        if value > target:
            table.misses.append(f"{', '.join(labels)}: {figure} is {value:.2f}, over {target:g}")
    if alerts and targets != NO_TARGETS:
        table.misses.append(f"{', '.join(labels)}: {alerts} healthy runs raised an alert")
