"""The followers alone: on wheels that cannot slip, in the vendors' simulators and the fast one."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from commands.kit import Recipe
from control.settings import Settings
from paths.store import Library
from treadline.bench.ltv import LtvTuning, follow_with_ltv
from treadline.bench.table import Table
from treadline.scenarios.courses import course_library
from treadline.scenarios.robots import unweighed
from treadline.sim.calmest import drive_in_real_time
from treadline.sim.conditions import NO_SLIP, Timing
from treadline.sim.fast import run_fast
from treadline.sim.job import Job
from treadline.sim.run import Run

FIGURES = ["End (cm)", "Worst from path (cm)", "Heading (deg)", "Time / plan"]
TARGETS = {
    "nominal": (1.0, 2.0, 1.0, 1.1),
    "worn": (1.5, 2.5, 1.0, 1.1),
    "flat": (3.0, 4.0, 2.0, np.inf),
}
OURS = ("roborio", "talon")


def scores(runs: Sequence[Run]) -> np.ndarray:
    """A row of FIGURES for each run."""
    return np.array(
        [
            (
                r.end_error * 100,
                r.worst_off_path * 100,
                r.heading_error,
                r.duration / r.planned_duration,
            )
            for r in runs
        ]
    )


def run(settings: Settings, quick: bool) -> list[Table]:
    settings = replace(unweighed(settings), pose_camera=None)
    library = course_library(settings)
    names = list(library.profiles)[1:3] if quick else list(library.profiles)
    tuning = _tune_ltv(settings, library)
    durations = [library.profiles[name].duration for name in names]
    main = Table(
        "Following on wheels that cannot slip, through the vendors' simulators",
        ["Condition", "Follower", *FIGURES],
        method=f"Means of the true pose over {len(names)} paths of {min(durations):.1f} to "
        f"{max(durations):.1f} s, one run each, in real time. A run in which the computer stalled "
        "the loop for 50 ms is repeated. LTV is WPILib's odometry and LTVUnicycleController with "
        "our profile and feedforward, stopped 0.2 s after the plan's end, at the best of 30 "
        f"tunings on these same paths (tolerances x {tuning.tolerance:g}, {tuning.speed_kp:g} V "
        "per m/s).",
    )
    agreement = Table(
        "The fast simulator beside the vendors'",
        [
            "Condition",
            "Follower",
            "End points apart (cm)",
            "Worst from path apart (cm)",
            "Times apart (s)",
        ],
        method="The same runs in both simulators; the largest difference over the paths.",
    )
    for condition in ["worn"] if quick else NO_SLIP:
        for follower in (*OURS, "LTV", "wheels alone"):
            jobs = [_job(settings, library, name, follower, condition, tuning) for name in names]
            runs = [drive_in_real_time(job) for job in jobs]
            _add_means(main, condition, follower, runs)
            if follower != "LTV":
                agreement.rows.append([condition, follower, *_differences(runs, jobs)])
    if quick:
        return [main, agreement]
    harder = Table(
        "Following, when the loop or the simulation is slower",
        ["Condition", "Follower", *FIGURES],
        method="As the first table. With 40 ms loops, each loop overruns, as on an overloaded "
        "roboRIO. With stairs, the Talons see the plant every 20 ms, as under a plain pyfrc "
        "physics.py.",
    )
    slow: dict[str, Any] = {"timing": Timing(loop_period=0.04)}
    for condition, how, changes in (
        ("nominal", "40 ms loops", slow),
        ("worn", "40 ms loops", slow),
        ("worn", "stairs", {"fine_plant": False}),
    ):
        for follower in OURS:
            jobs = [_job(settings, library, name, follower, condition, tuning) for name in names]
            runs = [drive_in_real_time(replace(job, **changes)) for job in jobs]
            _add_means(harder, condition, follower, runs)
            harder.rows[-1][0] += f", {how}"
    return [main, agreement, harder]


def _job(
    settings: Settings, library: Library, name: str, follower: str, condition: str, ltv: LtvTuning
) -> Job:
    job = Job(settings, library, name, condition=NO_SLIP[condition])
    if follower == "LTV":
        return replace(job, auto=Recipe("LTV", partial(follow_with_ltv, name=name, tuning=ltv)))
    if follower == "wheels alone":
        return replace(job, settings=replace(settings, pose_feedback=False))
    return replace(job, settings=replace(settings, pose_feedback=True), follower=follower)


def _add_means(table: Table, condition: str, follower: str, runs: Sequence[Run]) -> None:
    means = scores(runs).mean(axis=0)
    table.rows.append([condition, follower, *(f"{value:.2f}" for value in means)])
    if follower in OURS:
        for figure, value, target in zip(FIGURES, means, TARGETS[condition], strict=True):
            if not value <= target:
                table.misses.append(f"{follower}, {condition}: {figure} {value:.2f}, over {target}")
        table.misses += [
            f"{follower}, {r.name}: {text}" for r in runs for text in r.alerts.values()
        ]


def _differences(runs: Sequence[Run], jobs: Sequence[Job]) -> list[str]:
    rows = []
    for real, fast in zip(runs, map(run_fast, jobs), strict=True):
        lines = abs(real.worst_off_path - fast.worst_off_path)
        ends = real.end.distance_to(fast.end.x, fast.end.y)
        rows.append((ends * 100, lines * 100, abs(real.duration - fast.duration)))
    return [f"{value:.2f}" for value in np.max(rows, axis=0)]


def _tune_ltv(settings: Settings, library: Library) -> LtvTuning:
    def cost(tuning: LtvTuning) -> float:
        runs = [
            run_fast(_job(settings, library, name, "LTV", condition, tuning))
            for name, condition in product(library.profiles, ("nominal", "worn"))
        ]
        return float(scores(runs)[:, :2].sum())

    grid = product((0.1, 0.25, 0.5, 1.0, 2.0), (1.0, 3.0, 6.0, 10.0, 15.0, 22.0))
    return min((LtvTuning(*values) for values in grid), key=cost)
