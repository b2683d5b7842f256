"""Both followers on random robots in the fast simulator."""

import time

import numpy as np

from control.settings import Settings
from treadline.bench.following import FIGURES, OURS, scores
from treadline.bench.table import Table
from treadline.scenarios.courses import course_library
from treadline.sim.fast import run_fast
from treadline.sim.job import Job
from treadline.sim.session import on_random_robot

SPEED_TARGET = 20.0


def run(settings: Settings, quick: bool) -> list[Table]:
    count = 50 if quick else 1000
    library = course_library(settings)
    names = list(library.profiles)
    table = Table(
        "Following on tyres with no tuning, as `drive --runs` draws them",
        ["Follower", *FIGURES, "Brownouts", "Other alerts", "x real time"],
        method=f"The 95th percentile (and the worst) of {count} seeded runs a follower, over five "
        "paths. Inertia, friction, drag, scrub, battery, sensor lags, gyro noise and loop jitter "
        "are all drawn. The speed includes building each robot.",
    )
    for follower in OURS:
        rows, brownouts, alerted, simulated, began = [], 0, 0, 0.0, time.perf_counter()
        for index in range(count):
            job = Job(settings, library, names[index % len(names)], follower)
            result = run_fast(on_random_robot(job, index))
            rows.append(scores([result])[0])
            brownouts += "brownout" in result.alerts  # real ones, on the flattest batteries
            alerted += bool(result.alerts.keys() - {"brownout"})
            simulated += float(np.ptp(result.columns["time"]))
        speed = simulated / (time.perf_counter() - began)
        cells = zip(np.percentile(rows, 95, axis=0), np.max(rows, axis=0), strict=True)
        table.rows.append(
            [
                follower,
                *(f"{p:.2f} ({worst:.2f})" for p, worst in cells),
                str(brownouts),
                str(alerted),
                f"{speed:.0f}",
            ]
        )
        if alerted:
            table.misses.append(f"{follower}: {alerted} healthy runs raised an alert")
        if speed < SPEED_TARGET:
            table.misses.append(f"{follower}: {speed:.0f} times real time, under {SPEED_TARGET:g}")
    return [table]
