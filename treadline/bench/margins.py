"""Whether the fit's margins cover the truth, on random robots with tyres."""

import numpy as np

from control.settings import Settings
from treadline.bench.table import Table
from treadline.scenarios.commissioning import fleet
from treadline.scenarios.robots import true_model

COVERAGE = 0.95


def run(settings: Settings, quick: bool) -> list[Table]:
    robots = fleet(settings, 3 if quick else 40, first_seed=1000)
    table = Table(
        "The fit on tyres",
        ["Value", "Median error", "Median margin", "Truth within margin"],
        method=f"{len(robots)} random robots, characterized in test mode. The truth is from each "
        "robot's build. A value that the fit gives as unknown is not counted.",
    )
    truths = [true_model(robot.robot) for robot in robots]
    for name in truths[0]:
        errors, margins = (
            np.array(
                [
                    (abs(found.value - truth[name]), found.margin)
                    for robot, truth in zip(robots, truths, strict=True)
                    if (found := robot.fit.estimates.get(name))
                ]
            )
            .reshape(-1, 2)
            .T
        )
        covered = np.count_nonzero(errors <= margins)
        cells = (f"{np.median(values):.3f}" for values in (errors, margins))
        table.rows.append([name, *cells, f"{covered} of {len(errors)}"])
        if not covered or covered < COVERAGE * len(errors):
            table.misses.append(f"The margin of {name} covers the truth under {COVERAGE:.0%}")
    return [table]
