"""The estimator, the fault checks and the survey, on real robots' ordinary driving."""

from dataclasses import replace
from itertools import permutations

import numpy as np

from control.settings import Settings
from treadline.bench.table import Table
from treadline.logs.reading import read_log
from treadline.replay.replayer import replay
from treadline.scenarios import jackal
from treadline.scenarios.real_logs import CROSS_CHECKS, DRIVING, FOLDER, fitted_to, with_freeze

SURVEY_TARGET = 1.1  # times the regression's error
FREEZES = 48


def run(settings: Settings, quick: bool) -> list[Table]:
    if not DRIVING.is_dir():
        return [Table("Real driving", [], method=f"Not measured: the logs are not at {DRIVING}.")]
    settings = replace(settings, pose_camera=None)
    return [_survey(settings, 2 if quick else jackal.RUNS), _checks(settings, quick)]


def _survey(settings: Settings, count: int) -> Table:
    weighed = jackal.as_weighed(settings)
    logs = [jackal.read_run(number + 1, weighed) for number in range(count)]
    surveys = [jackal.surveyed(log, weighed) for log in logs]
    errors = 100 * np.mean(
        [
            (
                jackal.plain_error(logs[tried], np.ones(1)),
                jackal.our_error(logs[tried], weighed),
                jackal.our_error(logs[tried], surveys[fitted]),
                *(
                    jackal.plain_error(logs[tried], jackal.regression(logs[fitted], n))
                    for n in (1, 3)
                ),
            )
            for fitted, tried in permutations(range(count), 2)
        ],
        axis=0,
    )
    return Table(
        "Dead reckoning on a Clearpath Jackal: error after 5 s (cm)",
        [
            "Wheels and gyro",
            "Treadline, weighed",
            "After a survey",
            "Wheel size fitted",
            "Regression",
        ],
        [[f"{error:.1f}" for error in errors]],
        f"Rabiee and Biswas's {count} runs on tile, with the lidar's heading as the gyro. Each is "
        "fitted alone, and tried on the others. The regression fits the wheels' size, and sideways "
        "speed on ω and v|v|ω.",
        ["The survey is over 10% worse than the regression"]
        * bool(errors[2] > SURVEY_TARGET * errors[4]),
    )


def _checks(settings: Settings, quick: bool) -> Table:
    table = Table(
        "The fault checks, replayed on real logs",
        ["Log", "Seconds", "Blocked", "Bumped", "Alerts"],
        method="Each is replayed with the model that `tune` fits to it. These robots drove freely.",
    )
    files = [DRIVING / "449-spins.csv", DRIVING / "1736-teleop.csv"]
    files += [FOLDER / f"{team}.csv" for team in CROSS_CHECKS if team.isdigit() and not quick]
    for file in files:
        log = read_log(file)
        tuned = fitted_to(log, settings)
        found = replay(log, tuned)
        counts = [
            *(np.count_nonzero(np.diff(found.columns[n]) > 0.0) for n in ("blocked", "bumped")),
            len(found.alerts),
        ]
        table.rows.append([file.stem, f"{np.ptp(log.columns['time']):.0f}", *map(str, counts)])
        table.misses += [f"{file.stem} is healthy, and was doubted"] * any(counts)
        if file is files[0]:
            frozen = (with_freeze(log, start) for start in np.linspace(4.2, 15.8, FREEZES))
            seen = sum(any("frozen" in a.text for a in replay(one, tuned).alerts) for one in frozen)
            table.method += f" Of {FREEZES} freezes put into {file.stem}'s gyro, {seen} are found."
            table.misses += ["A frozen gyro went unfound"] * (seen < FREEZES)
    return table
