"""The headline: time and error together, on tuned random robots with their limits lifted."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from control.settings import Settings
from treadline.bench.ltv import best_ltv
from treadline.bench.table import Table
from treadline.scenarios.commissioning import TunedRobot, fleet
from treadline.scenarios.courses import COURSES, reference_times
from treadline.sim.fast import run_fast
from treadline.sim.run import Run
from treadline.speed.limits import lifted

FIGURES = ["Time, mean", "Time, slowest robot", "End, mean (cm)", "End, worst"]
TARGETS = {0.05: (1.0, 1.3, 5.0, 13.0), 0.15: (0.85, 1.0, 8.0, 20.0)}
CAMERA_TOLERANCE = 0.02
CAMERA_NOISE = 0.005  # of the mean time, between two sets of runs that differ in nothing else


def run(settings: Settings, quick: bool) -> list[Table]:
    settings, count = replace(settings, pose_camera=None), 2 if quick else 16
    times = np.array(list(reference_times(settings).values()))
    table = Table(
        "Time and error, by tolerance",
        ["Plant", "TOLERANCE", "Follower", *FIGURES, "From the path, worst", "Stopped"],
        method=f"{count} random robots ({count // 2} in MuJoCo) on five paths of {times.min():.1f} "
        f"to {times.max():.1f} s. Each is weighed 4% wrong, characterized, and tuned with "
        "--raise-limits. Time is over the plan for wheels that cannot slip, at the shipped limits. "
        "LTV is WPILib's odometry and LTVUnicycleController on the same profiles and feedforward, "
        "at the best of six tunings on the first three robots.",
    )

    def add(labels: tuple[str, float, str], runs: Sequence[Run]) -> list[float]:
        ratios = np.array([one.duration for one in runs]).reshape(-1, len(times)) / times
        ends = np.array([one.end_error for one in runs]) * 100
        figures = [ratios.mean(), ratios.mean(axis=1).max(), ends.mean(), ends.max()]
        cells = [f"{value:.{digits}f}" for value, digits in zip(figures, (2, 2, 1, 1), strict=True)]
        strayed = f"{max(one.worst_off_path for one in runs) * 100:.0f}"
        stopped = f"{sum(bool(one.failure) for one in runs)} of {len(runs)}"
        table.rows.append([*map(str, labels), *cells, strayed, stopped])
        return figures

    for plant, number in ("tyres", count), ("mujoco", count // 2):
        tuned = fleet(settings, number, plant)
        for tolerance, targets in TARGETS.items():
            robots = _with(tuned, tolerance=tolerance)
            for follower in "talon", "roborio":
                figures = add((plant, tolerance, follower), _drive(robots, follower))
                for name, value, target in zip(FIGURES, figures, targets, strict=True):
                    if value > target and plant == "tyres":
                        table.misses.append(f"{follower} at {tolerance}: {name} is {value:.2f}")
            add((plant, tolerance, "LTV"), [one for _, one in best_ltv(robots)])
            seeing = _with(tuned, tolerance=tolerance, pose_camera="limelight")
            time = add((plant, tolerance, "roborio, camera"), _drive(seeing, "roborio"))[0]
            if time > figures[0] + CAMERA_NOISE:
                table.misses.append(f"{plant} at {tolerance}: a camera makes it slower")
        seeing = _with(tuned, tolerance=CAMERA_TOLERANCE, pose_camera="limelight")
        add((plant, CAMERA_TOLERANCE, "roborio, camera"), _drive(seeing, "roborio"))
    return [table]


def _with(robots: Sequence[TunedRobot], **changes: Any) -> list[TunedRobot]:
    return [robot.retuned(replace(lifted(robot.settings), **changes)) for robot in robots]


def _drive(robots: Sequence[TunedRobot], follower: str) -> list[Run]:
    return [run_fast(robot.job(name, follower)) for robot, name in product(robots, COURSES)]
