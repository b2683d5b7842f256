"""Paths over a bump, on tuned random robots with no camera."""

from dataclasses import replace

import numpy as np

from control.settings import Settings
from paths.field.ramps import ramps_of
from treadline.bench.table import Table
from treadline.scenarios.bumps import CROSSINGS, LENGTH, crossings
from treadline.scenarios.commissioning import TunedRobot, fleet

FIGURES = {"End, mean (cm)": 7.0, "End, worst": 15.0, "Time, worst": 1.6, "Stopped": 0}


def run(settings: Settings, quick: bool) -> list[Table]:
    settings, count = replace(settings, pose_camera=None), 2 if quick else 8
    table = Table(
        "Crossing a bump",
        ["Plant", "RAMP_SPEED", "Robots", *FIGURES, "Alerts"],
        method=f"{count} weighed and tuned random robots, with no camera, on {len(CROSSINGS)} "
        f"straight paths of {LENGTH:g} m over a 2026 bump: {', '.join(CROSSINGS)}. Time is over "
        "the same robot's plan for a flat floor. A stable robot is one that `generate` does not "
        "warn may tip there.",
    )
    for plant in "mujoco", "tyres":
        robots = fleet(settings, count, plant)
        for speed in settings.ramp_speed, None:
            by_robot = np.array([crossings(robot, speed) for robot in robots])
            for which, chosen in (
                ("all", by_robot),
                ("stable", by_robot[[*map(_is_stable, robots)]]),
            ):
                runs = chosen.reshape(-1, 4)
                ends, times, stopped, alerts = runs.T
                figures = ends.mean(), ends.max(), times.max(), stopped.sum()
                cells = f"{figures[0]:.1f}", f"{figures[1]:.1f}", f"{figures[2]:.2f}"
                counts = (f"{some.sum():.0f} of {len(runs)}" for some in (stopped, alerts))
                table.rows.append([plant, str(speed), which, *cells, *counts])
                for (name, most), value in zip(FIGURES.items(), figures, strict=True):
                    if value > most and speed and which == "all":
                        table.misses.append(f"{plant}: {name} is {value:.2f}, over {most:g}")
    return [table]


def _is_stable(robot: TunedRobot) -> bool:
    ramps = ramps_of(replace(robot.settings, FIELD="2026"))
    return ramps is None or not ramps.may_tip.any()
