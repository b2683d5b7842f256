"""What `treadline drive` asks of its worker process. Each returns notices and runs."""

import random
from dataclasses import replace
from typing import Any

import numpy as np

from commands.before_match.team_code import team_recipes
from treadline.logs.timeline import Timeline
from treadline.sim.conditions import random_condition, random_timing
from treadline.sim.fast import run_fast
from treadline.sim.job import Job
from treadline.sim.realtime import run_in_real_time
from treadline.sim.run import MAX_LOOP_GAP, Run

ASK_WHAT_IF = "Add --what-if to find the change that would gain most, and what a racing line would."
DRAWN = 60  # runs whose driven line is kept, to be drawn


def run_once(job: Job, fast: bool, what_if: bool = False) -> tuple[list[str], list[Run]]:
    job, notices = _fit_what_it_needs(job)
    run = run_fast(job) if fast else run_in_real_time(job)
    if run.longest_gap() > MAX_LOOP_GAP:
        notices.append(
            f"This computer held the robot's loop up for {run.longest_gap() * 1000:.0f} ms, which "
            "adds to the errors. Close other programs, or use --fast."
        )
    if not (run.failure or run.exceptions or run.hits):
        run = replace(run, advice=_advice(job, run, fast) if what_if else ASK_WHAT_IF)
    return notices + run.notices, [run]


def _advice(job: Job, run: Run, fast: bool) -> str:
    from treadline.speed.what_if import best_change  # the planner and the solver load slowly

    return best_change(job, run, fast)


def run_many(job: Job, count: int) -> tuple[list[str], list[Run]]:
    job, notices = _fit_what_it_needs(job)
    runs: list[Run] = []
    worst: tuple[int, Run] | None = None
    for index in range(count):
        run = run_fast(on_random_robot(job, index))
        if worst is None or _badness(run) > _badness(worst[1]):
            worst = index, run
        kept = {name: run.columns[name] for name in ("true_x", "true_y") if index < DRAWN}
        kept["off_path"] = np.array([run.worst_off_path])
        empty = run.sightings[:, :0].copy()
        runs.append(
            replace(
                run, columns=kept, routes=[], timeline=Timeline(), sightings=empty, breakdown=()
            )
        )
    if worst is not None:  # it is played back, so it is kept whole
        runs[worst[0]] = worst[1]
    return notices + runs[0].notices, runs


def _badness(run: Run) -> tuple[bool, bool, float, float]:
    error = 0.0 if np.isnan(run.end_error) else run.end_error
    return run.failure is not None, bool(run.hits), error, run.duration


def on_random_robot(job: Job, index: int) -> Job:
    rng = random.Random(f"{job.seed} {index}")
    condition = replace(random_condition(rng), plant=job.condition.plant)
    timing = random_timing(rng, condition)
    return replace(job, condition=condition, timing=timing, seed=rng.getrandbits(32))


def _fit_what_it_needs(job: Job) -> tuple[Job, list[str]]:
    """A routine can be watched before it is in AUTOS, or the team has built its mechanism."""
    job = replace(job, settings=replace(job.settings, autos=None))
    for recipe in team_recipes():
        needs = recipe.needs or ""
        if recipe.name == job.auto and not (was := getattr(job.settings, needs.lower(), True)):
            fitted: dict[str, Any] = {needs.lower(): "limelight" if was is None else True}
            now = fitted[needs.lower()]
            notice = f"{needs} is {was} in constants.py. It is {now!r} for this simulation only."
            return replace(job, settings=replace(job.settings, **fitted)), [notice]
    return job, []
