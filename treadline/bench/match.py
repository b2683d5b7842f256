"""Cameras that lie, robots that hit us, and sensors that fail."""

import math
import random
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from control.settings import Settings
from treadline.bench.following import OURS
from treadline.bench.table import Table
from treadline.scenarios import defence
from treadline.scenarios.commissioning import TunedRobot, fleet, simulate
from treadline.scenarios.courses import COURSES, course_library
from treadline.scenarios.defence import SENSOR_ALERTS, drive_under_defence
from treadline.scenarios.robots import unweighed
from treadline.sim.chassis import Chassis
from treadline.sim.conditions import NO_SLIP
from treadline.sim.fast import run_fast
from treadline.sim.job import Job
from treadline.sim.run import Run

FAILURES: list[tuple[str, Callable[[Chassis], object]]] = [  # each with the alert that names it
    ("left encoder", lambda chassis: chassis.scale_encoder(0, 0)),
    ("right encoder", lambda chassis: chassis.scale_encoder(1, 0)),
    ("left encoder", lambda chassis: chassis.scale_encoder(0, -1)),
    ("gyro frozen", lambda chassis: setattr(chassis.gyro, "stuck", True)),
]
MATCH, FINDING_TIME = 150.0, 8.0  # seconds
STUTTERS = 1.0  # freezes of the gyro a second


def run(settings: Settings, quick: bool) -> list[Table]:
    robots = fleet(replace(settings, pose_camera=None), 2 if quick else 12)
    return [_accuracy(settings, robots), _blame(robots, quick)]


def _accuracy(settings: Settings, robots: list[TunedRobot]) -> Table:
    table = Table(
        "Cameras, contact and a dead encoder",
        [
            "Case",
            "Follower",
            "End, mean (cm)",
            "End, worst",
            "From the path, mean",
            "Time",
            "Stopped",
        ],
        method=f"The true pose of {len(robots)} characterized random robots with tyres, on five "
        "paths. The camera gives 25 poses a second, 60 ms late, with 3 cm and 2 degrees of noise. "
        "Trouble comes at a random moment from 15% to 60% of the way. Time is over that of the "
        "same run with no camera and no trouble.",
    )
    for follower in OURS:
        jobs = [robot.job(name, follower) for robot, name in product(robots, COURSES)]
        plain = _seconds([run_fast(job) for job in jobs])
        for case, (change, mean, worst) in CASES.items():
            runs = [run_fast(change(job, _moment(job, index))) for index, job in enumerate(jobs)]
            _add(table, case, follower, runs, _seconds(runs) / plain, (mean, worst))
        exact = replace(unweighed(settings), pose_camera=None)
        library = course_library(exact)
        jobs = [Job(exact, library, name, follower, NO_SLIP["worn"]) for name in COURSES]
        plain, jobs = _seconds([run_fast(job) for job in jobs]), jobs * len(robots)
        runs = [
            run_fast(replace(job, events=((_moment(job, index), FAILURES[index % 2][1]),)))
            for index, job in enumerate(jobs)
        ]
        case = "One encoder dies (worn, no slip)"
        _add(table, case, follower, runs, _seconds(runs) / plain, (math.inf, 15.0))
    return table


def _with_wild_poses(job: Job, when: float) -> Job:
    def make_wild(chassis: Chassis) -> None:
        chassis.world.wild_poses = 0.1

    condition = replace(job.condition, gyro_freezes=STUTTERS)
    return replace(job, condition=condition, events=((0.0, make_wild),)).with_camera()


def _held(job: Job, when: float) -> Job:
    return replace(job, events=defence.held(when, 0.5))


def _shoved(job: Job, when: float) -> Job:
    grip = job.condition.build.grip if job.condition.build else 1.0
    metres = 0.3 if round(when * 1000) % 2 else -0.3
    return replace(job, events=defence.shoved_aside(when, metres, grip)).with_camera()


# What is done to a job, and the targets for the mean and the worst end error, in cm.
CASES: dict[str, tuple[Callable[[Job, float], Job], float, float]] = {
    "Camera, 1 pose in 10 wild; gyro stutters": (_with_wild_poses, 2.0, 4.0),
    "Camera; held for 0.5 s": (lambda job, when: _held(job, when).with_camera(), math.inf, 5.0),
    "Camera; shoved 30 cm sideways": (_shoved, math.inf, 5.0),
    "No camera; held for 0.5 s": (_held, math.inf, 25.0),
}


def _moment(job: Job, seed: int) -> float:
    return random.Random(seed).uniform(0.15, 0.6) * job.library.profiles[str(job.auto)].duration


def _seconds(runs: list[Run]) -> float:
    return float(np.mean([run.duration for run in runs]))


def _add(
    table: Table, case: str, follower: str, runs: list[Run], time: float, most: tuple[float, float]
) -> None:
    ends = np.array([run.end_error for run in runs]) * 100
    strays = np.mean([run.worst_off_path for run in runs]) * 100
    stopped = sum(run.failure is not None for run in runs)
    cells = (f"{value:.1f}" for value in (ends.mean(), ends.max(), strays))
    table.rows.append([case, follower, *cells, f"{time:.2f}", f"{stopped} of {len(runs)}"])
    untouched = most[0] < math.inf
    if ends.mean() > most[0] or ends.max() > most[1] or stopped:
        table.misses.append(f"{case}, {follower}: stopped, or ended over {most[1]:g} cm off")
    if untouched and (strays > 5.0 or time > 1.05):
        table.misses.append(f"{case}, {follower}: strays over 5 cm, or is over 5% slower")


def _blame(robots: list[TunedRobot], quick: bool) -> Table:
    runs, matches = (40, 1) if quick else (2000, 24)
    table = Table(
        "Blame under contact",
        ["Driving", "Healthy sensors blamed", "Real failures found"],
        method="Each run meets one or two snags, hits or pushes, with a stuttering gyro; a tenth "
        "as many again also lose an encoder or the gyro early on. In teleop, the sticks are random "
        f"and contact comes every 2.5 s; a sensor fails after each {MATCH:g} s, and must be found "
        f"within {FINDING_TIME:g} s more.",
    )
    for title, results in (
        (f"{runs} autonomous runs", list(_autonomous(robots, runs))),
        (f"{matches * MATCH / 60:g} minutes of teleop", list(_teleop(robots, matches))),
    ):
        blamed = sum(bool(raised & SENSOR_ALERTS - {real}) for raised, real in results)
        found = [real in raised for raised, real in results if real]
        table.rows.append([title, str(blamed), f"{sum(found)} of {len(found)}"])
        if blamed or not all(found):
            table.misses.append(f"{title}: a healthy sensor was blamed, or a failure missed")
    return table


def _contact_job(robots: list[TunedRobot], seed: int, fails: bool) -> tuple[Job, str | None]:
    """The job, and the alert that it should raise."""
    rng = random.Random(f"contact {seed}")
    job = rng.choice(robots).job(rng.choice(list(COURSES)), rng.choice(OURS))
    when = rng.uniform(0.0, job.library.profiles[str(job.auto)].duration)
    events, real = defence.random_contact(rng, when), None
    if rng.random() < 0.3:
        events += defence.random_contact(rng, when + rng.uniform(1.1, 2.0))
    if fails:
        real, failure = rng.choice(FAILURES)
        events = (rng.uniform(0.0, 1.0), failure), *((time + 1.5, what) for time, what in events)
    condition = replace(job.condition, gyro_freezes=STUTTERS / 4)
    return replace(job, condition=condition, events=events, seed=seed), real


def _autonomous(robots: list[TunedRobot], count: int) -> Iterator[tuple[set[str], str | None]]:
    for seed in range(count + count // 10):
        job, real = _contact_job(robots, seed, fails=seed >= count)
        yield set(run_fast(job).alerts), real


def _teleop(robots: list[TunedRobot], matches: int) -> Iterator[tuple[set[str], str | None]]:
    for seed in range(matches):
        rng, tuned = random.Random(f"defence {seed}"), robots[seed % len(robots)]
        with simulate(tuned.settings, tuned.robot, seed) as sim:
            drive_under_defence(sim, rng, MATCH)
            yield set(sim.container.alerts.raised), None
            sim.container.alerts.raised.clear()
            real, failure = FAILURES[seed % len(FAILURES)]
            failure(sim.chassis)
            too_late = {real} - drive_under_defence(sim, rng, FINDING_TIME)
            yield set(sim.container.alerts.raised) - too_late, real
