"""Paths over the 2026 field's right bump."""

import math
from dataclasses import replace

from control.geometry import Pose
from paths.path import Path, through
from paths.planner import plan
from paths.store import Library
from treadline.scenarios.commissioning import TunedRobot
from treadline.sim.fast import run_fast

LENGTH, BUMP = 5.0, (4.626, 2.511)  # metres; and the middle of blue's right bump


def _crossing(degrees: float, tail_first: bool = False) -> Path:
    middle = Pose(*BUMP, math.radians(degrees))
    nose = degrees + 180 * tail_first
    ends = [(*middle.ahead(way * LENGTH / 2)[:2], nose) for way in (-1, 1)]
    return through(ends, reversed=tail_first)


CROSSINGS = {
    "square on": _crossing(0.0),
    "at 10°": _crossing(-10.0),
    "at 20°": _crossing(20.0),
    "tail first": _crossing(0.0, tail_first=True),
}


def crossings(robot: TunedRobot, speed: float | None) -> list[tuple[float, float, bool, bool]]:
    """For each: the error at its end in cm, its time over the flat plan's, stopped, and alerts."""
    settings, found = replace(robot.settings, FIELD="2026", ramp_speed=speed), []
    library = Library({name: plan(path, settings) for name, path in CROSSINGS.items()})
    truth = replace(robot.robot.truth, FIELD="2026")
    for name, path in CROSSINGS.items():
        result = run_fast(replace(robot.job(name), settings=settings, library=library, truth=truth))
        time = result.duration / plan(path, replace(settings, FIELD=None)).duration
        found.append(
            (result.end_error * 100, time, bool(result.failure or result.hits), bool(result.alerts))
        )
    return found
